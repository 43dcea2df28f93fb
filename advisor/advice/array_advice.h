// Puts together the advice on each array.

#ifndef STRIPEWISE_ADVISOR_ADVICE_ARRAY_ADVICE_H_
#define STRIPEWISE_ADVISOR_ADVICE_ARRAY_ADVICE_H_

#include <functional>

#include "absl/status/statusor.h"
#include "advisor/calibration/last_fit.h"
#include "stripewise/v1/advice.pb.h"

namespace stripewise::advice {

// The request has passed CheckFields. Fits start from `fits`, which then has just those of these
// arrays.
absl::StatusOr<v1::AdviseResponse> AdviseOnAll(const v1::AdviseRequest& request,
                                               const std::function<bool(double)>& progress,
                                               calibration::LastFits& fits);

}  // namespace stripewise::advice

#endif  // STRIPEWISE_ADVISOR_ADVICE_ARRAY_ADVICE_H_
