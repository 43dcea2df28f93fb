#include "advisor/advice/array_advice.h"

#include <algorithm>

#include "advisor/advice/candidates.h"
#include "advisor/advice/findings.h"
#include "advisor/advice/recommendations.h"
#include "advisor/advice/slow_members.h"
#include "advisor/calibration/estimate.h"
#include "advisor/messages/prediction_messages.h"
#include "base/status_macros.h"

namespace stripewise::advice {
namespace {

void SetMinimum(double iops, v1::ArrayAdvice& advice) {
  advice.set_verdict("limit not reached yet");
  advice.set_saturation_is_minimum(true);
  v1::Saturation& saturation = *advice.mutable_saturation();
  saturation.set_iops(iops);
  saturation.set_drives_iops(iops);
  saturation.set_bottleneck(v1::COMPONENT_DRIVES);
}

void SetLimits(const calibration::Estimate& estimate, const v1::PredictResponse& prediction,
               v1::ArrayAdvice& advice) {
  const v1::Saturation& saturation = *advice.mutable_saturation() = prediction.saturation();
  // A bound that the load has passed says only that the fit is a little low.
  if (estimate.load && estimate.load->iops() < saturation.iops())
    *advice.mutable_bounds() = prediction.bounds();
  const v1::Component bottleneck = saturation.bottleneck();
  advice.set_verdict(bottleneck == v1::COMPONENT_DRIVES
                         ? "drives saturate first"
                         : (bottleneck == v1::COMPONENT_LINK ? "link saturates first"
                                                             : "controller saturates first"));
  if (estimate.uncertainty_factor == 1) return;
  v1::Interval& range = *advice.mutable_saturation_range_iops();
  range.set_lower(std::clamp(advice.load().iops(), saturation.iops() / estimate.uncertainty_factor,
                             saturation.iops()));
  range.set_upper(std::max(saturation.iops() * estimate.uncertainty_factor, advice.load().iops()));
}

absl::Status Judge(const calibration::Estimate& estimate, const SlowMembers& slow,
                   bool allow_less_fault_tolerance, v1::ArrayAdvice& advice) {
  ASSIGN_OR_RETURN(messages::Scenario today, messages::ToScenario(estimate.scenario));
  ASSIGN_OR_RETURN(const v1::PredictResponse prediction, messages::PredictionFor(today));

  // A stated controller or link can be the limit even though the drives' own is not known.
  const bool capped_below_minimum = prediction.saturation().bottleneck() != v1::COMPONENT_DRIVES &&
                                    prediction.saturation().iops() >= estimate.peak_iops &&
                                    prediction.saturation().iops() <= estimate.minimum_iops;
  if (estimate.minimum_iops && !capped_below_minimum) {
    // A gain over a limit that was never reached would be invented, so there are no
    // recommendations.
    SetMinimum(*estimate.minimum_iops, advice);
  } else {
    SetLimits(estimate, prediction, advice);
    // Changes are for good, so they are judged on the array once it is repaired.
    const bool degraded = !today.array.state.failed.empty();
    today.array.state = {};
    auto ranked = Recommendations(
        today, Candidates(today, slow,
                          {.level_known = estimate.level_known,
                           .allow_less_fault_tolerance = allow_less_fault_tolerance}));
    for (v1::Recommendation& change : ranked) {
      if (degraded) change.set_summary("After the repair: " + change.summary());
      if (!estimate.level_known) change.clear_capacity_ratio();
      if (!estimate.level_known) change.clear_failures_tolerated();
      *advice.add_recommendations() = std::move(change);
    }
  }
  messages::SetHeadroom(advice.load().iops(), *advice.mutable_saturation());
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<v1::ArrayAdvice> AdviseOn(const calibration::Target& target,
                                         bool allow_less_fault_tolerance) {
  ASSIGN_OR_RETURN(const calibration::Estimate estimate, calibration::EstimateScenario(target));
  v1::ArrayAdvice advice;
  advice.set_name(target.array.name());
  advice.set_verdict(estimate.obstacle);
  *advice.mutable_scenario() = estimate.scenario;
  if (!estimate.level_known && !target.may_be_member)
    advice.mutable_scenario()->mutable_array()->clear_level();
  advice.mutable_unknowns()->Add(estimate.unknowns.begin(), estimate.unknowns.end());
  if (estimate.load) *advice.mutable_load() = *estimate.load;

  // A slow member is worth naming even when the array's limits cannot be told.
  std::vector<std::string> unreported;
  const auto model = messages::ToArrayModel(estimate.scenario.array(), "array", unreported);
  const SlowMembers slow =
      model.ok() ? FindSlowMembers(estimate.scenario.array(), *model) : SlowMembers{};
  if (estimate.obstacle.empty())
    RETURN_IF_ERROR(Judge(estimate, slow, allow_less_fault_tolerance, advice));
  const auto findings = Findings(advice, slow, estimate.peak_iops);
  advice.mutable_findings()->Add(findings.begin(), findings.end());
  return advice;
}

}  // namespace stripewise::advice
