// Expected values are fio's own figures, or follow from its command line.

#include <string>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/collectors/support.h"

namespace stripewise::collectors {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;

// Synthetic, in fio 2's units: 1,000 reads of 4 KiB in 10 s, at 20 ms each.
std::string Job(const std::string& more) {
  return R"({"jobname": "j", "groupid": 0, "error": 0, )" + more + R"(
    "read": {"io_bytes": 4000, "iops": 100, "runtime": 10000, "lat": {"mean": 20000},
      "clat": {"mean": 19000, "percentile": {"99.000000": 50000, "0.00": 0, "0.00": 0}}},
    "write": {"io_bytes": 0, "iops": 0, "runtime": 0}})";
}

std::string FioJson(const std::string& jobs, const std::string& disks = "") {
  return R"({"fio version": "fio-2.17", "jobs": [)" + jobs + R"(], "disk_util": [)" + disks +
         "]}\n";
}

constexpr const char* kOptions =
    R"("job options": {"rw": "randread", "ioengine": "libaio", "iodepth": "2", "size": "2Gi"},)";

TEST(Fio, ReadsARealMixedRun) {
  const v1::Snapshot snapshot = Collect(Fixture("fio_mixed.json"));
  ASSERT_EQ(snapshot.runs_size(), 1);
  const v1::Run& run = snapshot.runs(0);
  const double reads = 102873;
  const double writes = 44196;
  EXPECT_EQ(run.name(), "in: mixed");
  EXPECT_EQ(run.target(), "vda");
  EXPECT_EQ(run.pattern(), v1::PATTERN_RANDOM);
  EXPECT_EQ(run.jobs(), 2);
  EXPECT_EQ(run.outstanding(), 8);
  EXPECT_NEAR(run.iops(), (reads + writes) / 2.001, 1e-3);
  EXPECT_NEAR(run.read_fraction(), reads / (reads + writes), 1e-6);
  EXPECT_NEAR(run.request_bytes(), 4096, 1e-3);
  EXPECT_NEAR(run.latency_seconds(), (reads * 97707.7e-9 + writes * 132760.5e-9) / (reads + writes),
              1e-9);
  EXPECT_GE(run.p99_seconds(), 692224e-9);  // The reads' own.
  EXPECT_LE(run.p99_seconds(), 937984e-9);  // The writes' own.
  EXPECT_EQ(run.span_bytes(), 16 << 20);
  EXPECT_FALSE(run.buffered() || run.throttled());
  const v1::Sample disk = Named(run.devices(), "vda").samples().at(0);
  EXPECT_DOUBLE_EQ(disk.read_latency_seconds(), 4.842 / 94349);
  EXPECT_DOUBLE_EQ(disk.busy_fraction(), 0.89322382);
  EXPECT_FALSE(disk.has_read_bytes_per_second());
  EXPECT_TRUE(snapshot.warnings().empty());
}

TEST(Fio, SumsJobsThatRanTogetherAndSplitsAtAStonewall) {
  const v1::Snapshot snapshot = Collect(Fixture("fio_groups.json"));
  ASSERT_EQ(snapshot.runs_size(), 2);
  EXPECT_EQ(snapshot.runs(0).outstanding(), 3);  // Synchronous jobs, whatever their iodepth.
  EXPECT_NEAR(snapshot.runs(0).iops(), (3604 + 4564 + 4113) / 1.001, 1e-3);
  EXPECT_EQ(snapshot.runs(0).pattern(), v1::PATTERN_SEQUENTIAL);
  for (const v1::Device& device : snapshot.runs(0).devices()) EXPECT_EQ(device.name(), "host");
  EXPECT_TRUE(snapshot.runs(1).throttled());
  EXPECT_EQ(snapshot.runs(1).read_fraction(), 0);
  EXPECT_THAT(snapshot.warnings(), Contains(HasSubstr("in:1: text outside the JSON: \"note:")));
  EXPECT_THAT(snapshot.warnings(), Contains(HasSubstr("left out disk_util")));
}

TEST(Fio, JoinsGroupsThatHadNoTimeToRunInTurn) {
  const std::string job = Job(kOptions + std::string(R"("elapsed": 11,)"));
  const std::string report = FioJson(job + "," + Replaced(job, "\"groupid\": 0", "\"groupid\": 1"));
  EXPECT_EQ(Collect(report).runs().at(0).iops(), 200);
  EXPECT_EQ(Collect(Replaced(report, ": 11,", ": 21,")).runs_size(), 2);
}

TEST(Fio, KeepsTheLastCompleteStatus) {
  const std::string text = Fixture("fio_status.json");
  const v1::Snapshot whole = Collect(text);
  ASSERT_EQ(whole.runs_size(), 1);
  EXPECT_EQ(whole.runs(0).iops(), 19.990005);
  const v1::Snapshot cut = Collect(text.substr(0, text.size() - 500));
  EXPECT_EQ(cut.runs().at(0).iops(), 20.624008);
  EXPECT_THAT(cut.warnings(), Contains(HasSubstr("cut short")));
}

TEST(Fio, KeepsARepeatedRunThatWasAppended) {
  const std::string first = Fixture("fio_mixed.json");
  EXPECT_EQ(Collect(first + Replaced(first, "1797865935249", "1797865995249")).runs_size(), 2);
}

TEST(Fio, ReadsTheUnitsOfFio2) {
  const v1::Run run = Collect(FioJson(Job(kOptions))).runs().at(0);
  EXPECT_EQ(run.request_bytes(), 4096);
  EXPECT_DOUBLE_EQ(run.latency_seconds(), 0.02);
  EXPECT_EQ(run.p99_seconds(), 0.05);
  EXPECT_EQ(run.span_bytes(), 2e9);
  EXPECT_TRUE(run.buffered());
}

TEST(Fio, AllowsForARateThatFio2RoundedDown) {
  const std::string report = FioJson(Job(kOptions));
  // 1,009 reads of 4 KiB in 10 s, and then 1,000 of a mean size that is no power of two.
  EXPECT_EQ(Collect(Replaced(report, "4000", "4036")).runs().at(0).request_bytes(), 4096);
  EXPECT_EQ(Collect(Replaced(report, "4000", "4250")).runs().at(0).request_bytes(), 4352);
}

TEST(Fio, DoesNotGuessThePattern) {
  const std::string report = FioJson(Job(kOptions));
  EXPECT_EQ(Collect(Replaced(report, "randread", " RandRead")).runs().at(0).pattern(),
            v1::PATTERN_RANDOM);
  const v1::Snapshot strided = Collect(Replaced(report, "randread", "read:1m"));
  EXPECT_EQ(strided.runs().at(0).pattern(), v1::PATTERN_UNSPECIFIED);
  EXPECT_THAT(strided.warnings(), Contains(HasSubstr("pattern is unspecified")));
}

TEST(Fio, HeedsTheShareOfRandomRequests) {
  for (const auto& [percent, pattern] : {std::pair{"100", v1::PATTERN_RANDOM},
                                         {"0", v1::PATTERN_SEQUENTIAL},
                                         {"40", v1::PATTERN_UNSPECIFIED}}) {
    const std::string option = R"("percentage_random": ")" + std::string(percent) + R"(", "rw")";
    EXPECT_EQ(Collect(FioJson(Job(Replaced(kOptions, "\"rw\"", option)))).runs().at(0).pattern(),
              pattern);
  }
}

TEST(Fio, TakesTheMixOfAUnifiedReportFromItsOptions) {
  const std::string unified =
      Replaced(Replaced(FioJson(Job(kOptions)), "\"read\"", "\"mixed\""), "\"write\"", "\"x\"");
  EXPECT_EQ(Collect(unified).DebugString(), Collect(FioJson(Job(kOptions))).DebugString());
  const v1::Snapshot mixed =
      Collect(Replaced(unified, "randread", R"(randrw", "rwmixwrite": "25)"));
  EXPECT_EQ(mixed.runs().at(0).iops(), 100);
  EXPECT_EQ(mixed.runs().at(0).read_fraction(), 0.75);
  EXPECT_THAT(mixed.warnings(), Contains(HasSubstr("from the options")));
  EXPECT_THAT(Refused(Replaced(unified, "randread", "randtrim")),
              HasSubstr("unified_rw_reporting"));
}

TEST(Fio, TakesTheFirstDeviceAsTheTargetOfASingleFile) {
  const std::string job = Job(Replaced(kOptions, "\"rw\"", R"("filename": "f", "rw")"));
  const std::string disks = R"({"name": "dm-0", "read_ios": 9, "write_ios": 0},
                               {"name": "sda", "read_ios": 9, "write_ios": 0})";
  EXPECT_EQ(Collect(FioJson(job, disks)).runs().at(0).target(), "dm-0");
}

TEST(Fio, InfersTheDepthWhenNoOptionsAreRecorded) {
  const v1::Snapshot snapshot = Collect(FioJson(Job("")));
  EXPECT_EQ(snapshot.runs().at(0).outstanding(), 2);  // 100 a second for 20 ms each.
  EXPECT_THAT(snapshot.warnings(), Contains(HasSubstr("from rate and latency")));
  EXPECT_THAT(snapshot.warnings(), Contains(HasSubstr("no options, so the pattern")));
}

TEST(Fio, FindsAnUntimedArrayUnderAVolume) {
  const std::string disks = R"(
    {"name": "dm-0", "read_ios": 1200, "write_ios": 0, "aggr_read_ios": 1200},
    {"name": "md0", "read_ios": 1200, "write_ios": 0, "read_ticks": 0, "util": 0, "aggr_read_ios": 600},
    {"name": "sda", "read_ios": 720, "write_ios": 0, "read_ticks": 7200, "util": 50},
    {"name": "sdb", "read_ios": 480, "write_ios": 0, "read_ticks": 4800, "util": 40})";
  const std::string job = Job(Replaced(kOptions, "\"rw\"", R"("ramp_time": "2s", "rw")"));
  const v1::Snapshot snapshot = Collect(FioJson(job, disks));
  const v1::Run& run = snapshot.runs().at(0);
  EXPECT_EQ(run.target(), "dm-0");
  EXPECT_EQ(Named(run.devices(), "sda").samples().at(0).reads_per_second(), 720 / 12);
  const v1::Sample array = Named(run.devices(), "md0").samples().at(0);
  EXPECT_FALSE(array.has_read_latency_seconds() || array.has_busy_fraction());
  EXPECT_EQ(OneLine(snapshot.arrays().at(0)),
            R"(name: "md0" drive_count: 2 members { name: "sda" } members { name: "sdb" })");

  const v1::Snapshot with_other_disk =
      Collect(FioJson(job, disks + R"(, {"name": "sdz", "read_ios": 5, "write_ios": 0})"));
  EXPECT_EQ(with_other_disk.arrays().at(0).drive_count(), 2);
  EXPECT_EQ(with_other_disk.runs().at(0).target(), "");
}

TEST(Fio, KeepsClientsApartAndIgnoresTheirTotal) {
  const std::string jobs = Job(R"("hostname": "a",)") + "," + Job(R"("hostname": "b",)") + "," +
                           Replaced(Job(""), "\"j\"", "\"All clients\"");
  const v1::Snapshot snapshot = Collect(Replaced(FioJson(jobs), "\"jobs\"", "\"client_stats\""));
  ASSERT_EQ(snapshot.runs_size(), 2);
  EXPECT_EQ(snapshot.runs(1).name(), "in: b:j");
  EXPECT_EQ(snapshot.runs(1).iops(), 100);
}

TEST(Fio, RefusesWhatItCannotUse) {
  const std::string report = FioJson(Job(kOptions));
  EXPECT_THAT(Refused(Replaced(report, "20000", "-20000")),
              HasSubstr("job \"j\": \"mean\" is negative"));
  EXPECT_THAT(Refused(Replaced(report, "20000", "nan")),
              HasSubstr("in:2: not valid JSON at \"nan"));
  EXPECT_THAT(Refused(Replaced(report, "20000", "20000,5")), HasSubstr("in:2: a decimal comma"));
  EXPECT_THAT(Refused(report.substr(0, 200)), HasSubstr("cut short"));
  EXPECT_THAT(Refused(Replaced(report, "\"error\": 0", "\"error\": 5")),
              HasSubstr("without error"));
  EXPECT_THAT(Refused("3;fio-3.33;job;0;0;4000\n"), HasSubstr("terse line is cut short"));
  EXPECT_THAT(Refused("fio: engine not loadable\n"), HasSubstr("no JSON (\"fio: engine not"));
}

}  // namespace
}  // namespace stripewise::collectors
