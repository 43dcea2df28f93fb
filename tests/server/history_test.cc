#include <algorithm>
#include <filesystem>
#include <fstream>
#include <memory>
#include <numeric>
#include <random>
#include <string>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "server/history/inventory.h"
#include "server/history/store.h"
#include "tests/server/history_fixture.h"
#include "tests/support/full_message.h"
#include "tests/support/text_message.h"

namespace stripewise::server::history {
namespace {

using ::testing::HasSubstr;

TEST(Inventory, KeepsEveryFieldButWarningsAndFigures) {
  auto snapshot = testing::Full<v1::Snapshot>();
  Inventory inventory;
  Update(snapshot, kNow, kNow, inventory);
  snapshot.clear_warnings();
  snapshot.clear_counters();
  snapshot.mutable_controllers(0)->clear_samples();
  snapshot.mutable_devices(0)->clear_samples();
  EXPECT_EQ(Described("sda", inventory).DebugString(), snapshot.DebugString());
}

TEST_F(HistoryTest, ThinningKeepsEveryFigureOfASample) {
  v1::Snapshot snapshot = Reading(kStart, 1, 1);
  snapshot.mutable_devices(0)->clear_samples();
  for (int second = 1; second <= 200; ++second)
    (*snapshot.mutable_devices(0)->add_samples() = testing::Full<v1::Sample>())
        .set_end_unix_seconds(kStart + second);
  Add(snapshot);
  const v1::Sample oldest = Disk().samples(0);
  ASSERT_GT(oldest.merged_intervals(), 1);
  std::vector<const google::protobuf::FieldDescriptor*> kept;
  v1::Sample::GetReflection()->ListFields(oldest, &kept);
  // The times of reads and of writes make that of both needless.
  EXPECT_FALSE(oldest.has_latency_seconds());
  EXPECT_EQ(kept.size(), v1::Sample::descriptor()->field_count() - 1) << oldest.DebugString();
}

TEST_F(HistoryTest, AnyOrderWithRepeatsKeepsEveryReadOnce) {
  constexpr int kCount = 300;
  std::vector<int> order(2 * kCount);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::shuffle(order, std::mt19937(1));
  unsigned stored = 0;
  for (const int turn : order) {
    const int index = turn % kCount + 1;
    stored += Add(Reading(kStart + 10 * index, 10, index)).stored_samples();
  }
  EXPECT_EQ(stored, kCount);
  const v1::Device disk = Disk();
  EXPECT_LT(disk.samples_size(), kCount / 2);
  double reads = 0;
  double end = kStart;
  for (const v1::Sample& sample : disk.samples()) {
    EXPECT_DOUBLE_EQ(sample.end_unix_seconds() - sample.duration_seconds(), end);
    end = sample.end_unix_seconds();
    reads += sample.reads_per_second() * sample.duration_seconds();
  }
  EXPECT_NEAR(reads, 10.0 * kCount * (kCount + 1) / 2, 1e-6);
  // The first five minutes are one sample, which remembers their busiest interval.
  EXPECT_EQ(disk.samples(0).peak_iops(), 30);
}

TEST_F(HistoryTest, RetentionIsBounded) {
  v1::Snapshot years = Reading(kStart, 86'400, 1);
  for (int day = 1; day < 2000; ++day)
    *years.mutable_devices(0)->add_samples() =
        Reading(kStart + 86'400 * day, 86'400, 1).devices(0).samples(0);
  Add(years, kStart + 86'400 * 2000);
  const v1::Device disk = Disk();
  EXPECT_EQ(disk.samples_size(), 120 + 288 + 336 + 730);
  EXPECT_EQ(disk.samples().rbegin()->end_unix_seconds(), kStart + 86'400 * 1999);
}

TEST_F(HistoryTest, AnUndatedSnapshotIsDatedAndCountsOnce) {
  v1::Snapshot snapshot = Reading(0, 10, 5);
  snapshot.mutable_devices(0)->mutable_samples(0)->clear_end_unix_seconds();
  EXPECT_EQ(Add(snapshot).stored_samples(), 1);
  EXPECT_EQ(Add(snapshot, kNow + 60).repeated_samples(), 1);
  snapshot.mutable_devices(0)->mutable_drive()->set_kind(v1::DRIVE_KIND_NVME);
  EXPECT_EQ(Add(snapshot, kNow + 120).repeated_samples(), 1);
  EXPECT_EQ(Disk().drive().kind(), v1::DRIVE_KIND_NVME);
  ASSERT_EQ(Disk().samples_size(), 1);
  EXPECT_EQ(Disk().samples(0).end_unix_seconds(), kNow);
}

TEST_F(HistoryTest, ALateSnapshotDoesNotUndoANewerState) {
  Add(MirrorAt(kStart + 20, 1));
  EXPECT_FALSE(store_->Add(MirrorAt(kStart + 10, 0), kNow).value().state_changed);
  EXPECT_EQ(store_->History("a").value().arrays(0).failed_drive_count(), 1);
  EXPECT_TRUE(store_->Add(MirrorAt(kStart + 30, 0), kNow).value().state_changed);
}

TEST_F(HistoryTest, ADescriptionMayReturnToAnEarlierState) {
  double now = kNow;
  for (const int failed : {0, 1, 0}) {
    v1::Snapshot description = MirrorAt(0, failed);
    description.clear_devices();
    Add(description, ++now);
    EXPECT_EQ(store_->History("a").value().arrays(0).failed_drive_count(), failed);
  }
}

// One controller's view of a drive that is called as the controller is.
v1::Snapshot ViewAt(bool is_a, double end, double iops) {
  v1::Snapshot snapshot = Reading(end, 10, iops);
  snapshot.mutable_devices(0)->set_name("A");
  v1::MeasuredController& controller = *snapshot.add_controllers();
  controller.set_name(is_a ? "A" : "B");
  controller.set_partner(is_a ? "B" : "A");
  v1::Sample& sample = *controller.add_samples();
  sample.set_end_unix_seconds(end);
  sample.set_duration_seconds(10);
  sample.add_core_busy_fractions(is_a ? 0.25 : 0);
  return snapshot;
}

TEST_F(HistoryTest, PartnersViewsAddThroughTheTiers) {
  constexpr int kCount = 150;
  for (int index = 1; index <= kCount; ++index) {
    EXPECT_EQ(Add(ViewAt(true, kStart + 10 * index, 100)).stored_samples(), 2);
    EXPECT_EQ(Add(ViewAt(false, kStart + 10 * index, 20)).stored_samples(), 2);
  }
  EXPECT_EQ(Add(ViewAt(false, kStart + 10, 20)).repeated_samples(), 2);
  const v1::Snapshot history = store_->History("a").value();
  const auto& samples = history.devices(0).samples();
  EXPECT_GT(samples[0].merged_intervals(), 1);
  double seconds = 0;
  for (const v1::Sample& sample : samples) {
    EXPECT_DOUBLE_EQ(sample.reads_per_second(), 120);
    seconds += sample.duration_seconds();
  }
  EXPECT_EQ(seconds, 10 * kCount);
  EXPECT_EQ(history.controllers(1).partner(), "A");
  ASSERT_EQ(history.controllers(0).samples_size(), samples.size());
  EXPECT_THAT(history.controllers(0).samples(0).core_busy_fractions(),
              ::testing::ElementsAre(0.25));
}

TEST_F(HistoryTest, ViewsThatArePolledAtOtherMomentsAdd) {
  for (int index = 1; index <= 150; ++index) {
    Add(ViewAt(true, kStart + 10 * index, 100));
    Add(ViewAt(false, kStart + 10 * index + 3, 20));
  }
  // A merged sample may lack the other's 3 s at one end.
  const v1::Device disk = Disk();
  for (const v1::Sample& sample : disk.samples()) EXPECT_NEAR(sample.reads_per_second(), 120, 2);
}

TEST_F(HistoryTest, AControllerFailsAndComesBack) {
  Add(ViewAt(true, kStart, 1));
  v1::Snapshot down = ViewAt(false, kStart + 10, 1);
  *down.add_controllers() = testing::FromText<v1::MeasuredController>("name: 'A' failed: true");
  EXPECT_TRUE(store_->Add(down, kNow).value().state_changed);
  EXPECT_TRUE(store_->History("a").value().controllers(0).failed());
  EXPECT_TRUE(store_->Add(ViewAt(true, kStart + 20, 1), kNow).value().state_changed);
  EXPECT_FALSE(store_->History("a").value().controllers(0).failed());
}

v1::Snapshot RawAt(const std::string& reporter, int second, bool dated) {
  auto snapshot = testing::FromText<v1::Snapshot>(
      "host_name: 'a' counters { name: 'raw' ticks_per_second: 1 }");
  snapshot.mutable_counters(0)->set_reporter(reporter);
  v1::CounterReading& reading = *snapshot.mutable_counters(0)->add_readings();
  if (dated) reading.set_unix_seconds(kStart + second);
  reading.set_clock_ticks(1000 + second);
  reading.set_reads(7 * second);
  return snapshot;
}

TEST_F(HistoryTest, OneRawReadingAPushGivesSamplesAcrossARestart) {
  for (const bool dated : {true, false}) {
    for (const int second : {0, 10, 10, 0, 20}) {
      for (const char* reporter : {"A", "B"}) Add(RawAt(reporter, second, dated), kNow + second);
      store_.reset();
      store_ = Store::Open(folder_, 10).value();
    }
    const v1::Device disk = Disk();
    ASSERT_EQ(disk.samples_size(), 2) << dated;
    for (const v1::Sample& sample : disk.samples()) EXPECT_EQ(sample.reads_per_second(), 2 * 7);
    EXPECT_TRUE(store_->Array("a/raw").ok());
    ASSERT_TRUE(store_->Delete("a").ok());
  }
}

TEST_F(HistoryTest, TheFirstReleasesDatabaseKeepsItsSamplesAndTakesCounters) {
  store_.reset();
  std::filesystem::remove_all(folder_);
  std::filesystem::create_directories(folder_);
  std::ofstream(folder_ + "/history.sqlite", std::ios::binary)
      << std::ifstream("tests/system/released/0.1.0/history.sqlite", std::ios::binary).rdbuf();
  store_ = Store::Open(folder_, 10).value();
  const v1::Snapshot before = store_->History("a").value();
  ASSERT_EQ(before.devices_size(), 4);
  ASSERT_GE(before.devices(0).samples_size(), 120);
  const double end = before.devices(0).samples().rbegin()->end_unix_seconds();
  for (const int second : {0, 10}) Add(RawAt("A", second, false), end + second);
  const v1::Snapshot after = store_->History("a").value();
  EXPECT_EQ(after.devices(0).samples().rbegin()->DebugString(),
            before.devices(0).samples().rbegin()->DebugString());
  EXPECT_EQ(after.devices(4).samples(0).reads_per_second(), 7);
}

TEST_F(HistoryTest, ABadSnapshotLeavesNothing) {
  v1::Snapshot nameless = Reading(kStart, 10, 1);
  nameless.set_host_name("a/b");
  for (const auto& [snapshot, field] : {std::pair{nameless, "host_name"},
                                        {Reading(kStart, 10, -1), "reads_per_second"},
                                        {Reading(2 * kNow, 10, 1), "clock"}}) {
    const absl::Status status = store_->Add(snapshot, kNow).status();
    EXPECT_TRUE(absl::IsInvalidArgument(status)) << status;
    EXPECT_THAT(status.ToString(), HasSubstr(field));
  }
  EXPECT_TRUE(store_->Hosts().value().empty());
}

}  // namespace
}  // namespace stripewise::server::history
