#include "advisor/advice/array_advice.h"

#include <algorithm>

#include "advisor/advice/candidates.h"
#include "advisor/advice/findings.h"
#include "advisor/advice/recommendations.h"
#include "advisor/calibration/estimate.h"
#include "advisor/messages/prediction_messages.h"
#include "base/status_macros.h"

namespace stripewise::advice {
namespace {

void SetLimits(const calibration::Estimate& estimate, const v1::PredictResponse& prediction,
               v1::ArrayAdvice& advice) {
  v1::Saturation& saturation = *advice.mutable_saturation() = prediction.saturation();
  messages::SetHeadroom(advice.load().iops(), saturation);
  *advice.mutable_bounds() = prediction.bounds();
  if (saturation.bottleneck() == v1::COMPONENT_CONTROLLER) {
    advice.set_verdict("controller saturates first");
    return;
  }
  advice.set_saturation_is_minimum(estimate.is_minimum);
  advice.set_verdict(estimate.is_minimum ? "limit not reached yet" : "drives saturate first");
  if (estimate.is_minimum || estimate.uncertainty_factor == 1) return;
  v1::Interval& range = *advice.mutable_saturation_range_iops();
  range.set_lower(std::clamp(advice.load().iops(), saturation.iops() / estimate.uncertainty_factor,
                             saturation.iops()));
  range.set_upper(std::max(saturation.iops() * estimate.uncertainty_factor, advice.load().iops()));
}

}  // namespace

absl::StatusOr<v1::ArrayAdvice> AdviseOn(const calibration::Target& target,
                                         bool allow_less_fault_tolerance) {
  calibration::Estimate estimate = calibration::EstimateScenario(target);
  v1::ArrayAdvice advice;
  advice.set_name(target.array.name());
  advice.set_verdict(estimate.obstacle);
  *advice.mutable_scenario() = estimate.scenario;
  advice.mutable_unknowns()->Add(estimate.unknowns.begin(), estimate.unknowns.end());
  if (estimate.load) *advice.mutable_load() = *estimate.load;

  if (estimate.obstacle.empty()) {
    ASSIGN_OR_RETURN(const messages::Scenario today, messages::ToScenario(estimate.scenario));
    SetLimits(estimate, messages::PredictionFor(today), advice);
    estimate.is_minimum = advice.saturation_is_minimum();
    // A gain over a limit that was never reached would be invented.
    if (!estimate.is_minimum) {
      const auto ranked =
          Recommendations(today, Candidates(estimate, today, allow_less_fault_tolerance));
      advice.mutable_recommendations()->Add(ranked.begin(), ranked.end());
    }
  }
  const auto findings =
      Findings(estimate, advice.has_saturation() ? &advice.saturation() : nullptr);
  advice.mutable_findings()->Add(findings.begin(), findings.end());
  return advice;
}

}  // namespace stripewise::advice
