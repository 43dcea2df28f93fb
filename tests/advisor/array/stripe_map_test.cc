#include "advisor/array/stripe_map.h"

#include <algorithm>

#include "advisor/array/layout.h"
#include "advisor/array/request_profile.h"
#include "gtest/gtest.h"

namespace stripewise::array {
namespace {

constexpr std::int64_t kUnit = 65536;

// Drive I/Os for the mean request.
double Ios(const Layout& layout, bool writes, double bytes, const std::vector<int>& failed = {}) {
  const ArrayModel array{.layout = layout, .drive = {}, .state = {.failed = failed}};
  return ProfileOf(array, {.read_fraction = 0.5, .request_bytes = bytes})[writes].drive_ios();
}

TEST(StripeMap, SmallWritesCostTheTextbookPenalties) {
  EXPECT_EQ(Ios({Level::kRaid0, 8, kUnit}, true, 4096), 1);
  EXPECT_EQ(Ios({Level::kRaid1, 3, kUnit}, true, 4096), 3);
  EXPECT_EQ(Ios({Level::kRaid10, 8, kUnit}, true, 4096), 2);
  EXPECT_EQ(Ios({Level::kRaid5, 8, kUnit}, true, 4096), 4);
  EXPECT_EQ(Ios({Level::kRaid6, 8, kUnit}, true, 4096), 6);
  EXPECT_EQ(Ios({Level::kRaid60, 16, kUnit, 2}, true, 4096), 6);
  EXPECT_EQ(Ios({Level::kSpread, 24, kUnit, 1, 8, 3}, true, 4096), 8);
}

TEST(StripeMap, NarrowParityReadsTheRestOfTheStripeInstead) {
  // One read of the other data drive, then data and parity.
  EXPECT_EQ(Ios({Level::kRaid5, 3, kUnit}, true, 4096), 1 + 2);
}

TEST(StripeMap, FullStripesNeedNoReads) {
  const IoPlan plan = StripeMap({Level::kRaid6, 6, kUnit}, {}).Write(0, kUnit * 2 * 4);
  EXPECT_TRUE(plan.reads.empty());
  ASSERT_EQ(plan.writes.size(), 6);
  for (const DriveIo& write : plan.writes) EXPECT_EQ(write.bytes, 2 * kUnit);
  EXPECT_EQ(plan.parity_bytes, 4 * kUnit);
}

TEST(StripeMap, Raid5IsLeftSymmetric) {
  // D0 D1 D2 P / D4 D5 P D3 / D8 P D6 D7 / P D9 D10 D11: the data goes round the drives.
  const StripeMap map({Level::kRaid5, 4, kUnit}, {});
  for (int unit = 0; unit < 12; ++unit) {
    const DriveIo io = map.Read(unit * kUnit, 4096).reads[0].io;
    EXPECT_EQ(io.drive, unit % 4);
    EXPECT_EQ(io.offset, unit / 3 * kUnit);
  }
}

TEST(StripeMap, ReadsTouchTheUnitsThatTheyCross) {
  EXPECT_EQ(Ios({Level::kRaid5, 8, kUnit}, false, kUnit), 1);
  EXPECT_NEAR(Ios({Level::kRaid5, 8, kUnit}, false, 4 * kUnit), 4, 1e-12);
  EXPECT_EQ(Ios({Level::kRaid1, 2, kUnit}, false, 4 * kUnit), 1);
  // 48 KiB requests start at 0, 48, 32 and 16 KiB into a unit; two of the four cross.
  EXPECT_NEAR(Ios({Level::kRaid0, 8, kUnit}, false, 49152), 1.5, 1e-12);
}

TEST(StripeMap, ARaidzRecordIsAStripeOfItsOwn) {
  EXPECT_EQ(Ios({Level::kRaidz2, 8}, false, 131072), 6);
  EXPECT_EQ(Ios({Level::kRaidz2, 8}, true, 131072), 8);
  EXPECT_EQ(Ios({Level::kRaidz2, 8}, true, 4096), 3);
}

TEST(StripeMap, AFailedDriveIsReadFromTheOthers) {
  // One read in 8 falls on the failed drive, and reads the other 7.
  EXPECT_NEAR(Ios({Level::kRaid5, 8, kUnit}, false, 4096, {2}), (7 + 7) / 8.0, 1e-12);
  // Of 8 writes, 1 loses its parity and only writes, 1 loses its data and reads the other 6.
  EXPECT_NEAR(Ios({Level::kRaid5, 8, kUnit}, true, 4096, {2}), (6 * 4 + 1 + 7) / 8.0, 1e-12);
  EXPECT_NEAR(Ios({Level::kSpread, 20, kUnit, 1, 4, 1}, false, 4096, {0}), 1 + 3 / 20.0, 0.03);
}

TEST(StripeMap, NoPlanTouchesAFailedDriveOrADriveTwice) {
  for (const Layout& layout : {Layout{Level::kRaid10, 7, kUnit}, Layout{Level::kRaid6, 7, kUnit},
                               Layout{Level::kRaid50, 8, kUnit, 2}, Layout{Level::kRaidz3, 9},
                               Layout{Level::kSpread, 11, kUnit, 1, 4, 2}}) {
    const StripeMap map(layout, {3});
    for (const std::int64_t bytes : {4096, 100 * 1024, 1 << 20}) {
      for (std::int64_t request = 0; request < 200; ++request) {
        for (const IoPlan& plan :
             {map.Read(request * bytes, bytes), map.Write(request * bytes, bytes)}) {
          std::vector<int> reads(layout.drives);
          std::vector<int> writes(layout.drives);
          for (const DriveRead& read : plan.reads) ++reads[read.io.drive];
          for (const DriveIo& write : plan.writes) ++writes[write.drive];
          ASSERT_EQ(reads[3] + writes[3], 0) << LayoutName(layout);
          ASSERT_EQ(std::max(std::ranges::max(reads), std::ranges::max(writes)), 1)
              << LayoutName(layout);
        }
      }
    }
  }
}

TEST(StripeMap, ARebuildReadsAStripesWorthFromItsOwnGroup) {
  const IoPlan plan =
      StripeMap({Level::kRaid60, 12, kUnit, 2}, {7}).Maintain(Maintenance::kRebuild, 5);
  ASSERT_EQ(plan.reads.size(), 4);
  for (const DriveRead& read : plan.reads) EXPECT_GE(read.io.drive, 6);
  ASSERT_EQ(plan.writes.size(), 1);
  EXPECT_EQ(plan.writes[0].drive, 7);
}

TEST(Layout, CapacityAndFaultTolerance) {
  EXPECT_EQ(DataDrives({Level::kRaid6, 8}), 6);
  EXPECT_EQ(DataDrives({Level::kRaid10, 8}), 4);
  EXPECT_EQ(DataDrives({Level::kSpread, 20, kUnit, 1, 8, 2}), 16);
  EXPECT_EQ(FailuresTolerated({Level::kRaid0, 8}), 0);
  EXPECT_EQ(FailuresTolerated({Level::kRaid1, 3}), 2);
  EXPECT_TRUE(Survives({Level::kRaid10, 8}, std::vector{1, 2}));
  EXPECT_FALSE(Survives({Level::kRaid10, 8}, std::vector{2, 3}));
  EXPECT_FALSE(IsBuildable({Level::kRaid5, 2}));
  EXPECT_FALSE(IsBuildable({Level::kRaid50, 7, kUnit, 2}));
}

}  // namespace
}  // namespace stripewise::array
