// What the advice must never get wrong, on simulated arrays with short, noisy captures.

#include <algorithm>
#include <iostream>
#include <optional>

#include "gtest/gtest.h"
#include "tests/advisor/advice/nursery.h"

namespace stripewise::testing {
namespace {

using v1::Finding;

// From one report of 150 requests to six of 1,200.
CaptureLength ShortCapture(int number) {
  return {.intervals = 1 + number % 6, .requests = 150 << (number / 6 % 4)};
}

TEST(Honesty, NoChangeIsNeverSaidOfADegradedOrFullyBusyArray) {
  Nursery nursery(3);
  int fully_busy = 0;
  for (int i = 0; i < 120; ++i) {
    const bool flash = i % 5 == 0;
    const SimulatedArray simulated =
        i % 2 == 0
            ? nursery.Loaded(nursery.With(Finding::KIND_DEGRADED, flash).simulated, 0.02, 0.5)
            : nursery.Loaded(nursery.Healthy(flash), 0.45, 0.85);
    const v1::ArrayAdvice advice = AdviseOn(simulated, i, ShortCapture(i / 2));
    if (i % 2 == 0) {
      EXPECT_EQ(advice.verdict(), "degraded") << i;
    } else if (advice.load().busy_fraction() > 0.9) {
      ++fully_busy;
      EXPECT_NE(advice.verdict_kind(), v1::VERDICT_KIND_NO_CHANGE_NEEDED) << i;
    }
  }
  EXPECT_GE(fully_busy, 10);
}

TEST(Honesty, AtMostOneHealthyArrayInTwoHundredHasADriveCondemned) {
  constexpr int kArrays = 600;
  Nursery nursery(4);
  int condemned = 0;
  for (int i = 0; i < kArrays; ++i) {
    const v1::ArrayAdvice advice = AdviseOn(
        nursery.Loaded(nursery.Healthy(/*flash=*/i % 5 == 0), 0.1, 0.8), i, ShortCapture(i));
    const auto replacement =
        std::ranges::find(advice.recommendations(), v1::Recommendation::KIND_REPLACE_MEMBERS,
                          &v1::Recommendation::kind);
    if (replacement == advice.recommendations().end()) continue;
    std::cout << i << ": " << advice.findings(0).summary() << '\n';
    ++condemned;
  }
  std::cout << "Of " << kArrays << ": condemned " << condemned << '\n';
  EXPECT_LE(condemned, kArrays / 200);
}

double FigureNamed(const Finding& finding, const std::string& name) {
  return std::ranges::find(finding.figures(), name, &v1::Figure::name)->value();
}

// Whether the simulator bears the finding out. Absent for one that only repeats its input, which
// would flatter the score.
std::optional<bool> IsTrue(const Finding& finding, const v1::ArrayAdvice& advice,
                           Finding::Kind fault, const Planted& planted) {
  const std::string& rule = finding.rule();
  if (rule == "slow-member" || rule == "overloaded-member")
    return finding.kind() == fault && std::ranges::equal(finding.devices(), planted.devices);
  if (rule == "parity-cost") return planted.simulated.workloads[0].read_fraction < 0.75;
  if ((rule == "headroom" || rule == "peak") && !advice.saturation_is_minimum()) {
    // A warning starts at about two thirds of capacity, and "at saturation" at nine tenths.
    const double used = FigureNamed(finding, "iops") / Saturation(planted.simulated);
    if (finding.severity() == v1::SEVERITY_INFO) return used < 0.75;
    return used > (finding.severity() == v1::SEVERITY_CRITICAL ? 0.8 : 0.4);
  }
  if (rule == "resilience" && !finding.figures().empty() &&
      !planted.simulated.workloads[0].closed()) {
    SimulatedArray rebuilding = planted.simulated;
    rebuilding.array.state = {.failed = {0}};
    const bool survives_failure = FigureNamed(finding, "iops") < Saturation(rebuilding);
    return survives_failure ==
           (finding.summary().find("not survive a failed drive") == std::string::npos);
  }
  const bool restates = rule == "degraded" || rule == "maintenance" || rule == "misfit" ||
                        rule == "headroom" || rule == "resilience" || rule == "busy" ||
                        rule == "high-latency";
  return restates ? std::nullopt : std::optional(finding.kind() == fault);
}

TEST(Honesty, FindingsOfHighConfidenceAreTrue) {
  constexpr Finding::Kind kFaults[] = {
      Finding::KIND_UNSPECIFIED, Finding::KIND_SLOW_MEMBERS, Finding::KIND_OVERLOADED_MEMBERS,
      Finding::KIND_HEADROOM,    Finding::KIND_PARITY_COST,  Finding::KIND_CONTROLLER,
      Finding::KIND_DEGRADED};
  Nursery nursery(5);
  int claimed = 0;
  int borne_out = 0;
  for (int i = 0; i < 168; ++i) {
    const Finding::Kind fault = kFaults[i % std::size(kFaults)];
    const Planted planted = fault == Finding::KIND_UNSPECIFIED
                                ? Planted{nursery.Healthy(/*flash=*/false)}
                                : nursery.With(fault, /*flash=*/false);
    const v1::ArrayAdvice advice = AdviseOn(planted.simulated, i, ShortCapture(i));
    for (const Finding& finding : advice.findings()) {
      if (finding.confidence() != v1::CONFIDENCE_HIGH) continue;
      const std::optional<bool> truth = IsTrue(finding, advice, fault, planted);
      if (!truth) continue;
      ++claimed;
      borne_out += *truth ? 1 : 0;
      if (!*truth)
        std::cout << i << " " << Finding::Kind_Name(fault) << ": " << finding.summary() << '\n';
    }
  }
  std::cout << "Of " << claimed << " findings of high confidence: true " << borne_out << '\n';
  EXPECT_GE(claimed, 80);
  EXPECT_GE(borne_out, 0.95 * claimed);
}

}  // namespace
}  // namespace stripewise::testing
