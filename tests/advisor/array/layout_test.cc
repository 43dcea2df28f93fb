#include "advisor/array/layout.h"

#include "gtest/gtest.h"

namespace stripewise::array {
namespace {

constexpr std::int64_t kUnit = 65536;

double WriteIos(const Layout& layout, double bytes) {
  double ios = 0;
  for (const Phase& phase : WritePhases(layout, bytes)) ios += phase.probability * phase.drives;
  return ios;
}

TEST(Layout, SmallWritesCostTheTextbookPenalties) {
  EXPECT_EQ(WriteIos({Level::kRaid0, 8, kUnit}, 4096), 1);
  EXPECT_EQ(WriteIos({Level::kRaid1, 3, kUnit}, 4096), 3);
  EXPECT_EQ(WriteIos({Level::kRaid10, 8, kUnit}, 4096), 2);
  EXPECT_EQ(WriteIos({Level::kRaid5, 8, kUnit}, 4096), 4);
  EXPECT_EQ(WriteIos({Level::kRaid6, 8, kUnit}, 4096), 6);
}

TEST(Layout, NarrowParityReadsTheRestOfTheStripeInstead) {
  // One read of the other data drive, then data and parity.
  EXPECT_EQ(WriteIos({Level::kRaid5, 3, kUnit}, 4096), 1 + 2);
}

TEST(Layout, FullStripesNeedNoReads) {
  const std::vector<Phase> phases = WritePhases({Level::kRaid6, 6, kUnit}, 2 * 4 * kUnit);
  ASSERT_EQ(phases.size(), 1);
  EXPECT_EQ(phases[0].drives, 6);
  EXPECT_EQ(phases[0].bytes_per_drive, 2 * kUnit);
}

TEST(Layout, WritesThatStraddleStripesPayForBoth) {
  // Two units on 3+1 start at unit 0, 1 or 2. The first two read 1 and write 3; the last is two
  // one-unit writes, whose 4 reads and 4 writes reach all 4 drives.
  EXPECT_NEAR(WriteIos({Level::kRaid5, 4, kUnit}, 2 * kUnit), (4 + 4 + 8) / 3.0, 1e-12);
}

TEST(Layout, ReadsTouchTheUnitsThatTheyCross) {
  EXPECT_EQ(ReadPhase({Level::kRaid5, 8, kUnit}, kUnit).drives, 1);
  EXPECT_EQ(ReadPhase({Level::kRaid5, 8, kUnit}, 4 * kUnit).drives, 4);
  EXPECT_EQ(ReadPhase({Level::kRaid5, 8, kUnit}, 64 * kUnit).bytes_per_drive, 8 * kUnit);
  EXPECT_EQ(ReadPhase({Level::kRaid1, 2, kUnit}, 4 * kUnit).drives, 1);
  // 48 KiB requests start at 0, 48, 32 and 16 KiB into a unit; two of the four cross.
  EXPECT_EQ(ReadPhase({Level::kRaid0, 8, kUnit}, 49152).drives, 1.5);
}

TEST(Layout, CapacityAndFaultTolerance) {
  EXPECT_EQ(DataDrives({Level::kRaid6, 8, kUnit}), 6);
  EXPECT_EQ(DataDrives({Level::kRaid10, 8, kUnit}), 4);
  EXPECT_EQ(FailuresTolerated({Level::kRaid0, 8, kUnit}), 0);
  EXPECT_EQ(FailuresTolerated({Level::kRaid10, 8, kUnit}), 1);
  EXPECT_EQ(FailuresTolerated({Level::kRaid1, 3, kUnit}), 2);
  EXPECT_FALSE(IsBuildable({Level::kRaid5, 2, kUnit}));
}

}  // namespace
}  // namespace stripewise::array
