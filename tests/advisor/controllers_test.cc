// Processors whose costs are known, and what follows for their arrays.

#include "gmock/gmock.h"
#include "snapshot/sample_rules.h"
#include "tests/advisor/made_up_pair.h"

namespace stripewise::testing {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

// Of the recipe's mean request.
constexpr double kMeanCost = 0.6 * 20e-6 + 0.4 * 45e-6 + 16'384 * 0.5e-9;

TEST(Controllers, CostsAreFittedWithRangesThatHoldThem) {
  int held = 0;
  constexpr int kPairs = 50;
  for (int seed = 0; seed < kPairs; ++seed) {
    const v1::ControllerAdvice fitted =
        AdviceOnAll(MadeUpPair({.noise = 0.01, .seed = static_cast<std::uint64_t>(seed)}))
            .controllers(0);
    EXPECT_NEAR(fitted.write_seconds(), 45e-6, 3e-6);
    EXPECT_NEAR(fitted.seconds_per_byte(), 0.5e-9, 0.1e-9);
    EXPECT_NEAR(fitted.idle_busy_fraction(), 0.05, 0.01);
    const v1::Interval& range =
        std::ranges::find(fitted.ranges(), "read_seconds", &v1::CostRange::name)->range();
    held += range.lower() <= 20e-6 && 20e-6 <= range.upper() ? 1 : 0;
  }
  EXPECT_GE(held, 0.75 * kPairs);
  EXPECT_LT(held, kPairs);
}

TEST(Controllers, IntervalsAtFullLoadDoNotBendTheLine) {
  EXPECT_NEAR(AdviceOnAll(MadeUpPair({.iops = 92'000})).controllers(0).read_seconds(), 20e-6, 1e-8);
}

TEST(Controllers, AProcessorThatIsBusyWithoutALoadHasNoCosts) {
  const v1::ControllerAdvice fitted =
      AdviceOnAll(MadeUpPair({.idle = 0.9, .iops = 1, .steady = true})).controllers(0);
  EXPECT_FALSE(fitted.has_read_seconds());
  EXPECT_FALSE(fitted.has_processor_iops());
}

TEST(Controllers, WhatASteadyLoadCannotSeparateIsSaid) {
  const v1::ControllerAdvice fitted =
      AdviceOnAll(MadeUpPair({.steady = true, .noise = 0.01})).controllers(0);
  EXPECT_FALSE(fitted.has_idle_busy_fraction());
  EXPECT_FALSE(fitted.has_seconds_per_byte());
  EXPECT_THAT(fitted.unknowns(), Contains(HasSubstr("idle share")));
  EXPECT_THAT(fitted.unknowns(), Contains(HasSubstr("A read's cost apart from a write's")));
  EXPECT_NEAR(
      AdviceOnAll(MadeUpPair({.owners = {"A"}, .steady = true})).controllers(0).read_seconds(),
      kMeanCost, 1e-7);
}

TEST(Controllers, ArraysShareOneLimitEvenWhenOneIsAskedAbout) {
  v1::AdviseRequest request;
  *request.mutable_snapshot() =
      MadeUpPair({.owners = {"A", "A", "A", "A"}, .iops = 24'000, .steady = true});
  const double used = 4 * 24'000 * kMeanCost / (kPairCores * 0.95);
  for (const char* name : {"", "rg2"}) {
    request.mutable_stated()->set_name(name);
    const v1::ArrayAdvice advice = WorstArray(request);
    EXPECT_EQ(advice.saturation().bottleneck(), v1::COMPONENT_CONTROLLER);
    EXPECT_EQ(advice.second_bottleneck(), v1::COMPONENT_DRIVES);
    EXPECT_NEAR(advice.load().iops() / advice.saturation().iops(), used, 0.005);
    EXPECT_EQ(FindingBy(advice, "controller-limit").severity(), v1::SEVERITY_CRITICAL);
    // Moving one of four leaves three.
    EXPECT_NEAR(FigureOf(FindingBy(advice, "controller-imbalance"), "busy_fraction_after_move"),
                0.05 + 0.75 * 0.95 * used, 0.005);
  }
}

TEST(Controllers, PollingIsNotDoubledInAFailover) {
  const v1::AdviseResponse polling =
      AdviceOnAll(MadeUpPair({.idle = 0.4, .iops = 20'000, .intervals = 200}));
  EXPECT_NEAR(polling.controllers(0).failover().demand(), 0.4 + 2 * 20'000 * kMeanCost / kPairCores,
              0.02);
  EXPECT_EQ(FindingBy(polling.arrays(0), "failover-overload").rule(), "");
  const v1::AdviseResponse loaded = AdviceOnAll(MadeUpPair({.iops = 56'000, .intervals = 200}));
  EXPECT_NEAR(FigureOf(FindingBy(loaded.arrays(0), "failover-overload"), "served_fraction"),
              0.95 * kPairCores / (2 * 56'000 * kMeanCost), 0.03);
}

TEST(Controllers, AFailedOnesArraysAreItsPartners) {
  v1::Snapshot snapshot = MadeUpPair({.owners = {"A", "A"}});
  snapshot.mutable_arrays(1)->set_owner("B");
  snapshot.mutable_controllers(1)->set_failed(true);
  const v1::AdviseResponse advice = AdviceOnAll(snapshot);
  EXPECT_THAT(advice.controllers(0).arrays(), ElementsAre("rg0", "rg1"));
  EXPECT_EQ(advice.arrays(1).verdict(), "degraded");
}

TEST(Controllers, PortsCapTheLimitAndTheBudget) {
  v1::Snapshot snapshot = MadeUpPair({.steady = true, .intervals = 4});
  for (v1::MeasuredController& controller : *snapshot.mutable_controllers())
    controller.add_ports()->set_bytes_per_second(5e8);
  const v1::AdviseResponse advice = AdviceOnAll(snapshot);
  const double reads_bytes = 30'000 * 0.6 * 16'384;
  EXPECT_EQ(advice.arrays(0).saturation().bottleneck(), v1::COMPONENT_LINK);
  EXPECT_NEAR(advice.controllers(0).saturation_iops(), 30'000 * 5e8 / reads_bytes, 1);
  EXPECT_NEAR(advice.controllers(0).failover().served_fraction(), 5e8 / (2 * reads_bytes), 1e-6);
  const v1::Budget& budget = advice.controllers(0).budgets(2);
  EXPECT_EQ(budget.limited_by(), v1::COMPONENT_LINK);
  EXPECT_NEAR(budget.seconds(), kPairCores * 0.6 * budget.request_bytes() / 5e8, 1e-9);
}

TEST(Controllers, AVolumeThatTakesMostIsNamedWithThoseThatItSlows) {
  for (const double share : {0.8, 0.5}) {
    v1::Snapshot snapshot = MadeUpPair({.owners = {"A"}, .iops = 64'000});
    for (const auto& [name, part] : {std::pair("big", share), std::pair("small", 1 - share)}) {
      v1::Device& volume = *snapshot.add_devices();
      volume.set_name(name);
      volume.add_lower_devices("rg0");
      for (const v1::Sample& sample : snapshot.devices(0).samples())
        *volume.add_samples() = stripewise::snapshot::ShareOf(sample, part);
    }
    const v1::AdviseResponse advice = AdviceOnAll(snapshot);
    EXPECT_NEAR(advice.controllers(0).volumes(0).processor_fraction(), share, 1e-6);
    EXPECT_EQ(FindingBy(advice.arrays(0), "noisy-volume").summary().find("big takes 80%") == 0,
              share == 0.8);
  }
}

// md0 on flash whose latency stays flat, at a rising load. Each request takes the kernel 20 us.
template <class Describe>
v1::AdviseResponse AdviceOnHost(Describe describe) {
  v1::AdviseRequest request = MdArray(v1::RAID_LEVEL_RAID0);
  v1::MeasuredController& host = *request.mutable_snapshot()->add_controllers();
  host.set_name("host");
  host.set_is_host(true);
  for (int step = 1; step <= 12; ++step) {
    const double iops = 2500.0 * step;
    for (const std::string& name : kFourDrives)
      Count(request, name, 1,
            absl::StrCat("reads_per_second: ", iops / 4, " read_latency_seconds: 1e-4"))
          .mutable_drive()
          ->set_kind(v1::DRIVE_KIND_NVME);
    v1::Sample& sample = *host.add_samples();
    sample.set_end_unix_seconds(Count(request, "md0", 1, absl::StrCat("reads_per_second: ", iops))
                                    .samples()
                                    .rbegin()
                                    ->end_unix_seconds());
    sample.set_duration_seconds(10);
    describe(step, iops * 20e-6, sample);
  }
  return Advise(request).value();
}

TEST(Controllers, OtherProgramsTimeIsNoCost) {
  const v1::AdviseResponse advice = AdviceOnHost([](int step, double kernel, v1::Sample& sample) {
    sample.set_program_busy_fraction(step % 4 == 2 ? 0.35 : 0);
    sample.set_busy_fraction(kernel + sample.program_busy_fraction());
  });
  EXPECT_NEAR(advice.controllers(0).read_seconds(), 20e-6, 1e-8);
  EXPECT_NEAR(advice.arrays(0).saturation().iops(), 50'000, 100);
  EXPECT_EQ(advice.arrays(0).saturation().bottleneck(), v1::COMPONENT_CONTROLLER);
  EXPECT_FALSE(advice.arrays(0).saturation().has_drives_iops());
}

TEST(Controllers, OneCoreOrThreadCanBeTheLimitWhileTheMeanIsLow) {
  const v1::AdviseResponse by_core =
      AdviceOnHost([](int /*step*/, double kernel, v1::Sample& sample) {
        SetCores(sample, 16, 0.01);
        sample.set_core_busy_fractions(5, kernel);
      });
  EXPECT_EQ(by_core.controllers(0).hot_spot(), "core 5");
  EXPECT_NEAR(by_core.arrays(0).saturation().iops(), 50'000, 100);
  const v1::AdviseResponse by_thread =
      AdviceOnHost([](int /*step*/, double kernel, v1::Sample& sample) {
        SetCores(sample, 16, kernel / 16);
        v1::ThreadLoad& thread = *sample.add_threads();
        thread.set_name("md0_raid5");
        thread.set_busy_fraction(kernel);
      });
  EXPECT_THAT(FindingBy(by_thread.arrays(0), "controller-limit").summary(),
              HasSubstr("the thread md0_raid5"));
  EXPECT_NEAR(by_thread.arrays(0).saturation().iops(), 50'000, 100);
}

TEST(Controllers, WithoutCountersAGapThatGrowsIsAQueueAndOneThatStaysIsNot) {
  for (const bool grows : {true, false}) {
    v1::AdviseRequest request = MdArray(v1::RAID_LEVEL_RAID0);
    for (const double iops : {2000, 4000, 6000, 7000, 8000, 9000}) {
      for (const std::string& name : kFourDrives)
        Count(request, name, 1,
              absl::StrCat("reads_per_second: ", iops / 4, " read_latency_seconds: 1e-4"))
            .mutable_drive()
            ->set_kind(v1::DRIVE_KIND_NVME);
      Count(request, "md0", 1,
            absl::StrCat("reads_per_second: ", iops, " read_latency_seconds: ",
                         1e-4 + (grows ? 1e-4 / (1 - iops / 10'000) : 1e-3)));
    }
    const v1::ArrayAdvice advice = WorstArray(request);
    EXPECT_EQ(advice.saturation_is_minimum(), !grows);
    EXPECT_NEAR(advice.saturation().iops(), grows ? 10'000 : 9000, 10);
  }
}

}  // namespace
}  // namespace stripewise::testing
