#include "advisor/advice/array_advice.h"

#include <algorithm>

#include "advisor/advice/findings.h"
#include "advisor/advice/growth.h"
#include "advisor/advice/ranking.h"
#include "advisor/advice/recommendations.h"
#include "advisor/advice/rules/rules.h"
#include "advisor/prediction/performance.h"
#include "base/status_macros.h"
#include "snapshot/validation.h"

namespace stripewise::advice {
namespace {

// Closer than this, the peak says nothing that the mean does not.
constexpr double kDistinctPeak = 1.1;

v1::ArrayAdvice Described(const topology::Target& target, const calibration::Estimate& estimate) {
  v1::ArrayAdvice advice;
  advice.set_name(target.array.name());
  advice.set_verdict(estimate.obstacle);
  *advice.mutable_scenario() = estimate.scenario;
  if (!estimate.level_known && !target.may_be_member)
    advice.mutable_scenario()->mutable_array()->clear_level();
  advice.mutable_unknowns()->Add(estimate.unknowns.begin(), estimate.unknowns.end());
  advice.mutable_assumptions()->Add(estimate.assumptions.begin(), estimate.assumptions.end());
  advice.mutable_measured()->Add(estimate.measured.begin(), estimate.measured.end());
  if (estimate.load) *advice.mutable_load() = *estimate.load;
  for (const calibration::MemberFit& member : estimate.members) *advice.add_members() = member.load;
  return advice;
}

void SetMinimum(double iops, v1::ArrayAdvice& advice) {
  advice.set_verdict("limit not reached yet");
  advice.set_saturation_is_minimum(true);
  v1::Saturation& saturation = *advice.mutable_saturation();
  saturation.set_iops(iops);
  saturation.set_drives_iops(iops);
  saturation.set_bottleneck(v1::COMPONENT_DRIVES);
}

v1::Component SecondBottleneck(const v1::Saturation& saturation) {
  std::vector<std::pair<double, v1::Component>> limits = {
      {saturation.drives_iops(), v1::COMPONENT_DRIVES},
      {saturation.controller_iops(), v1::COMPONENT_CONTROLLER},
      {saturation.link_iops(), v1::COMPONENT_LINK}};
  std::erase_if(limits, [&](const auto& limit) {
    return limit.first == 0 || limit.second == saturation.bottleneck();
  });
  return limits.empty() ? v1::COMPONENT_UNSPECIFIED : std::ranges::min(limits).second;
}

v1::Headroom HeadroomAt(const Situation& situation, double iops) {
  v1::Saturation saturation = situation.saturation();
  prediction::SetHeadroom(iops, saturation);
  v1::Headroom headroom;
  headroom.set_iops(iops);
  headroom.set_to_knee_iops(saturation.knee_headroom_iops());
  headroom.set_to_saturation_iops(saturation.headroom_iops());
  if (situation.latency_target)
    headroom.set_to_latency_target_iops(std::max(situation.target_iops - iops, 0.0));
  return headroom;
}

void SetLimits(const Situation& situation, v1::ArrayAdvice& advice) {
  const calibration::Estimate& estimate = situation.estimate;
  const v1::Saturation& saturation = *advice.mutable_saturation() = situation.saturation();
  const double iops = situation.iops();
  const v1::Component bottleneck = saturation.bottleneck();
  advice.set_verdict(bottleneck == v1::COMPONENT_DRIVES
                         ? "drives saturate first"
                         : (bottleneck == v1::COMPONENT_LINK ? "link saturates first"
                                                             : "controller saturates first"));
  advice.set_second_bottleneck(SecondBottleneck(saturation));
  *advice.mutable_curve() = situation.prediction.curve();
  if (estimate.load) {
    // A bound that the load has passed says only that the fit is a little low.
    if (iops < saturation.iops()) *advice.mutable_bounds() = situation.prediction.bounds();
    *advice.mutable_components() = situation.prediction.components();
    *advice.mutable_typical_headroom() = HeadroomAt(situation, iops);
    if (estimate.peak_iops > kDistinctPeak * iops)
      *advice.mutable_peak_headroom() = HeadroomAt(situation, estimate.peak_iops);
  }
  if (estimate.uncertainty_factor == 1) return;
  v1::Interval& range = *advice.mutable_saturation_range_iops();
  range.set_lower(
      std::clamp(iops, saturation.iops() / estimate.uncertainty_factor, saturation.iops()));
  range.set_upper(std::max(saturation.iops() * estimate.uncertainty_factor, iops));
}

void SetFigures(const Situation& situation, v1::ArrayAdvice& advice) {
  const calibration::Estimate& estimate = situation.estimate;
  if (situation.limit_known) {
    SetLimits(situation, advice);
  } else {
    SetMinimum(estimate.minimum_iops.value_or(0), advice);
  }
  prediction::SetHeadroom(situation.iops(), *advice.mutable_saturation());
  const double limit =
      situation.latency_target ? situation.target_iops : advice.saturation().knee_iops();
  if (const auto growth = GrowthOf(estimate.history, limit, estimate.uncertainty_factor))
    *advice.mutable_growth() = *growth;
}

// A load that waits for each answer always gains from a faster array.
bool NeedsNoChange(const Situation& situation, const std::vector<v1::Finding>& findings) {
  return situation.has_load() && situation.limit_known && !situation.workload().closed() &&
         situation.estimate.peak_iops <= situation.saturation().knee_iops() &&
         std::ranges::all_of(findings, [](const v1::Finding& finding) {
           return finding.severity() == v1::SEVERITY_INFO;
         });
}

Changes ChangesFor(const Situation& situation, bool allow_less_fault_tolerance) {
  Remedies remedies(situation.estimate.scenario, allow_less_fault_tolerance);
  for (const Rule* rule : Rules()) {
    remedies.StartRule(rule->name);
    if (rule->propose != nullptr) rule->propose(situation, remedies);
  }
  return HelpfulChanges(situation, remedies.candidates());
}

// `target` has the latest samples, and `whole` all of them.
absl::StatusOr<v1::ArrayAdvice> AdviseOn(const topology::Target& target,
                                         const topology::Target& whole,
                                         const v1::AdviseRequest& request,
                                         const calibration::Progress& progress) {
  ASSIGN_OR_RETURN(calibration::Estimate estimate, calibration::EstimateScenario(target, progress));
  if (&whole != &target) evidence::ExtendBack(whole, estimate.history);
  v1::ArrayAdvice advice = Described(target, estimate);

  std::optional<Situation> situation;
  Changes changes;
  if (estimate.obstacle.empty()) {
    const auto latency_target = request.has_latency_target_seconds()
                                    ? std::optional(request.latency_target_seconds())
                                    : std::nullopt;
    ASSIGN_OR_RETURN(Situation assessed, Assess(estimate, latency_target));
    SetFigures(assessed, advice);
    changes = ChangesFor(assessed, request.allow_less_fault_tolerance());
    situation.emplace(std::move(assessed));
  }

  // A failed or slow member is worth naming even when the array's limits cannot be told.
  Findings findings;
  const Subject subject{target, estimate, situation ? &*situation : nullptr, changes, advice};
  for (const Rule* rule : Rules()) {
    findings.StartRule(rule->name, rule->kind);
    rule->detect(subject, findings);
  }
  const std::vector<v1::Finding> sorted = std::move(findings).Sorted();
  advice.mutable_findings()->Add(sorted.begin(), sorted.end());

  if (situation && NeedsNoChange(*situation, sorted)) {
    advice.set_verdict("no change needed");
  } else {
    Rank(Rules(), sorted, changes);
    advice.mutable_recommendations()->Add(changes.begin(), changes.end());
  }
  return advice;
}

}  // namespace

absl::StatusOr<v1::AdviseResponse> AdviseOnAll(const v1::AdviseRequest& request,
                                               const calibration::Progress& progress) {
  constexpr double kWeekSeconds = 7 * 86'400;
  if (request.has_latency_target_seconds() && request.latency_target_seconds() == 0)
    return snapshot::FieldError("latency_target_seconds", "must be above 0");
  if (request.has_window_seconds() && request.window_seconds() == 0)
    return snapshot::FieldError("window_seconds", "must be above 0");
  ASSIGN_OR_RETURN(const auto whole, topology::FindTargets(request.snapshot(), request.stated()));
  // Every sampled device stays sampled, so these are the same targets in the same order.
  const std::optional<v1::Snapshot> latest = evidence::LatestPart(
      request.snapshot(), request.has_window_seconds() ? request.window_seconds() : kWeekSeconds);
  std::vector<topology::Target> recent;
  if (latest) {
    ASSIGN_OR_RETURN(recent, topology::FindTargets(*latest, request.stated()));
  }

  v1::AdviseResponse response;
  for (size_t i = 0; i < whole.size(); ++i) {
    const auto go_on = [&](double part) {
      return !progress ||
             progress((static_cast<double>(i) + part) / static_cast<double>(whole.size()));
    };
    if (!go_on(0)) return absl::CancelledError("the advice was cancelled");
    ASSIGN_OR_RETURN(*response.add_arrays(),
                     AdviseOn(latest ? recent[i] : whole[i], whole[i], request, go_on));
  }
  std::stable_partition(response.mutable_arrays()->begin(), response.mutable_arrays()->end(),
                        [](const v1::ArrayAdvice& advice) { return advice.has_saturation(); });
  return response;
}

}  // namespace stripewise::advice
