// Advice on simulated arrays whose faults are known, from the counters that their hosts would show.

#include <algorithm>
#include <iostream>

#include "absl/strings/str_format.h"
#include "advisor/array/layout.h"
#include "advisor/messages/layout_messages.h"
#include "gtest/gtest.h"
#include "tests/advisor/advice/nursery.h"
#include "tests/advisor/advice/simulated_host.h"
#include "tests/support/loose_gates.h"

namespace stripewise::testing {
namespace {

using v1::Finding;
using Change = v1::Recommendation;

// Does to the true array what the recommendation says. Nothing that was fitted carries over.
SimulatedArray Applied(const Change& change, const v1::ArrayAdvice& advice,
                       SimulatedArray simulated) {
  array::ArrayModel& array = simulated.array;
  const v1::Array& changed = change.scenario().array();
  const int drives = array.layout.drives;
  array.layout = messages::ToLayout(changed, "array").value();
  array.speeds.resize(array.layout.drives, 1);
  array.cache.destage_depth = array.cache.destage_depth * array.layout.drives / drives;
  if (change.kind() == Change::KIND_MAINTENANCE_RATE)
    array.state.maintenance_rate = changed.maintenance_bytes_per_second();
  if (change.kind() != Change::KIND_MAINTENANCE_RATE && change.kind() != Change::KIND_QUEUE_DEPTH)
    array.state = {};
  if (change.kind() == Change::KIND_QUEUE_DEPTH)
    simulated.workloads[0].outstanding = change.scenario().workloads(0).outstanding();
  if (change.kind() == Change::KIND_CONTROLLER)
    array.controller.service = {changed.controller().service_seconds(),
                                changed.controller().write_service_seconds()};
  if (change.kind() == Change::KIND_REBALANCE) simulated.workloads.back().span = 0;
  for (int i = 0; i < drives && change.kind() == Change::KIND_REPLACE_MEMBERS; ++i) {
    if (std::ranges::count(advice.findings(0).devices(), DriveName(i)) > 0) array.speeds[i] = 1;
  }
  return simulated;
}

// The predicted value of the recommendation's own measure, over the simulated one.
double PredictedOverSimulated(const Change& change, const SimulatedArray& after) {
  if (change.measure() == Change::MEASURE_SATURATION)
    return change.after().saturation_iops() / Saturation(after);
  const array::Flow flow = Simulate(after);
  return change.measure() == Change::MEASURE_THROUGHPUT
             ? change.after().iops() / flow.iops
             : change.after().latency_seconds() / flow.latency;
}

struct Score {
  int named = 0;
  int cured = 0;
};

Score PlantAndAdvise(Finding::Kind fault, int arrays, Nursery& nursery, std::uint64_t& seed) {
  Score score;
  for (int repeat = 0; repeat < arrays; ++repeat) {
    const bool flash = repeat % 4 == 0 && (fault == Finding::KIND_SLOW_MEMBERS ||
                                           fault == Finding::KIND_LOW_CONCURRENCY);
    const Planted planted = nursery.With(fault, flash);
    const v1::ArrayAdvice advice = AdviseOn(planted.simulated, ++seed);
    const Finding top = advice.findings().empty() ? Finding() : advice.findings(0);
    const bool right = top.kind() == fault && top.severity() >= v1::SEVERITY_WARNING &&
                       std::ranges::equal(top.devices(), planted.devices);
    const auto modelled = std::ranges::find_if(advice.recommendations(), &Change::has_after);
    const Change cure = modelled == advice.recommendations().end() ? Change() : *modelled;
    const double ratio =
        cure.has_after() ? PredictedOverSimulated(cure, Applied(cure, advice, planted.simulated))
                         : 0;
    score.named += right ? 1 : 0;
    score.cured += std::abs(ratio - 1) <= 0.1 ? 1 : 0;
    std::cout << absl::StrFormat("%-24s %-6s %-6s %-22s %.3f  %s\n", Finding::Kind_Name(fault),
                                 array::LayoutName(planted.simulated.array.layout),
                                 right ? "named" : "MISSED", Change::Kind_Name(cure.kind()), ratio,
                                 right ? "" : advice.verdict() + ": " + top.summary());
  }
  return score;
}

TEST(PlantedFaults, OfEachKindAreNamedFirstAndTheirCuresWorkAsPredicted) {
  constexpr int kArrays = 12;
  // The fewest of a kind's arrays that must be named, and cured. At that kind's rate over seeds
  // 1 to 10, chance gives fewer at most about once in 10,000 seeds.
  constexpr std::pair<Finding::Kind, Score> kLeast[] = {
      {Finding::KIND_SLOW_MEMBERS, {9, 4}}, {Finding::KIND_OVERLOADED_MEMBERS, {9, 8}},
      {Finding::KIND_HEADROOM, {9, 7}},     {Finding::KIND_LOW_CONCURRENCY, {9, 5}},
      {Finding::KIND_STRIPE_FIT, {9, 4}},   {Finding::KIND_PARITY_COST, {9, 8}},
      {Finding::KIND_WRITE_CACHE, {9, 8}},  {Finding::KIND_CONTROLLER, {8, 8}},
      {Finding::KIND_DEGRADED, {9, 8}},     {Finding::KIND_MAINTENANCE, {9, 5}}};
  Nursery nursery(1);
  std::uint64_t seed = 0;
  Score all;
  for (const auto& [fault, least] : kLeast) {
    const Score score = PlantAndAdvise(fault, kArrays, nursery, seed);
    EXPECT_GE(score.named, least.named) << Finding::Kind_Name(fault);
    EXPECT_GE(score.cured, least.cured) << Finding::Kind_Name(fault);
    all.named += score.named;
    all.cured += score.cured;
  }
  const double arrays = kArrays * std::size(kLeast);
  std::cout << "Of " << arrays << ": named " << all.named << ", within 10% " << all.cured << '\n';
  EXPECT_GE(all.named, 0.9 * arrays);
  testing::ExpectWithin(testing::kCuresOffTheirPrediction, 1 - all.cured / arrays);
}

TEST(HealthyArrays, RarelyGetAWarning) {
  Nursery nursery(2);
  int warned = 0;
  int left_alone = 0;
  for (int i = 0; i < 30; ++i) {
    const v1::ArrayAdvice advice = AdviseOn(nursery.Healthy(/*flash=*/i % 5 == 0), i);
    const bool warns =
        !advice.findings().empty() && advice.findings(0).severity() > v1::SEVERITY_INFO;
    if (warns) std::cout << advice.findings(0).summary() << '\n';
    warned += warns ? 1 : 0;
    left_alone += advice.recommendations().empty() ? 1 : 0;
  }
  std::cout << "Of 30: warned " << warned << ", left alone " << left_alone << '\n';
  EXPECT_LE(warned, 1);
  EXPECT_GE(left_alone, 27);
}

}  // namespace
}  // namespace stripewise::testing
