// A host's cores and a cache's absorbed writes, in the analysis and in the simulator.

#include <algorithm>
#include <cmath>
#include <deque>
#include <random>
#include <vector>

#include "advisor/array/analysis.h"
#include "advisor/array/write_cache.h"
#include "advisor/simulation/array_simulator.h"
#include "gtest/gtest.h"

namespace stripewise::array {
namespace {

struct BothMethods {
  BothMethods(const ArrayModel& array, const std::vector<Workload>& workloads)
      : analysed(Analyze(array, workloads).performance),
        simulated(
            simulation::SimulateArray(array, workloads, {.seed = 1, .cycles = 60'000}).value()) {}

  void ExpectIops(double iops) const {
    EXPECT_NEAR(analysed.all.iops / iops, 1, 0.01);
    EXPECT_NEAR(simulated.all.iops / iops, 1, 0.03);
  }

  Performance analysed;
  Performance simulated;
};

constexpr double kIssue = 1e-3;

ArrayModel BehindAHost(double cores) {
  return {.layout = {Level::kRaid0, 64},
          .drive = {.access = {kIssue, kIssue}, .cv = 1},
          .host = {.issue = kIssue, .cores = cores}};
}

TEST(HostCores, TheFewerOfJobsAndCoresSetsTheLimit) {
  for (const int jobs : {1, 3, 4, 5, 16}) {
    SCOPED_TRACE(jobs);
    const BothMethods both(BehindAHost(4), {{.outstanding = 32.0 * jobs, .jobs = jobs}});
    both.ExpectIops(std::min(jobs, 4) / kIssue);
    EXPECT_NEAR(both.analysed.components[Component::kHost].utilization, 1, 0.01);
    EXPECT_NEAR(both.simulated.components[Component::kHost].utilization, 1, 0.01);
  }
  BothMethods(BehindAHost(HUGE_VAL), {{.outstanding = 512, .jobs = 16}}).ExpectIops(16 / kIssue);
}

TEST(HostCores, ManyJobsOnOneCoreAreMD1) {
  const BothMethods both(BehindAHost(1), {{.iops = 0.6 / kIssue, .jobs = 1000}});
  const double wait = kIssue * 0.6 / (2 * (1 - 0.6));
  EXPECT_NEAR(both.analysed.components[Component::kHost].waiting / wait, 1, 0.01);
  EXPECT_NEAR(both.simulated.components[Component::kHost].waiting / wait, 1, 0.06);
}

TEST(HostCores, TheMethodsAgreeBelowTheLimit) {
  for (const Workload& workload : std::vector<Workload>{{.outstanding = 6, .jobs = 6},
                                                        {.outstanding = 8, .jobs = 8},
                                                        {.outstanding = 12, .jobs = 6},
                                                        {.iops = 2 / kIssue, .jobs = 6},
                                                        {.iops = 3.4 / kIssue, .jobs = 6},
                                                        {.iops = 3.4 / kIssue, .jobs = 40}}) {
    const BothMethods both(BehindAHost(4), {workload});
    EXPECT_NEAR(both.analysed.all.latency / both.simulated.all.latency, 1, 0.1)
        << workload.outstanding << ", " << workload.iops << ", " << workload.jobs;
  }
}

TEST(HostCores, WorkloadsShareThemByTheirJobs) {
  const BothMethods both(BehindAHost(4),
                         {{.outstanding = 256, .jobs = 2}, {.outstanding = 192, .jobs = 6}});
  both.ExpectIops(4 / kIssue);
  EXPECT_NEAR(both.analysed.by_workload[0].iops * kIssue, 1, 0.1);
  EXPECT_NEAR(both.simulated.by_workload[0].iops * kIssue, 1, 0.03);
}

constexpr double kCacheBytes = 32e9;
constexpr double kAcknowledgement = 1e-4;
// 128 destages over four exponential drives of 10 ms: N K / (S (N + K - 1)).
constexpr double kDestageRate = 128 * 4 / (0.01 * 131);

ArrayModel BehindACache() {
  return {.layout = {Level::kRaid0, 4},
          .drive = {.access = {0.01, 0.01}, .cv = 1},
          .controller = {.service = {kAcknowledgement, kAcknowledgement}},
          .cache = {.write_back = true, .write_back_bytes = kCacheBytes, .destage_depth = 128}};
}

Workload WritesOver(double span, bool sequential = false) {
  return {.outstanding = 32, .read_fraction = 0, .sequential = sequential, .span = span};
}

TEST(AbsorbedWrites, ASpanThatFitsNeverReachesTheDrives) {
  for (const bool sequential : {false, true}) {
    const BothMethods both(BehindACache(), {WritesOver(1e9, sequential)});
    both.ExpectIops(1 / kAcknowledgement);
    EXPECT_EQ(both.analysed.components[Component::kDrives].utilization, 0);
    EXPECT_EQ(both.simulated.components[Component::kDrives].utilization, 0);
  }
}

TEST(AbsorbedWrites, ALargerSpanIsAbsorbedInProportion) {
  for (const double share : {0.01, 0.5, 0.8}) {
    SCOPED_TRACE(share);
    BothMethods(BehindACache(), {WritesOver(kCacheBytes / share)})
        .ExpectIops(kDestageRate / (1 - share));
  }
}

TEST(AbsorbedWrites, LeaveTheDrivesToTheReads) {
  Workload mixed = WritesOver(1e9);
  mixed.read_fraction = 0.25;
  // All but a few of the 32 requests are reads at the drives, and each brings three writes along.
  BothMethods(BehindACache(), {mixed}).ExpectIops(4 * 32 * 4 / (0.01 * 35));
}

TEST(AbsorbedWrites, DoNotWaitBehindAWorkloadThatFillsTheCache) {
  const BothMethods both(BehindACache(),
                         {{.iops = 1000, .read_fraction = 0, .span = 1e9}, WritesOver(0)});
  both.ExpectIops(1000 + kDestageRate);
  EXPECT_LT(both.analysed.by_workload[0].latency, 2 * kAcknowledgement);
  EXPECT_LT(both.simulated.by_workload[0].latency, 2 * kAcknowledgement);
}

TEST(AbsorbedWrites, WithNoControllerTheyAreCopied) {
  ArrayModel array = BehindACache();
  array.controller = {};
  BothMethods(array, {WritesOver(1e9)}).ExpectIops(kCopyBytesPerSecond / kSmallIoBytes);
}

// Both methods take the share from one formula, so here it meets a cache that tracks its blocks.
TEST(AbsorbedWrites, TheShareIsThatOfACacheThatDestagesItsOldestBlock) {
  constexpr size_t kHeld = 300;
  constexpr int kWrites = 100'000;
  const Cache cache{.write_back = true, .write_back_bytes = kHeld * kSmallIoBytes};
  std::minstd_rand random;
  for (const bool sequential : {false, true}) {
    for (const size_t blocks : {100, 300, 400, 3000}) {
      std::vector<bool> dirty(blocks);
      std::deque<size_t> by_age;
      double rewrites = 0;
      for (int i = 0; i < kWrites; ++i) {
        const size_t block = (sequential ? i : random()) % blocks;
        rewrites += dirty[block] ? 1 : 0;
        if (dirty[block]) continue;
        dirty[block] = true;
        by_age.push_back(block);
        if (by_age.size() <= kHeld) continue;
        dirty[by_age.front()] = false;
        by_age.pop_front();
      }
      const Workload writes = WritesOver(static_cast<double>(blocks) * kSmallIoBytes, sequential);
      EXPECT_NEAR(AbsorbedShare(cache, writes), rewrites / kWrites, 0.01) << blocks;
    }
  }
}

}  // namespace
}  // namespace stripewise::array
