#include <algorithm>

#include "advisor/advisor.h"
#include "base/wording.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/support/hopeless.h"
#include "tests/support/text_message.h"

namespace stripewise {
namespace {

// The usual level is taken from each quarter of the intervals by load, which has 36 here.
TEST(Outage, IsFoundWhateverShareOfTheLightestLoadItFills) {
  for (const int length : {5, 15, 20, 25, 30, 36}) {
    v1::AdviseRequest request;
    *request.mutable_snapshot() = testing::LoneDisks(1, 144);
    int at = 0;
    for (v1::Sample& sample : *request.mutable_snapshot()->mutable_devices(0)->mutable_samples()) {
      const bool stalls = ++at > 60 && at <= 60 + length;
      sample.set_reads_per_second(stalls ? 10 : 50);
      sample.set_read_bytes_per_second(8192 * sample.reads_per_second());
      sample.set_read_latency_seconds(stalls ? 0.3 : 0.014);
      sample.set_busy_fraction(stalls ? 1 : 0.4);
    }
    const v1::ArrayAdvice advice = Advise(request).value().arrays(0);
    ASSERT_EQ(advice.incidents_size(), 1) << length;
    EXPECT_EQ(advice.incidents(0).duration_seconds(), 60 * length);
  }
}

// A RAID5 of four M/M/1 disks, of which disk2 takes `slowness` times as long and gets `load` times
// the requests, from minute `first` to minute `end` of 160.
v1::ArrayAdvice AdviceOnAChange(int first, int end, double slowness, double load = 1) {
  v1::AdviseRequest request;
  v1::Snapshot& snapshot = *request.mutable_snapshot() = testing::LoneDisks(4, 160);
  v1::Array& array = *snapshot.add_arrays() =
      testing::FromText<v1::Array>("name: 'md0' level: RAID_LEVEL_RAID5");
  for (v1::Device& disk : *snapshot.mutable_devices()) {
    array.add_members()->set_name(disk.name());
    for (int minute = 0; minute < 160; ++minute) {
      const bool changed = disk.name() == "disk2" && minute >= first && minute < end;
      const double service = 0.008 * (changed ? slowness : 1);
      v1::Sample& sample = *disk.mutable_samples(minute);
      sample.set_reads_per_second((12 + minute % 9) * (changed ? load : 1));
      sample.set_read_bytes_per_second(8192 * sample.reads_per_second());
      sample.set_busy_fraction(service * sample.reads_per_second());
      sample.set_read_latency_seconds(service / (1 - sample.busy_fraction()));
    }
  }
  return Advise(request).value().arrays(0);
}

TEST(Slowdown, IsNamedWithItsStartAndItsPresentSize) {
  for (const int first : {40, 100, 150}) {
    for (const double slowness : {2, 3, 4}) {
      const v1::ArrayAdvice advice = AdviceOnAChange(first, 160, slowness);
      const auto finding = std::ranges::find(advice.findings(), "slow-member", &v1::Finding::rule);
      ASSERT_NE(finding, advice.findings().end()) << first << " " << slowness;
      EXPECT_THAT(finding->devices(), ::testing::ElementsAre("disk2"));
      EXPECT_THAT(finding->summary(),
                  ::testing::HasSubstr("since " + wording::Instant(1.7e9 + 60 * first)));
      EXPECT_NEAR(finding->figures(0).value(), slowness, 0.15 * slowness);
    }
  }
}

TEST(Slowdown, IsNotOneThatEndedOrHasJustBegunNorMoreLoad) {
  for (const v1::ArrayAdvice& advice : {AdviceOnAChange(100, 130, 2), AdviceOnAChange(157, 160, 2),
                                        AdviceOnAChange(120, 160, 1, 4)}) {
    EXPECT_EQ(std::ranges::count(advice.findings(), "slow-member", &v1::Finding::rule), 0);
    EXPECT_THAT(advice.load().source(), ::testing::Not(::testing::HasSubstr("slowed")));
  }
}

TEST(ArrayNames, HasADriveThatIsKnownOnlyByItsHealth) {
  const auto snapshot =
      testing::FromText<v1::Snapshot>("devices { name: 'sda' identity { healthy: false } }");
  EXPECT_THAT(ArrayNames(snapshot).value(), ::testing::ElementsAre("sda"));
}

}  // namespace
}  // namespace stripewise
