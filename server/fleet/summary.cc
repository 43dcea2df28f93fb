#include "server/fleet/summary.h"

#include <algorithm>
#include <cmath>
#include <string>

namespace stripewise::server::fleet {
namespace {

constexpr double kNotableShare = 0.05;

std::string WithoutFigures(v1::ArrayAdvice gist) {
  gist.clear_saturation();
  gist.clear_typical_headroom();
  return gist.SerializeAsString();
}

}  // namespace

v1::ArraySummary Summarize(const v1::ArrayAdvice& advice) {
  v1::ArraySummary summary;
  summary.set_verdict(advice.verdict());
  summary.set_verdict_kind(advice.verdict_kind());
  for (const v1::Finding& finding : advice.findings()) {
    summary.set_severity(std::max(summary.severity(), finding.severity()));
    if (finding.kind() == v1::Finding::KIND_HEADROOM) summary.set_confidence(finding.confidence());
  }
  if (advice.has_owner()) *summary.mutable_owner() = advice.owner();
  if (advice.has_load()) summary.set_load_iops(advice.load().iops());
  const double limit = advice.saturation().iops();
  if (limit <= 0) return summary;
  summary.set_saturation_iops(limit);
  summary.set_saturation_is_minimum(advice.saturation_is_minimum());
  if (!advice.saturation_is_measured()) summary.set_knee_iops(advice.saturation().knee_iops());
  summary.set_bottleneck(advice.saturation().bottleneck());
  if (!advice.has_typical_headroom()) return summary;
  const v1::Headroom& peak =
      advice.has_peak_headroom() ? advice.peak_headroom() : advice.typical_headroom();
  summary.set_headroom_fraction(advice.typical_headroom().to_saturation_iops() / limit);
  summary.set_peak_headroom_fraction(peak.to_saturation_iops() / limit);
  return summary;
}

v1::ArrayAdvice Gist(const v1::ArrayAdvice& advice) {
  v1::ArrayAdvice gist;
  gist.set_verdict(advice.verdict());
  gist.mutable_saturation()->set_iops(advice.saturation().iops());
  gist.mutable_typical_headroom()->set_to_saturation_iops(
      advice.typical_headroom().to_saturation_iops());
  for (const v1::Finding& finding : advice.findings()) {
    v1::Finding& kept = *gist.add_findings();
    kept.set_kind(finding.kind());
    kept.set_rule(finding.rule());
    kept.set_severity(finding.severity());
    *kept.mutable_devices() = finding.devices();
  }
  for (const v1::Recommendation& change : advice.recommendations())
    gist.add_recommendations()->set_kind(change.kind());
  return gist;
}

bool IsNews(const v1::ArrayAdvice& told, const v1::ArrayAdvice& now) {
  const double notable = kNotableShare * told.saturation().iops();
  return std::abs(now.saturation().iops() - told.saturation().iops()) > notable ||
         std::abs(now.typical_headroom().to_saturation_iops() -
                  told.typical_headroom().to_saturation_iops()) > notable ||
         WithoutFigures(told) != WithoutFigures(now);
}

}  // namespace stripewise::server::fleet
