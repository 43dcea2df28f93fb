// Holds an estimate against what was measured.

#ifndef STRIPEWISE_ADVISOR_CALIBRATION_RECONCILE_H_
#define STRIPEWISE_ADVISOR_CALIBRATION_RECONCILE_H_

#include <optional>

#include "absl/status/status.h"
#include "advisor/calibration/estimate.h"
#include "advisor/evidence/readings.h"
#include "advisor/messages/array_messages.h"

namespace stripewise::calibration {

// Where the counters show a limit, that takes the model's place. Where they contradict the model,
// this records the misfit and widens the range.
absl::Status Reconcile(const evidence::Readings& readings, Estimate& estimate);

// The array with the slowest controller that is likely, if it has several drives and no controller
// was stated or fitted.
std::optional<array::ArrayModel> BehindUnknownController(const messages::Scenario& scenario);

}  // namespace stripewise::calibration

#endif  // STRIPEWISE_ADVISOR_CALIBRATION_RECONCILE_H_
