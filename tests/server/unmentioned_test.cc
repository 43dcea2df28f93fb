#include "server/history/unmentioned.h"

#include <string>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/server/history_fixture.h"

namespace stripewise::server::history {
namespace {

class UnmentionedTest : public HistoryTest {
 protected:
  v1::Snapshot After(const std::string& text, double seconds) {
    v1::Snapshot snapshot = testing::FromText<v1::Snapshot>(text);
    snapshot.set_host_name("a");
    Add(snapshot, kNow + seconds);
    return store_->History("a").value();
  }
  v1::Identity IdentityAfter(const std::string& text, double seconds) {
    return After("devices { name: 'sda' identity {" + text + "} }", seconds).devices(0).identity();
  }
};

constexpr char kAiling[] = "model: 'M' serial_number: '1' healthy: false defects: 'bad sectors'";

TEST_F(UnmentionedTest, AFailedSelfAssessmentStaysUntilItIsStale) {
  const std::string reported = IdentityAfter(kAiling, 0).DebugString();
  EXPECT_EQ(IdentityAfter("model: 'M'", 10).DebugString(), reported);
  EXPECT_EQ(IdentityAfter("model: 'M'", kStaleAfterSeconds).DebugString(), reported);
  const v1::Identity stale = IdentityAfter("model: 'M'", kStaleAfterSeconds + 1);
  EXPECT_FALSE(stale.has_healthy());
  EXPECT_EQ(stale.serial_number(), "1");
}

TEST_F(UnmentionedTest, ANewReportOrAnotherDriveEndsIt) {
  IdentityAfter(kAiling, 0);
  EXPECT_EQ(IdentityAfter("healthy: true", 1).defects_size(), 0);
  IdentityAfter(kAiling, 2);
  EXPECT_FALSE(IdentityAfter("serial_number: '2'", 3).has_healthy());
}

TEST_F(UnmentionedTest, AnArraysSettingsStayAndItsStateDoesNot) {
  const std::string mirror = "arrays { name: 'md0' level: RAID_LEVEL_RAID1 drive_count: 2 ";
  After(mirror + "failed_drive_count: 1 md { bitmap_chunk_bytes: 65536 } }", 0);
  v1::Array array =
      After("arrays { name: 'md0' md { sync_max_bytes_per_second: 5 } }", 1).arrays(0);
  EXPECT_EQ(array.failed_drive_count(), 1);
  array = After(mirror + "}", 2).arrays(0);
  EXPECT_EQ(array.failed_drive_count(), 0);
  EXPECT_EQ(array.md().bitmap_chunk_bytes(), 65536);
  EXPECT_FALSE(After(mirror + "}", kStaleAfterSeconds + 1).arrays(0).has_md());
}

}  // namespace
}  // namespace stripewise::server::history
