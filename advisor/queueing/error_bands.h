// How far each approximate method is from the simulator, by kind of network.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_ERROR_BANDS_H_
#define STRIPEWISE_ADVISOR_QUEUEING_ERROR_BANDS_H_

#include <cstdint>
#include <span>
#include <string_view>

#include "advisor/queueing/network.h"

namespace stripewise::queueing {

enum class Family : std::uint8_t { kClosed, kOpen, kProductForm, kGeneral, kBackground };

// The networks of the family, and the figure that is compared.
std::string_view Describe(Family family);

// Relative errors: in throughput for closed classes, and in mean response for open ones.
struct ErrorBand {
  std::string_view method;
  Family family;
  double mean;
  double p95;
  double worst;
};

// From //tools/accuracy:measure_methods.
std::span<const ErrorBand> MeasuredErrorBands();

// The band of the family that the network is most like. Null for a method that is always exact.
const ErrorBand* ErrorBandFor(std::string_view method, const Network& network);

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_ERROR_BANDS_H_
