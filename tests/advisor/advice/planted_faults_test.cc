// Advice on simulated arrays whose faults are known, from the counters that their hosts would show.
// STRIPEWISE_SEED chooses other arrays.

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <random>

#include "absl/strings/str_format.h"
#include "advisor/advisor.h"
#include "advisor/array/analysis.h"
#include "advisor/array/drive.h"
#include "advisor/array/layout.h"
#include "advisor/messages/layout_messages.h"
#include "advisor/simulation/array_simulator.h"
#include "collectors/collect.h"
#include "gtest/gtest.h"
#include "tests/advisor/advice/simulated_host.h"
#include "tests/support/loose_gates.h"

namespace stripewise::testing {
namespace {

using array::Level;
using v1::Finding;
using Change = v1::Recommendation;

array::Flow Simulate(const SimulatedArray& simulated) {
  return simulation::SimulateArray(simulated.array, simulated.workloads,
                                   {.seed = 99, .cycles = 20'000})
      .value()
      .all;
}

// With so many requests outstanding that the busiest drive never runs dry.
double Saturation(SimulatedArray simulated) {
  simulated.workloads.resize(1);
  simulated.workloads[0].iops = 0;
  simulated.workloads[0].outstanding = 300.0 * simulated.array.layout.drives;
  return Simulate(simulated).iops;
}

// Good enough to choose a load by.
double Limit(const SimulatedArray& simulated) {
  return array::Analyze(simulated.array, simulated.workloads).limits.iops();
}

struct Planted {
  SimulatedArray simulated;
  std::vector<std::string> devices{};
};

class Nursery {
 public:
  explicit Nursery(std::uint64_t salt) : random_(salt) {
    if (const char* seed = std::getenv("STRIPEWISE_SEED"))
      random_.seed(salt + 1000 * std::stoull(seed));
  }

  // Disks are then busy for a fifth to a half of the time.
  SimulatedArray Healthy(bool flash) {
    SimulatedArray simulated =
        Any({Level::kRaid0, Level::kRaid10, Level::kRaid5, Level::kRaid6}, flash);
    simulated.workloads[0].read_fraction = Between(0.5, 1);
    return Loaded(simulated, 0.1, 0.25);
  }

  Planted With(Finding::Kind fault, bool flash) {
    SimulatedArray simulated = Any({Level::kRaid10, Level::kRaid5, Level::kRaid6}, flash);
    array::ArrayModel& array = simulated.array;
    array::Workload& load = simulated.workloads[0];
    const int victim = static_cast<int>(Between(0, array.layout.drives));
    const auto parity = [&] { array.layout.level = Pick({Level::kRaid5, Level::kRaid6}); };
    switch (fault) {
      case Finding::KIND_SLOW_MEMBERS:
        array.speeds[victim] = Between(0.4, 0.7);
        return {Loaded(simulated, 0.3, 0.7), {DriveName(victim)}};
      case Finding::KIND_OVERLOADED_MEMBERS: {
        array.layout.level = Level::kRaid0;
        array.layout.stripe_unit = 1 << 20;
        Planted planted{Loaded(simulated, 0.15, 0.25), {DriveName(0)}};
        array::Workload hot = planted.simulated.workloads[0];
        hot.iops *= Between(0.7, 1.5) / array.layout.drives;
        hot.span = 1 << 20;
        planted.simulated.workloads.push_back(hot);
        return planted;
      }
      case Finding::KIND_LOW_CONCURRENCY:
        load.outstanding = array.layout.drives >= 8 ? Pick({1, 2}) : 1;
        return {simulated};
      case Finding::KIND_STRIPE_FIT:
        array.layout.stripe_unit = Pick({16 << 10, 32 << 10});
        load.request_bytes = Pick({128 << 10, 256 << 10});
        load.read_fraction = 1;
        break;
      case Finding::KIND_PARITY_COST:
        parity();
        load.read_fraction = Between(0, 0.3);
        break;
      case Finding::KIND_WRITE_CACHE:
        simulated.drives_hidden = true;
        array.cache = {.write_back = true,
                       .write_back_bytes = 16e6,
                       .destage_depth = 32 * array.layout.drives};
        load.read_fraction = 0;
        load.outstanding = Pick({16, 32, 64});
        return {simulated};
      case Finding::KIND_CONTROLLER:
        load.read_fraction = 1;
        array.controller.service.read = array.controller.service.write =
            Between(2.5, 4) / Limit(simulated);
        return {Loaded(simulated, 0.8, 0.86)};
      case Finding::KIND_DEGRADED:
        array.state.failed = {victim};
        return {Loaded(simulated, 0.3, 0.7), {DriveName(victim)}};
      case Finding::KIND_MAINTENANCE:
        simulated = Loaded(simulated, 0.15, 0.25);
        simulated.array.state = {.maintenance = array::Maintenance::kScrub,
                                 .maintenance_rate = Between(20e6, 40e6)};
        return {simulated};
      default:
        break;
    }
    return {Loaded(simulated, 0.65, 0.8)};
  }

 private:
  double Between(double low, double high) {
    return std::lerp(low, high, static_cast<double>(random_() >> 11) * 0x1p-53);
  }

  template <class Value>
  Value Pick(std::initializer_list<Value> values) {
    return values.begin()[random_() % values.size()];
  }

  // No drive here is the advisor's generic one.
  SimulatedArray Any(std::initializer_list<Level> levels, bool flash) {
    array::ArrayModel array{.layout = {.level = Pick(levels),
                                       .drives = Pick({6, 8, 10, 12}),
                                       .stripe_unit = Pick({64 << 10, 256 << 10, 512 << 10})},
                            .drive = flash ? array::Faster(array::GenericSsd(), Between(0.5, 1.2))
                                           : array::GenericDisk()};
    if (array.drive.mechanics) {
      array::Mechanics& head = *array.drive.mechanics;
      const double rpm = Pick({5400, 7200, 7200, 10'000, 15'000});
      head.revolution = 60 / rpm;
      head.average_seek = head.revolution * Between(0.8, 1.1);
      head.shortest_seek = head.average_seek * Between(0.3, 0.5);
      head.reordering.read = head.reordering.write = Between(0.5, 1);
      array.drive.time_per_byte.read = array.drive.time_per_byte.write = 1 / Between(120e6, 250e6);
    }
    for (int i = 0; i < array.layout.drives; ++i) array.speeds.push_back(Between(0.98, 1.02));
    return {
        array,
        {{.read_fraction = Between(0.85, 1), .request_bytes = Pick({4096.0, 8192.0, 16384.0})}}};
  }

  SimulatedArray Loaded(SimulatedArray simulated, double least, double most) {
    simulated.workloads[0].iops = Between(least, most) * Limit(simulated);
    return simulated;
  }

  std::mt19937_64 random_;
};

v1::ArrayAdvice AdviseOn(const SimulatedArray& simulated, std::uint64_t seed) {
  const auto save = [](const std::string& name, const std::string& text) {
    std::ofstream(::testing::TempDir() + name) << text;
    return ::testing::TempDir() + name;
  };
  std::vector<std::string> files = {save("diskstats", Diskstats(simulated, 10 * seed))};
  v1::AdviseRequest request;
  if (simulated.drives_hidden) {
    // What the controller's own tool would tell.
    const array::Layout& layout = simulated.array.layout;
    v1::Array& stated = *request.mutable_stated();
    v1::RaidLevel level = v1::RAID_LEVEL_UNSPECIFIED;
    EXPECT_TRUE(v1::RaidLevel_Parse("RAID_LEVEL_" + array::LayoutName(layout), &level));
    stated.set_level(level);
    stated.set_drive_count(layout.drives);
    stated.set_stripe_unit_bytes(layout.stripe_unit);
    stated.mutable_drive()->set_kind(v1::DRIVE_KIND_HDD);
    stated.mutable_cache()->set_write_back(true);
  } else {
    files.push_back(save("mdstat", Mdstat(simulated.array)));
  }
  *request.mutable_snapshot() = collectors::CollectPaths(files).value();
  return Advise(request).value().arrays(0);
}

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
    const Change cure = advice.recommendations().empty() ? Change() : advice.recommendations(0);
    const double ratio =
        advice.recommendations().empty()
            ? 0
            : PredictedOverSimulated(cure, Applied(cure, advice, planted.simulated));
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
