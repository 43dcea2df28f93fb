// A store in a scratch folder, and snapshots for it.

#ifndef STRIPEWISE_TESTS_SERVER_HISTORY_FIXTURE_H_
#define STRIPEWISE_TESTS_SERVER_HISTORY_FIXTURE_H_

#include <filesystem>
#include <memory>
#include <string>

#include "gtest/gtest.h"
#include "server/history/store.h"
#include "tests/support/text_message.h"

namespace stripewise::server::history {

inline constexpr double kNow = 1'800'000'000;
inline constexpr double kStart = 1'700'006'400;  // A midnight.

inline v1::Snapshot Reading(double end, double seconds, double iops) {
  auto snapshot = testing::FromText<v1::Snapshot>(R"pb(host_name: "a"
                                                       devices { name: "sda" })pb");
  v1::Sample& sample = *snapshot.mutable_devices(0)->add_samples();
  sample.set_end_unix_seconds(end);
  sample.set_duration_seconds(seconds);
  sample.set_reads_per_second(iops);
  return snapshot;
}

inline v1::Snapshot MirrorAt(double end, int failed) {
  v1::Snapshot snapshot = Reading(end, 10, 1);
  *snapshot.add_arrays() = testing::FromText<v1::Array>(R"pb(
    name: "md0"
    level: RAID_LEVEL_RAID1
    drive_count: 2
    members { name: "sda" })pb");
  snapshot.mutable_arrays(0)->set_failed_drive_count(failed);
  return snapshot;
}

class HistoryTest : public ::testing::Test {
 protected:
  void TearDown() override {
    store_.reset();
    std::filesystem::remove_all(folder_);
  }

  v1::PushSnapshotsResponse Add(const v1::Snapshot& snapshot, double now = kNow) {
    return store_->Add(snapshot, now).value().receipt;
  }
  v1::Device Disk() { return store_->History("a").value().devices(0); }

  const std::string folder_ = ::testing::TempDir() + "/state?%41#";
  std::unique_ptr<Store> store_ = Store::Open(folder_, 100).value();
};

}  // namespace stripewise::server::history

#endif  // STRIPEWISE_TESTS_SERVER_HISTORY_FIXTURE_H_
