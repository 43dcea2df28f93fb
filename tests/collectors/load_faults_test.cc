// Kinds of fault that other readers of load statistics have had, each across the formats that can
// show it. The inputs are synthetic unless they are fixtures.

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "collectors/node_exporter/node_metrics.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/collectors/support.h"

namespace stripewise::collectors {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;

// The fields of diskstats after the name.
using Counters = std::array<uint64_t, 11>;
constexpr Counters kStep = {100, 0, 800, 300, 50, 0, 1600, 400, 0, 600, 700};
constexpr Counters kStart = {9000, 0, 9000, 9000, 9000, 0, 9000, 9000, 0, 9000, 9000};

Counters Stepped(Counters counters) {
  for (size_t at = 0; at < counters.size(); ++at) {
    counters[at] = (counters[at] + kStep[at]) % (uint64_t{1} << 32U);
  }
  return counters;
}

// Ten seconds apart.
std::string Readings(const std::vector<Counters>& readings) {
  std::string text;
  int seconds = 0;
  for (const Counters& counters : readings) {
    absl::StrAppend(&text, "TS ", seconds += 10, "\n8 0 sda ", absl::StrJoin(counters, " "), "\n");
  }
  return text;
}

v1::Sample FirstSample(const std::string& text) {
  return Named(Collect(text).devices(), "sda").samples().at(0);
}

TEST(LoadFaults, AnyOneCounterMayWrap) {
  const std::string unwrapped = FirstSample(Readings({kStart, Stepped(kStart)})).DebugString();
  for (const size_t field : {0, 2, 3, 4, 6, 7, 9, 10}) {
    Counters before = kStart;
    before[field] = UINT32_MAX - 20;
    EXPECT_EQ(FirstSample(Readings({before, Stepped(before)})).DebugString(), unwrapped) << field;
  }
}

TEST(LoadFaults, AnyOneCounterThatFallsFarFromItsLimitIsAReset) {
  for (const size_t field : {0, 2, 3, 4, 6, 7, 9, 10}) {
    Counters reset = Stepped(kStart);
    reset[field] = 5;
    const v1::Snapshot snapshot = Collect(Readings({kStart, reset, Stepped(reset)}));
    const v1::Device device = Named(snapshot.devices(), "sda");
    ASSERT_EQ(device.samples_size(), 1) << field;
    EXPECT_EQ(device.samples(0).reads_per_second(), 10);
    EXPECT_THAT(snapshot.warnings(), Contains(HasSubstr("reset")));
  }
}

// sysstat prints a counter's fall as 2^64 or 2^32 over the interval.
TEST(LoadFaults, AnOverflowInSysstatsOutputCostsOnlyThatDevicesInterval) {
  const std::string sound = "10.00 40.00 2.00 5.00";
  for (const char* overflow :
       {"3689348814741910528.00 40.00 0.00 5.00", "858993459.20 40.00 0.00 5.00",
        "10.00 1844674407370955264.00 2.00 5.00", "10.00 40.00 2.00 85899345.76"}) {
    for (const std::string& text :
         {absl::StrCat("$ iostat -xy 5\nDevice r/s rkB/s r_await %util w/s\n", "sda ", sound,
                       " 0.00\ndm-3 ", overflow, " 0.00\n\nsda ", sound, " 0.00\ndm-3 ", sound,
                       " 0.00\n"),
          absl::StrCat("10:00:00 DEV tps rkB/s await %util\n10:00:05 sda ", sound,
                       "\n10:00:05 dm-3 ", overflow, "\n10:00:10 sda ", sound, "\n10:00:10 dm-3 ",
                       sound, "\n")}) {
      const v1::Snapshot snapshot = Collect(text);
      EXPECT_EQ(Named(snapshot.devices(), "sda").samples_size(), 2) << text;
      const v1::Device device = Named(snapshot.devices(), "dm-3");
      ASSERT_EQ(device.samples_size(), 1) << text;
      EXPECT_EQ(device.samples(0).reads_per_second(), 10);
      EXPECT_THAT(snapshot.warnings(), Contains(HasSubstr("reset")));
    }
  }
}

TEST(LoadFaults, ATimeThatWrappedDuringAFioRunIsUnwrapped) {
  const std::string json = Fixture("fio_mixed.json");
  EXPECT_EQ(Collect(Replaced(json, "\"read_ticks\" : 4842",
                             absl::StrCat("\"read_ticks\" : ", 4842 - (int64_t{1} << 32U))))
                .DebugString(),
            Collect(json).DebugString());
}

TEST(LoadFaults, ASectorIs512BytesOnADriveWithLargerOnes) {
  const std::string sysfs =
      "/sys/block/sda/queue/logical_block_size:4096\n/sys/block/sda/queue/hw_sector_size:4096\n"
      "/sys/block/sda/queue/rotational:1\n";
  for (const std::string& load :
       {Readings({kStart, Stepped(kStart)}),
        std::string("Device: r/s w/s rsec/s wsec/s await\nsda 10.00 0.00 80.00 0.00 1.00\n"),
        std::string(
            "10:00:00 DEV tps rd_sec/s await %util\n10:00:10 sda 10.00 80.00 1.00 1.00\n")}) {
    EXPECT_EQ(FirstSample(sysfs + load).read_bytes_per_second(), 80 * 512) << load;
  }
}

TEST(LoadFaults, DaysBetweenTwoClockTimesAreNotTakenForSeconds) {
  const std::string text = Readings({kStart, Stepped(kStart)});
  const auto dated = [&text](const char* first, const char* second) {
    return Replaced(Replaced(text, "TS 10", first), "TS 20", second);
  };
  EXPECT_EQ(FirstSample(dated("31.12.23 23:59:55", "01.01.24 00:00:05")).duration_seconds(), 10);
  EXPECT_THAT(Refused(dated("14.03.24 23:59:55", "17.03.24 00:00:05")), HasSubstr("lack times"));
}

TEST(LoadFaults, BusyTimesOfDifferentKernelsCostAWarning) {
  for (const char* name : {"iostat_extended.txt", "iostat.json", "sar.txt", "sadf.json"}) {
    const std::string text = Fixture(name);
    const std::string older = Replaced(text, Collect(text).kernel_release(), "4.16.0");
    const auto warns = Contains(HasSubstr("busy times may not be comparable"));
    EXPECT_THAT(Collect(older + text).warnings(), warns) << name;
    EXPECT_THAT(Value(CollectPaths({WriteScratch("a", older), WriteScratch("b", text)})).warnings(),
                warns);
    EXPECT_THAT(Collect(text + text).warnings(), ::testing::Not(warns));
  }
}

TEST(LoadFaults, ADeviceWithoutTimesKeepsItsRates) {
  for (const std::string& text : {
           Readings({{}, {100, 0, 800}}),
           std::string(
               "Device r/s w/s rkB/s r_await aqu-sz %util\nsda 10.0 0.0 40.0 0.0 0.0 0.0\n"),
           std::string("10:00:00 DEV tps rkB/s await %util\n10:00:10 sda 10.0 40.0 0.0 0.0\n"),
           std::string(R"({"sysstat": {"hosts": [{"statistics": [{"disk": [{"disk_device": "sda",
               "r/s": 10, "w/s": 0, "rkB/s": 40, "r_await": 0, "util": 0}]}]}]}})"),
       }) {
    v1::Sample sample = FirstSample(text);
    sample.clear_duration_seconds();
    sample.clear_write_bytes_per_second();
    sample.clear_merges_per_second();
    EXPECT_EQ(OneLine(sample), "reads_per_second: 10 read_bytes_per_second: 40960");
  }
}

TEST(LoadFaults, IostatNeedsNoColumnButRatesAndALatency) {
  const std::vector<std::string> titles = {"rkB/s", "wkB/s", "w_await", "svctm",   "aqu-sz",
                                           "d/s",   "f/s",   "%util",   "rareq-sz"};
  for (unsigned chosen = 0; chosen < 1U << titles.size(); ++chosen) {
    std::string header = "Device w/s";
    std::string row = "sda 2.00";
    for (size_t at = 0; at < titles.size(); ++at) {
      if ((chosen >> at & 1U) == 0) continue;
      absl::StrAppend(&header, " ", titles[at]);
      absl::StrAppend(&row, " 7.00");
    }
    const v1::Sample sample =
        FirstSample(absl::StrCat(header, " r_await r/s\n", row, " 4.00 10.00\n"));
    ASSERT_EQ(sample.reads_per_second(), 10) << header;
    ASSERT_EQ(sample.read_latency_seconds(), 0.004) << header;
  }
}

TEST(LoadFaults, DecimalCommasInSadfsJsonAreReadAndBlamedOnTheLocale) {
  const std::string clean = Fixture("sadf.json");
  const v1::Snapshot snapshot = Collect(Replaced(clean, ".", ","));
  EXPECT_EQ(snapshot.devices().at(0).DebugString(), Collect(clean).devices(0).DebugString());
  EXPECT_THAT(snapshot.warnings(), Contains(HasSubstr("locale")));
}

TEST(LoadFaults, FiosKeysGiveItsUnitsWhateverItsVersionSays) {
  const std::string in_nanoseconds = Fixture("fio_mixed.json");
  const v1::Run fine = Collect(in_nanoseconds).runs().at(0);
  const v1::Run coarse = Collect(Replaced(in_nanoseconds, "lat_ns", "lat")).runs().at(0);
  EXPECT_DOUBLE_EQ(coarse.latency_seconds(), 1000 * fine.latency_seconds());
  EXPECT_DOUBLE_EQ(coarse.p99_seconds(), 1000 * fine.p99_seconds());
  EXPECT_DOUBLE_EQ(Collect(Replaced(in_nanoseconds, "io_kbytes", "x")).runs().at(0).request_bytes(),
                   1024 * fine.request_bytes());
}

TEST(LoadFaults, TextAroundFiosJsonIsQuoted) {
  const std::string json = Fixture("fio_mixed.json");
  const std::string message = "fio: io_u error on file {a}: Input/output error\n";
  for (const std::string& text : {message + json, json + message}) {
    const v1::Snapshot snapshot = Collect(text);
    EXPECT_EQ(snapshot.runs().at(0).DebugString(), Collect(json).runs(0).DebugString());
    EXPECT_THAT(snapshot.warnings(), Contains(HasSubstr("io_u error")));
  }
}

TEST(LoadFaults, OneFailedFioJobCostsOnlyItsOwnRun) {
  std::string json = Fixture("fio_groups.json");
  const std::string no_error = "\"error\" : 0";
  json.replace(json.rfind(no_error), no_error.size(), "\"error\" : 5");
  const v1::Snapshot snapshot = Collect(json);
  EXPECT_EQ(snapshot.runs_size(), 1);
  EXPECT_THAT(snapshot.warnings(), Contains(HasSubstr("left out after, which ended with error 5")));
}

TEST(LoadFaults, FioMayRepeatAnyKey) {
  const std::string json = Fixture("fio_mixed.json");
  const std::string repeats =
      Replaced(Replaced(json, R"("percentile" : {)", R"("percentile" : {"0.00": 0, "0.00": 0,)"),
               R"("job options" : {)", R"("job options" : {"iodepth": "99",)");
  EXPECT_EQ(Collect(repeats).DebugString(), Collect(json).DebugString());
}

// As a reader of Prometheus's own API feeds them: by name, in no set order.
TEST(LoadFaults, TheKernelsVersionDoesNotHideTheExportersThatInflatesBytes) {
  Scrape scrape;
  scrape.Add({.name = "node_uname_info", .labels = {{"version", "#1 SMP"}}, .value = 1});
  for (const std::string_view name : NodeMetricNames()) {
    scrape.Add({.name = std::string(name),
                .labels = {{"device", "sda"}, {"version", "1.3.1"}},
                .value = name.starts_with("node_time") ? 2.0 : 1.0});
  }
  ScrapeSeries series;
  series.Add(scrape);
  EXPECT_THAT(Value(series.ToSnapshot({.name = "in"})).warnings(),
              Contains(HasSubstr("eight times")));
}

}  // namespace
}  // namespace stripewise::collectors
