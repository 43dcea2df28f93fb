// Predictions with their uncertainty, from a calibrated model or from a described array.

#ifndef STRIPEWISE_ADVISOR_CALIBRATION_PREDICTION_H_
#define STRIPEWISE_ADVISOR_CALIBRATION_PREDICTION_H_

#include <optional>

#include "absl/status/statusor.h"
#include "advisor/simulation/array_simulator.h"
#include "stripewise/v1/prediction.pb.h"

namespace stripewise::calibration {

// The request must have passed CheckFields. With `simulate`, the simulator stands in for the
// analytic model.
absl::StatusOr<v1::PredictResponse> PredictWithUncertainty(
    const v1::PredictRequest& request, const std::optional<simulation::Options>& simulate);

}  // namespace stripewise::calibration

#endif  // STRIPEWISE_ADVISOR_CALIBRATION_PREDICTION_H_
