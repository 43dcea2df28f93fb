#include "advisor/queueing/error_bands.h"

namespace stripewise::queueing {

std::span<const ErrorBand> MeasuredErrorBands() { return {}; }

}  // namespace stripewise::queueing
