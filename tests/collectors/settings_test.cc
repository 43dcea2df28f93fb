// What the diagnoses need beyond reads and writes. The inputs are synthetic.

#include <string>

#include "absl/strings/str_format.h"
#include "gmock/gmock.h"
#include "tests/collectors/support.h"

namespace stripewise::collectors {
namespace {

TEST(SideWork, DiscardsFlushesAndMergesComeFromIostatAndFromDiskstats) {
  const std::string iostat =
      "Device r/s rrqm/s r_await w/s wrqm/s w_await d/s d_await f/s f_await aqu-sz %util\n"
      "sda 10.0 1.0 5.0 20.0 2.0 5.0 30.0 4.0 40.0 2.0 0.35 30.0\n";
  const std::string diskstats =
      "1700000000\n8 0 sda 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0\n"
      "1700000010\n8 0 sda 100 10 800 500 200 20 1600 1000 0 3000 3500 300 0 900 1200 400 800\n";
  for (const std::string& text : {iostat, diskstats}) {
    const v1::Sample sample = OnlySample(text);
    EXPECT_DOUBLE_EQ(sample.merges_per_second(), 3);
    EXPECT_DOUBLE_EQ(sample.discards_per_second(), 30);
    EXPECT_DOUBLE_EQ(sample.discard_latency_seconds(), 0.004);
    EXPECT_DOUBLE_EQ(sample.flushes_per_second(), 40);
    EXPECT_DOUBLE_EQ(sample.flush_latency_seconds(), 0.002);
  }
}

TEST(Settings, ComeFromSysfs) {
  const v1::Snapshot snapshot = Collect(
      "/sys/block/sda/queue/scheduler:[none] mq-deadline\n/sys/block/sda/queue/nomerges:2\n"
      "/sys/block/sda/queue/physical_block_size:4096\n/sys/block/sda/sda1/start:63\n");
  EXPECT_EQ(OneLine(Named(snapshot.devices(), "sda").settings()),
            "physical_block_bytes: 4096 scheduler: \"none\" no_merges: 2");
  EXPECT_EQ(Named(snapshot.devices(), "sda1").settings().start_bytes(), 63 * 512);
}

TEST(Settings, AControlGroupsLimitsBelongToTheNumberedDevice) {
  const std::string line =
      "/sys/fs/cgroup/a.slice/b/io.max:8:16 rbps=max wbps=1048576 riops=max wiops=max\n";
  const v1::Device device = Collect(line).devices(0);
  EXPECT_THAT(device.name(), ::testing::AnyOf("sdb", "dev8-16"));
  EXPECT_EQ(OneLine(device.settings()),
            "throttles { group: \"a.slice/b\" writes: true bytes_per_second: 1048576 }");
  EXPECT_THAT(Refused(Replaced(line, "1048576", "1M?")), ::testing::HasSubstr("in:1"));
}

// A day of seconds, in which reads take 5 ms, but 800 ms for two minutes.
TEST(LongLogs, KeepAShortStallApartFromItsNeighbours) {
  constexpr int kStallStart = 40'003;
  std::string log;
  long milliseconds = 0;
  for (int second = 0; second <= 86'400; ++second) {
    milliseconds += second > kStallStart && second <= kStallStart + 120 ? 8000 : 50;
    absl::StrAppendFormat(&log, "%d\n8 0 sda %d 0 0 %d 0 0 0 0 0 0 0\n", 1'700'000'000 + second,
                          10 * second, milliseconds);
  }
  const v1::Device device = Collect(log).devices(0);
  double stalled = 0;
  for (const v1::Sample& sample : device.samples())
    stalled += sample.read_latency_seconds() > 0.79 ? sample.duration_seconds() : 0;
  EXPECT_LE(device.samples_size(), 4096);
  EXPECT_EQ(stalled, 120);

  const v1::Snapshot period = Value(collectors::CollectFiles(
      {WriteScratch("day", log)},
      {.since_unix_seconds = 1.7e9 + kStallStart, .until_unix_seconds = 1.7e9 + kStallStart + 30}));
  EXPECT_EQ(period.devices(0).samples_size(), 30);
  EXPECT_DOUBLE_EQ(period.devices(0).samples(0).read_latency_seconds(), 0.8);
}

}  // namespace
}  // namespace stripewise::collectors
