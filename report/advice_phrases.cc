#include "report/advice_phrases.h"

#include <cmath>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "base/wording.h"
#include "report/quantities.h"
#include "report/sections.h"

namespace stripewise::report {
namespace {

using Change = v1::Recommendation;

// A latency's gain is how much longer it was before, and people say how much shorter it gets.
std::string AsChange(const Change& change, double gain) {
  if (change.measure() == Change::MEASURE_LATENCY) return PercentChange(1 / (1 + gain) - 1);
  return gain >= 2 ? absl::StrCat(wording::Rounded(1 + gain), "x") : PercentChange(gain);
}

std::string Latency(const v1::Outcome& outcome) {
  return outcome.has_latency_seconds() ? Time(outcome.latency_seconds()) : "overload";
}

}  // namespace

const char* SeverityLabel(v1::Severity severity) {
  if (severity == v1::SEVERITY_CRITICAL) return "CRITICAL";
  return severity == v1::SEVERITY_WARNING ? "warning" : "note";
}

std::string Grounds(const v1::Finding& finding) {
  if (finding.confidence() == v1::CONFIDENCE_UNSPECIFIED) return finding.evidence();
  return absl::StrCat(finding.evidence(), "; ",
                      absl::AsciiStrToLower(absl::StripPrefix(
                          v1::Confidence_Name(finding.confidence()), "CONFIDENCE_")),
                      " confidence");
}

std::string Gain(const Change& change) {
  return absl::StrCat(AsChange(change, change.gain()),
                      change.measure() == Change::MEASURE_LATENCY ? " latency" : " IOPS");
}

std::string GainRange(const Change& change) {
  return Range(AsChange(change, change.gain_range().lower()),
               AsChange(change, change.gain_range().upper()));
}

std::string BeforeAndAfter(const Change& change) {
  const v1::Outcome& before = change.before();
  const v1::Outcome& after = change.after();
  const std::string latency =
      absl::StrCat("latency from ", Latency(before), " to ", Latency(after));
  if (change.measure() == Change::MEASURE_LATENCY) return latency;
  if (change.measure() == Change::MEASURE_THROUGHPUT)
    return absl::StrCat("throughput from ", Figure(before.iops()), " to ", Iops(after.iops()), "; ",
                        latency);
  return absl::StrCat("saturation from ", Figure(before.saturation_iops()), " to ",
                      Iops(after.saturation_iops()), " (",
                      Range(Figure(after.saturation_range_iops().lower()),
                            Figure(after.saturation_range_iops().upper())),
                      "); ", latency);
}

std::string Consequences(const Change& change) {
  std::vector<std::string> parts;
  if (change.effort() != v1::EFFORT_UNSPECIFIED)
    parts.push_back(
        absl::AsciiStrToLower(absl::StripPrefix(v1::Effort_Name(change.effort()), "EFFORT_")));
  if (change.after().has_saturation_iops())
    parts.push_back(absl::StrCat(Saturates(change.after().bottleneck()), " next"));
  if (change.capacity_ratio() > 0 && std::abs(change.capacity_ratio() - 1) >= 0.005)
    parts.push_back(absl::StrCat(PercentChange(change.capacity_ratio() - 1), " space"));
  if (change.has_failures_tolerated())
    parts.push_back(change.failures_tolerated() == 0
                        ? "no redundancy"
                        : absl::StrCat("survives ", Count(change.failures_tolerated(), "failure")));
  return absl::StrJoin(parts, "; ");
}

std::string HeadroomText(const v1::Headroom& headroom) {
  std::string text = RoomLeft(headroom.to_knee_iops(), headroom.to_saturation_iops());
  if (!headroom.has_to_latency_target_iops() || headroom.to_saturation_iops() == 0) return text;
  if (headroom.to_latency_target_iops() == 0) return text + "; past the latency target";
  return absl::StrCat(text, ", ", Iops(headroom.to_latency_target_iops()),
                      " to the latency target");
}

std::string Bottlenecks(const v1::ArrayAdvice& advice) {
  const std::string first = ComponentName(advice.saturation().bottleneck());
  return advice.second_bottleneck() == v1::COMPONENT_UNSPECIFIED
             ? first
             : absl::StrCat(first, ", then ", ComponentName(advice.second_bottleneck()));
}

}  // namespace stripewise::report
