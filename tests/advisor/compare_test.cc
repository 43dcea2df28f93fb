// Pairs of states whose difference is known.

#include <iostream>

#include "gmock/gmock.h"
#include "tests/advisor/made_up_pair.h"

namespace stripewise::testing {
namespace {

v1::ArrayComparison Compared(const v1::Snapshot& before, const v1::Snapshot& after) {
  v1::CompareRequest request;
  *request.mutable_before()->mutable_snapshot() = before;
  *request.mutable_after()->mutable_snapshot() = after;
  return Compare(request).value().arrays(0);
}

// The later load is from 20% lighter to 20% heavier.
int Alarms(double slowdown, int pairs) {
  int alarms = 0;
  for (int i = 0; i < pairs; ++i) {
    const PairRecipe before{
        .owners = {"A"}, .iops = 50'000, .noise = 0.02, .seed = 2 * static_cast<std::uint64_t>(i)};
    PairRecipe after = before;
    after.seed += 1;
    after.iops *= 0.8 + 0.1 * (i % 5);
    for (double* cost : {&after.read, &after.write, &after.byte}) *cost *= slowdown;
    alarms += Compared(MadeUpPair(before), MadeUpPair(after)).change() == v1::CHANGE_WORSE ? 1 : 0;
  }
  std::cout << "Costs times " << slowdown << ": " << alarms << " alarms in " << pairs << '\n';
  return alarms;
}

TEST(Compare, FindsAFivePercentRegressionInNoiseAndRarelyCriesWolf) {
  constexpr int kPairs = 200;
  EXPECT_GE(Alarms(1.05, kPairs), 0.95 * kPairs);
  EXPECT_LE(Alarms(1, kPairs), 0.02 * kPairs);
}

TEST(Compare, NamesThePartAndTheSizeOfAChange) {
  const v1::ArrayComparison worse = Compared(
      MadeUpPair({}),
      MadeUpPair({.read = 22e-6, .write = 49.5e-6, .byte = 0.55e-9, .iops = 20'000, .seed = 2}));
  EXPECT_EQ(worse.component(), v1::COMPONENT_CONTROLLER);
  EXPECT_NEAR(worse.regression(), 0.1, 1e-3);
  EXPECT_EQ(Compared(MadeUpPair({}), MadeUpPair({.write = 30e-6})).change(), v1::CHANGE_BETTER);
  EXPECT_EQ(Compared(MadeUpPair({}), MadeUpPair({.iops = 50'000, .seed = 2})).change(),
            v1::CHANGE_SAME);
}

TEST(Compare, TwoSteadyLoadsOfDifferentSizeCannotTellCostFromPolling) {
  EXPECT_EQ(Compared(MadeUpPair({.idle = 0.3, .steady = true}),
                     MadeUpPair({.idle = 0.3, .iops = 20'000, .steady = true}))
                .change(),
            v1::CHANGE_UNCLEAR);
}

v1::Snapshot DisksUnder(const std::vector<double>& rates, double service) {
  v1::AdviseRequest request = MdArray(v1::RAID_LEVEL_RAID5);
  for (const double rate : rates) {
    for (const std::string& name : kFourDrives) Count(request, name, 2, Queue(rate / 4, service));
    Count(request, "md0", 2,
          absl::StrCat("reads_per_second: ", rate,
                       " read_latency_seconds: ", service / (1 - rate / 4 * service)));
  }
  return request.snapshot();
}

TEST(Compare, WithoutProcessorCountersGoesByLatencyAtMatchedLoad) {
  const v1::Snapshot before = DisksUnder({60, 90, 120, 150, 180, 210}, 0.01);
  EXPECT_EQ(Compared(before, DisksUnder({130, 160, 190, 220, 250, 280}, 0.01)).change(),
            v1::CHANGE_SAME);
  const v1::ArrayComparison slower = Compared(before, DisksUnder({50, 70, 90, 110, 130}, 0.012));
  EXPECT_EQ(slower.change(), v1::CHANGE_WORSE);
  EXPECT_EQ(slower.component(), v1::COMPONENT_DRIVES);
  EXPECT_EQ(Compared(before, DisksUnder({300, 320}, 0.01)).change(), v1::CHANGE_UNCLEAR);
}

v1::Snapshot SweepAt(double speed) {
  v1::Snapshot snapshot;
  for (const int outstanding : {1, 2, 4, 8, 16, 32}) {
    v1::Run& run = *snapshot.add_runs() = FromText<v1::Run>(
        "request_bytes: 4096 read_fraction: 1 array { level: RAID_LEVEL_RAID0 drive_count: 4 drive "
        "{ kind: DRIVE_KIND_HDD } }");
    run.set_outstanding(outstanding);
    run.set_iops(speed * 400 * outstanding / (outstanding + 3));
  }
  return snapshot;
}

TEST(Compare, PairsRunsOfTheSameLoadAndTheModelsMadeFromThem) {
  EXPECT_NEAR(Compared(SweepAt(1), SweepAt(0.9)).regression(), 1 / 0.9 - 1, 1e-9);
  EXPECT_EQ(Compared(SweepAt(1), SweepAt(1.005)).change(), v1::CHANGE_SAME);
  const auto model_of = [](double speed) {
    v1::CalibrateRequest request;
    *request.mutable_snapshot() = SweepAt(speed);
    return Calibrate(request).value().model();
  };
  v1::CompareRequest request;
  EXPECT_THAT(std::string(Compare(request).status().message()), ::testing::StartsWith("before"));
  *request.mutable_before()->mutable_model() = model_of(1);
  *request.mutable_after()->mutable_model() = model_of(1.2);
  EXPECT_EQ(Compare(request).value().arrays(0).change(), v1::CHANGE_BETTER);
}

}  // namespace
}  // namespace stripewise::testing
