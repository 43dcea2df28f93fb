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
using wording::Rounded;

// A latency's gain is how much longer it was before, and people say how much shorter it gets.
std::string AsChange(const Change& change, double gain) {
  if (change.measure() == Change::MEASURE_LATENCY) return PercentChange(1 / (1 + gain) - 1);
  return change.gain() >= 2 ? absl::StrCat(wording::Rounded(1 + gain), "x") : PercentChange(gain);
}

std::string Latency(const v1::Outcome& outcome) {
  return outcome.has_latency_seconds() ? wording::Time(outcome.latency_seconds()) : "overload";
}

// The ends of such a range tell a reader nothing, and its middle less.
bool IsVague(const Change& change) {
  constexpr double kWidestUseful = 4;
  return 1 + change.gain_range().upper() > kWidestUseful * (1 + change.gain_range().lower());
}

std::string SaturationChange(const v1::Outcome& before, const v1::Outcome& after) {
  return absl::StrCat("saturation from ", Rounded(before.saturation_iops()), " to ",
                      AboutIops(after.saturation_iops()), " (",
                      AboutRange(after.saturation_range_iops()), ")");
}

std::string LatencyChange(const v1::Outcome& before, const v1::Outcome& after) {
  return absl::StrCat("latency from ", Latency(before), " to ", Latency(after));
}

std::string ThroughputChange(const v1::Outcome& before, const v1::Outcome& after) {
  return absl::StrCat("throughput from ", Rounded(before.iops()), " to ", AboutIops(after.iops()));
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

std::string AboutIops(double iops) { return Rounded(iops) + " IOPS"; }

std::string AboutRange(const v1::Interval& range) {
  return Range(Rounded(range.lower()), Rounded(range.upper()));
}

std::string LoadText(const v1::OperatingPoint& load) {
  std::string text = Iops(load.iops());
  if (load.has_bytes_per_second()) absl::StrAppend(&text, ", ", Bandwidth(load.bytes_per_second()));
  if (load.has_request_bytes()) absl::StrAppend(&text, ", ", Bytes(load.request_bytes()), " each");
  if (load.has_read_fraction()) {
    const double reads = load.read_fraction();
    absl::StrAppend(
        &text, ", ",
        reads == 1 ? "all reads" : (reads == 0 ? "all writes" : Percent(reads) + " reads"));
  }
  if (load.has_latency_seconds()) absl::StrAppend(&text, ", at ", Time(load.latency_seconds()));
  return text;
}

std::string BusyText(const v1::ArrayAdvice& advice) {
  if (!advice.load().has_busy_fraction()) return "";
  return absl::StrCat(advice.members_size() > 1 ? "busiest drive " : "",
                      Percent(advice.load().busy_fraction()), " busy");
}

std::string Gain(const Change& change) {
  if (change.measure() == Change::MEASURE_UNSPECIFIED) return "";
  const char* const unit = change.measure() == Change::MEASURE_LATENCY ? " latency" : " IOPS";
  if (IsVague(change) && change.gain_range().lower() >= 2) return "a large gain";
  if (IsVague(change))
    return absl::StrCat(AsChange(change, change.gain_range().lower()), unit, " or better");
  return absl::StrCat("about ", AsChange(change, change.gain()), unit);
}

std::string GainRange(const Change& change) {
  if (change.measure() == Change::MEASURE_UNSPECIFIED || IsVague(change)) return "";
  return Range(AsChange(change, change.gain_range().lower()),
               AsChange(change, change.gain_range().upper()));
}

std::string BeforeAndAfter(const Change& change) {
  if (change.measure() == Change::MEASURE_UNSPECIFIED || IsVague(change)) return "";
  const v1::Outcome& before = change.before();
  const v1::Outcome& after = change.after();
  if (change.measure() == Change::MEASURE_LATENCY) return LatencyChange(before, after);
  return absl::StrCat(change.measure() == Change::MEASURE_THROUGHPUT || !after.has_saturation_iops()
                          ? ThroughputChange(before, after)
                          : SaturationChange(before, after),
                      "; ", LatencyChange(before, after));
}

std::string WhatIfText(const v1::WhatIfOutcome& outcome) {
  if (!outcome.has_after()) return outcome.summary();
  const v1::Outcome& before = outcome.before();
  const v1::Outcome& after = outcome.after();
  std::vector<std::string> parts;
  if (Rounded(before.iops()) != Rounded(after.iops()))
    parts.push_back(ThroughputChange(before, after));
  parts.push_back(LatencyChange(before, after));
  if (Rounded(before.saturation_iops()) != Rounded(after.saturation_iops()))
    parts.push_back(SaturationChange(before, after));
  return absl::StrCat(outcome.summary(), ": ", absl::StrJoin(parts, "; "), ".");
}

std::string Consequences(const Change& change) {
  std::vector<std::string> parts;
  if (change.effort() != v1::EFFORT_UNSPECIFIED)
    parts.push_back(
        absl::AsciiStrToLower(absl::StripPrefix(v1::Effort_Name(change.effort()), "EFFORT_")));
  if (change.after().has_saturation_iops() && !IsVague(change))
    parts.push_back(absl::StrCat(Saturates(change.after().bottleneck()), " next"));
  if (change.capacity_ratio() > 0 && std::abs(change.capacity_ratio() - 1) >= 0.005)
    parts.push_back(absl::StrCat(PercentChange(change.capacity_ratio() - 1), " space"));
  if (change.has_failures_tolerated())
    parts.push_back(change.failures_tolerated() == 0
                        ? "no redundancy"
                        : absl::StrCat("survives ", Count(change.failures_tolerated(), "failure")));
  return absl::StrJoin(parts, "; ");
}

std::string HeadroomText(const v1::ArrayAdvice& advice, const v1::Headroom& headroom) {
  if (headroom.to_saturation_iops() <= 0) return "none";
  std::string text = AboutIops(headroom.to_saturation_iops()) + " to saturation";
  if (!advice.saturation_is_measured())
    text.insert(0, headroom.to_knee_iops() > 0
                       ? AboutIops(headroom.to_knee_iops()) + " to the knee, "
                       : "past the knee; ");
  if (!headroom.has_to_latency_target_iops()) return text;
  if (headroom.to_latency_target_iops() == 0) return text + "; past the latency target";
  return absl::StrCat(text, ", ", AboutIops(headroom.to_latency_target_iops()),
                      " to the latency target");
}

std::string Bottlenecks(const v1::ArrayAdvice& advice) {
  if (advice.saturation().bottleneck() == v1::COMPONENT_UNSPECIFIED) return "";
  const std::string first = ComponentName(advice.saturation().bottleneck());
  return advice.second_bottleneck() == v1::COMPONENT_UNSPECIFIED
             ? first
             : absl::StrCat(first, ", then ", ComponentName(advice.second_bottleneck()));
}

}  // namespace stripewise::report
