#include "advisor/advice/limits.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "advisor/advice/growth.h"
#include "advisor/prediction/performance.h"

namespace stripewise::advice {
namespace {

// Closer than this, the peak says nothing that the mean does not.
constexpr double kDistinctPeak = 1.1;

void SetLimitVerdict(v1::Component bottleneck, v1::ArrayAdvice& advice) {
  advice.set_verdict_kind(v1::VERDICT_KIND_LIMIT_KNOWN);
  advice.set_verdict("limit known, but not its cause");
  if (bottleneck == v1::COMPONENT_DRIVES) advice.set_verdict("drives saturate first");
  if (bottleneck == v1::COMPONENT_LINK) advice.set_verdict("link saturates first");
  if (bottleneck == v1::COMPONENT_CONTROLLER) advice.set_verdict("controller saturates first");
}

void SetMinimum(double iops, v1::ArrayAdvice& advice) {
  advice.set_verdict("limit not reached yet");
  advice.set_verdict_kind(v1::VERDICT_KIND_LIMIT_NOT_REACHED);
  advice.set_saturation_is_minimum(true);
  v1::Saturation& saturation = *advice.mutable_saturation();
  saturation.set_iops(iops);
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

v1::Headroom HeadroomAt(v1::Saturation saturation, double iops) {
  prediction::SetHeadroom(iops, saturation);
  v1::Headroom headroom;
  headroom.set_iops(iops);
  headroom.set_to_knee_iops(saturation.knee_headroom_iops());
  headroom.set_to_saturation_iops(saturation.headroom_iops());
  return headroom;
}

v1::Headroom HeadroomAt(const Situation& situation, double iops) {
  v1::Headroom headroom = HeadroomAt(situation.saturation(), iops);
  if (situation.latency_target)
    headroom.set_to_latency_target_iops(std::max(situation.target_iops - iops, 0.0));
  return headroom;
}

void SetLimits(const Situation& situation, v1::ArrayAdvice& advice) {
  const calibration::Estimate& estimate = situation.estimate;
  const v1::Saturation& saturation = *advice.mutable_saturation() = situation.saturation();
  const double iops = situation.iops();
  SetLimitVerdict(saturation.bottleneck(), advice);
  advice.set_second_bottleneck(SecondBottleneck(saturation));
  *advice.mutable_curve() = situation.prediction.curve();
  // A heavier load than today's is no quicker.
  const auto latency_at = [&](double rate, double modelled) {
    return std::max(modelled * estimate.latency_scale,
                    rate >= iops ? advice.load().latency_seconds() : 0);
  };
  advice.mutable_saturation()->set_knee_latency_seconds(
      latency_at(saturation.knee_iops(), saturation.knee_latency_seconds()));
  for (v1::CurvePoint& point : *advice.mutable_curve()) {
    point.set_latency_seconds(latency_at(point.iops(), point.latency_seconds()));
    point.set_p99_seconds(
        std::max(point.p99_seconds() * estimate.latency_scale, point.latency_seconds()));
    point.set_outstanding(point.iops() * point.latency_seconds());
  }
  if (estimate.load) {
    // A bound that the load has passed says only that the fit is a little low.
    if (iops < saturation.iops() && estimate.latency_scale == 1)
      *advice.mutable_bounds() = situation.prediction.bounds();
    *advice.mutable_components() = situation.prediction.components();
    *advice.mutable_typical_headroom() = HeadroomAt(situation, iops);
    if (estimate.peak_iops > kDistinctPeak * iops)
      *advice.mutable_peak_headroom() = HeadroomAt(situation, estimate.peak_iops);
  }
  const auto [lowest, highest] = situation.LimitRange();
  if (lowest == highest) return;
  v1::Interval& range = *advice.mutable_saturation_range_iops();
  range.set_lower(std::clamp(iops, lowest, saturation.iops()));
  range.set_upper(std::max(highest, iops));
}

}  // namespace

void SetModelledLimits(const Situation& situation, v1::ArrayAdvice& advice) {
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

void SetMeasuredLimit(const calibration::Estimate& estimate,
                      const calibration::MeasuredLimit& limit, v1::ArrayAdvice& advice) {
  SetLimitVerdict(limit.bottleneck, advice);
  advice.set_saturation_is_measured(true);
  v1::Saturation& saturation = *advice.mutable_saturation();
  saturation.set_iops(limit.iops);
  saturation.set_bottleneck(limit.bottleneck);
  if (limit.bottleneck == v1::COMPONENT_DRIVES) saturation.set_drives_iops(limit.iops);
  if (limit.bottleneck == v1::COMPONENT_CONTROLLER) saturation.set_controller_iops(limit.iops);
  if (limit.bottleneck == v1::COMPONENT_LINK) saturation.set_link_iops(limit.iops);
  const double iops = advice.load().iops();
  if (estimate.front_end_is_limit && estimate.front_end_range && !estimate.ceiling) {
    // Nothing is known of the drives but that they served the load.
    advice.mutable_saturation_range_iops()->set_lower(std::min(estimate.peak_iops, limit.iops));
    advice.mutable_saturation_range_iops()->set_upper(
        std::max(estimate.front_end_range->second, limit.iops));
  }
  prediction::SetHeadroom(iops, saturation);
  *advice.mutable_typical_headroom() = HeadroomAt(saturation, iops);
  if (estimate.peak_iops > kDistinctPeak * iops)
    *advice.mutable_peak_headroom() = HeadroomAt(saturation, estimate.peak_iops);
  if (const auto growth = GrowthOf(estimate.history, limit.iops, 1))
    *advice.mutable_growth() = *growth;
}

}  // namespace stripewise::advice
