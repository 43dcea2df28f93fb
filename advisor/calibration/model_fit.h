// Fits a model to runs, and reports how far to trust it.

#ifndef STRIPEWISE_ADVISOR_CALIBRATION_MODEL_FIT_H_
#define STRIPEWISE_ADVISOR_CALIBRATION_MODEL_FIT_H_

#include <functional>
#include <vector>

#include "absl/status/statusor.h"
#include "advisor/calibration/last_fit.h"
#include "stripewise/v1/model.pb.h"

namespace stripewise::calibration {

// `array` has a layout and a kind of drive; what else it states is kept. Leaves out next_run.
// `last` is as for FitPhysical.
absl::StatusOr<v1::CalibrateResponse> FitModel(const v1::Array& array,
                                               const std::vector<v1::Run>& runs,
                                               const std::function<bool(double)>& progress,
                                               LastFit* last = nullptr);

}  // namespace stripewise::calibration

#endif  // STRIPEWISE_ADVISOR_CALIBRATION_MODEL_FIT_H_
