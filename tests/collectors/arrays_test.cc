// The readers of arrays' replies, on the inputs that also seed their fuzzing.

#include <string>
#include <vector>

#include "base/strings.h"
#include "collectors/anonymize.h"
#include "gmock/gmock.h"
#include "tests/collectors/support.h"

namespace stripewise::collectors {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

std::string Replies(const std::string& name) {
  return Value(ReadFile("tests/fuzz/corpus/capture/" + name));
}

v1::Snapshot FromReplies(std::vector<std::string> names) {
  for (std::string& name : names) name.insert(0, "tests/fuzz/corpus/capture/");
  return Value(CollectPaths(names));
}

template <class Entries>
v1::Sample SoleSample(const Entries& entries, std::string_view name) {
  const auto entry = Named(entries, name);
  EXPECT_EQ(entry.samples_size(), 1) << name;
  return entry.samples().empty() ? v1::Sample() : entry.samples(0);
}

TEST(PowerVault, GivesTheLayout) {
  const v1::Snapshot snapshot = Collect(Replies("powervault/layout.json"));
  const v1::MeasuredController a = Named(snapshot.controllers(), "A");
  EXPECT_EQ(a.partner(), "B");
  EXPECT_EQ(a.cache_bytes(), 0x1p32);
  EXPECT_EQ(Named(a.ports(), "A0").bytes_per_second(), 1600e6);
  EXPECT_EQ(Named(a.ports(), "A1").bytes_per_second(), 1250e6);
  EXPECT_TRUE(Named(a.ports(), "A2").has_bytes_per_second());
  EXPECT_TRUE(Named(snapshot.controllers(), "B").failed());
  const v1::Array group = Named(snapshot.arrays(), "mdata");
  EXPECT_EQ(group.level(), v1::RAID_LEVEL_RAID5);
  EXPECT_EQ(group.stripe_unit_bytes(), 65536);
  EXPECT_EQ(group.failed_drive_count(), 1);
  EXPECT_EQ(group.maintenance(), v1::MAINTENANCE_REBUILD);
  EXPECT_EQ(group.members(2).role(), v1::Member::ROLE_FAILED);
  EXPECT_TRUE(group.cache().set_to_write_back() && !group.cache().write_back());
  EXPECT_EQ(Named(snapshot.devices(), "disk_01.00").drive().rotational_latency_seconds(), 0.003);
  EXPECT_THAT(Named(snapshot.devices(), "logs").lower_devices(), ElementsAre("mdata"));
}

TEST(PowerVault, OneReplyGivesItsPresentIntervalWithAWarning) {
  const v1::Snapshot snapshot = Collect(Replies("powervault/first.json"));
  const v1::Sample sample = SoleSample(snapshot.controllers(), "A");
  // Three quarters of all requests so far were reads, and half of those hits.
  EXPECT_DOUBLE_EQ(sample.reads_per_second(), 150);
  EXPECT_DOUBLE_EQ(sample.write_bytes_per_second(), 50 * 8192);
  EXPECT_DOUBLE_EQ(sample.read_hits_per_second(), 75);
  EXPECT_EQ(sample.duration_seconds(), 10);
  EXPECT_EQ(sample.busy_fraction(), 0.2);
  EXPECT_THAT(snapshot.warnings(), ElementsAre(HasSubstr("since the counters were reset")));
}

TEST(PowerVault, WithoutAPresentIntervalTheMeansHaveNoProcessorLoad) {
  const v1::Snapshot snapshot =
      Collect(Replaced(Replies("powervault/first.json"), "1699999990", "0"));
  EXPECT_EQ(SoleSample(snapshot.controllers(), "A").reads_per_second(), 30'000 / 1000);
  EXPECT_FALSE(SoleSample(snapshot.controllers(), "A").has_busy_fraction());
}

TEST(PowerVault, TwoRepliesGiveTheirDifferenceInAnyOrder) {
  const v1::Snapshot snapshot = FromReplies({"powervault/second.json", "powervault/layout.json",
                                             "powervault/first.json", "powervault/first.json"});
  const v1::Sample sample = SoleSample(snapshot.controllers(), "A");
  EXPECT_EQ(sample.reads_per_second(), 100);
  EXPECT_EQ(sample.writes_per_second(), 500);
  EXPECT_EQ(sample.busy_fraction(), 0.4);
  EXPECT_EQ(sample.dirty_fraction(), 0.5);
  EXPECT_EQ(SoleSample(snapshot.devices(), "mdata").writes_per_second(), 50);
  EXPECT_EQ(SoleSample(snapshot.devices(), "mdata").write_latency_seconds(), 0.009);
  EXPECT_EQ(Named(snapshot.devices(), "mdata").kind(), v1::DEVICE_KIND_CONTROLLER_VOLUME);
  EXPECT_THAT(snapshot.warnings(), ElementsAre());
}

TEST(ArrayReplies, DamageIsNamed) {
  const std::string good = Replies("powervault/first.json");
  EXPECT_THAT(Refused(Replaced(good, "\"iops\": 80", "\"iops\": -80")),
              HasSubstr("in:2: \"iops\""));
  EXPECT_THAT(Refused(Replaced(good, "load\": 20", "load\": 200")),
              HasSubstr("in:1: \"cpu-load\""));
  EXPECT_THAT(Refused(Replaced(good, "\"iops\": 80,", "\"iops\": 80")), HasSubstr("in:2:"));
  EXPECT_THAT(Collect(good.substr(0, good.size() - 30)).warnings(),
              ::testing::Contains(HasSubstr("in:2: left out a reply that is cut short")));
  EXPECT_THAT(Refused(R"({"status": [{"object-name": "status", "response-type": "Error",
                                      "response": "Invalid sessionkey"}]})"),
              HasSubstr("Invalid sessionkey"));
  EXPECT_THAT(Refused(Replaced(Replies("e_series/analysed.json"), "100.0", "null")),
              HasSubstr("in:1: has no value for \"readIOps\""));
  EXPECT_THAT(Refused(Replaced(good, "1700000000", "1700000000000")), HasSubstr("not in seconds"));
  const std::string raw = Replies("e_series/raw.json");
  EXPECT_THAT(Refused(raw + Replaced(raw, "\"one\"", "\"two\"")), HasSubstr("in:7: \"arrayId\""));
}

TEST(ESeries, RawReadingsGiveIntervals) {
  const v1::Snapshot snapshot = FromReplies({"e_series/raw.json", "e_series/layout.json"});
  const v1::Sample controller = SoleSample(snapshot.controllers(), "B");
  EXPECT_EQ(controller.reads_per_second(), 200);
  EXPECT_EQ(controller.read_misses_per_second(), 150);
  EXPECT_THAT(controller.core_busy_fractions(), ElementsAre(0.3, 0.1));
  // In 20 s, two controllers found the drive idle for 28 s of 40.
  const v1::Sample drive = SoleSample(snapshot.devices(), "01A0");
  EXPECT_DOUBLE_EQ(drive.busy_fraction(), 12.0 / 20);
  EXPECT_DOUBLE_EQ(drive.read_latency_seconds(), 0.008);
  EXPECT_DOUBLE_EQ(drive.mean_seek_bytes(), 250 * 4096);
  const v1::Array group = Named(snapshot.arrays(), "vg1");
  EXPECT_EQ(group.level(), v1::RAID_LEVEL_RAID10);
  EXPECT_EQ(group.drive_count(), 4);
  EXPECT_EQ(group.owner(), "B");
  EXPECT_THAT(Named(snapshot.devices(), "lun1").lower_devices(), ElementsAre("vg1"));
  // Its volumes' 1,000 reads of 2 ms and 3,000 of 6 ms.
  EXPECT_EQ(SoleSample(snapshot.devices(), "vg1").reads_per_second(), 200);
  EXPECT_DOUBLE_EQ(SoleSample(snapshot.devices(), "vg1").read_latency_seconds(), 0.005);
}

TEST(ESeries, AnalysedStatisticsAreInMebibytesAndMilliseconds) {
  const v1::Sample sample =
      SoleSample(Collect(Replies("e_series/analysed.json")).controllers(), "A");
  EXPECT_EQ(sample.duration_seconds(), 30);
  EXPECT_EQ(sample.read_bytes_per_second(), 2 << 20);
  EXPECT_EQ(sample.mirrored_bytes_per_second(), 1 << 20);
  EXPECT_EQ(sample.read_latency_seconds(), 0.004);
  EXPECT_THAT(sample.core_busy_fractions(), ElementsAre(0.25, 0.75));
}

TEST(Spdk, PollsGiveCoresThreadsAndBdevs) {
  const v1::Snapshot snapshot = FromReplies({"spdk/polls.json", "spdk/raid.json"});
  const v1::Sample controller = SoleSample(snapshot.controllers(), "spdk");
  EXPECT_THAT(controller.core_busy_fractions(), ElementsAre(0.75, 0.25));
  EXPECT_EQ(Named(controller.threads(), "poll0").busy_fraction(), 800.0 / 2000);
  const v1::Sample bdev = SoleSample(snapshot.devices(), "r0");
  EXPECT_EQ(bdev.reads_per_second(), 200);
  EXPECT_EQ(bdev.read_latency_seconds(), 0.005);
  EXPECT_EQ(bdev.busy_fraction(), 0.5);
  // Range 1 has bars that end at 5, 6, 7 and 8 ticks, and range 2 at 10, 12, 14 and 16.
  ASSERT_EQ(bdev.latency_buckets_size(), 2);
  EXPECT_EQ(bdev.latency_buckets(0).upper_seconds(), 0.006);
  EXPECT_EQ(bdev.latency_buckets(0).per_second(), 150);
  EXPECT_EQ(bdev.latency_buckets(1).upper_seconds(), 0.014);
  const v1::Array raid = Named(snapshot.arrays(), "r0");
  EXPECT_EQ(raid.level(), v1::RAID_LEVEL_RAID5);
  EXPECT_EQ(raid.owner(), "spdk");
  EXPECT_EQ(raid.failed_drive_count(), 1);
  EXPECT_EQ(raid.members(1).name(), "missing-1");
  EXPECT_THAT(Named(snapshot.devices(), "lv0").lower_devices(), ElementsAre("r0"));
  EXPECT_THAT(snapshot.warnings(), ElementsAre());
}

TEST(Swordfish, DatedResourcesGiveIntervals) {
  const std::string text = Replies("swordfish/volume.json");
  const v1::Snapshot snapshot = Collect(text);
  const v1::Sample sample = SoleSample(snapshot.devices(), "Volumes/7");
  EXPECT_EQ(sample.reads_per_second(), 200);
  EXPECT_EQ(sample.read_bytes_per_second(), 200 * 8192);
  EXPECT_EQ(sample.read_misses_per_second(), 150);
  EXPECT_DOUBLE_EQ(sample.read_latency_seconds(), 5.5 / 2000);
  EXPECT_EQ(Named(snapshot.arrays(), "Volumes/7").members(1).name(), "Drives/1");
  EXPECT_EQ(Named(snapshot.arrays(), "Volumes/7").owner(), "Controllers/0");
  EXPECT_THAT(Refused(Replaced(text, "PT1H3.5S", "1:00:03")),
              HasSubstr("in:4: \"ReadIORequestTime\""));

  const size_t second = text.find("1700000010");
  WriteScratch("v.1700000000.json", text.substr(11, second - 11));
  WriteScratch("v.1700000010.json", text.substr(second + 11));
  EXPECT_EQ(Value(CollectPaths({ScratchFolder()})).DebugString(), snapshot.DebugString());
}

TEST(RawCounters, AreConvertedAfterAllFilesInAnyEncoding) {
  for (const int second : {10, 20, 30}) {
    for (const std::string reporter : {"A", "B"}) {
      v1::Snapshot part;
      v1::CounterSeries& series = *part.add_counters();
      series.set_name("d");
      series.set_reporter(reporter);
      series.add_readings()->set_unix_seconds(second);
      series.mutable_readings(0)->set_reads(second * second);
      WriteScratch(Concat(reporter, second),
                   reporter == "A" ? part.SerializeAsString() : OneLine(part));
    }
  }
  const v1::Snapshot snapshot = Value(collectors::CollectFiles(
      {ScratchFolder()}, {.since_unix_seconds = 20, .until_unix_seconds = 30}));
  EXPECT_EQ(SoleSample(snapshot.devices(), "d").reads_per_second(), 2 * (900 - 400) / 10);
  EXPECT_THAT(Refused("counters { name: 'd' width_bits: 3 }"),
              HasSubstr("in: counters[0].width_bits"));
}

TEST(Anonymize, HidesControllersThatAreNamedAfterHosts) {
  v1::Snapshot snapshot = Collect(R"(controllers { name: "filer-east" partner: "B" }
                                     arrays { name: "r" owner: "filer-east" })");
  Anonymize(snapshot);
  EXPECT_EQ(snapshot.controllers(0).name(), "host1");
  EXPECT_EQ(snapshot.controllers(0).partner(), "B");
  EXPECT_EQ(snapshot.arrays(0).owner(), "host1");
}

}  // namespace
}  // namespace stripewise::collectors
