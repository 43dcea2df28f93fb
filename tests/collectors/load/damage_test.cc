// Logs with a damaged line or cut columns. Every interval has the same load, so any sample that is
// kept must have it.

#include <algorithm>
#include <cmath>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/strings.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/collectors/support.h"

namespace stripewise::collectors {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

constexpr int kReports = 4;

// sda has 120 reads of 8 KiB at 4.25 ms and 30 writes of 16 KiB at 12.75 ms, and is 57.25% busy.
// sdb has twice the requests.
std::string WideIostat() {
  std::string text = "$ iostat -xty 5\n";
  for (int report = 1; report <= kReports; ++report) {
    absl::StrAppend(
        &text, absl::StrFormat("2024-03-14T10:00:%02d+00:00\n", 5 * report),
        R"(Device            r/s     rkB/s r_await     w/s     wkB/s w_await  aqu-sz  %util
sda            120.00    960.00    4.25   30.00    480.00   12.75    0.89  57.25
sdb            240.00   1920.00    4.25   60.00    960.00   12.75    1.78  57.25

)");
  }
  return text;
}

std::string SplitIostat() {
  std::string text = "$ iostat -xty --pretty 5\n";
  for (int report = 1; report <= kReports; ++report) {
    absl::StrAppend(&text, absl::StrFormat("2024-03-14T10:00:%02d+00:00\n", 5 * report),
                    R"(     r/s     rkB/s r_await Device
  120.00    960.00    4.25 sda
  240.00   1920.00    4.25 sdb

     w/s     wkB/s w_await Device
   30.00    480.00   12.75 sda
   60.00    960.00   12.75 sdb

  aqu-sz  %util Device
    0.89  57.25 sda
    1.78  57.25 sdb

)");
  }
  return text;
}

// By their bytes, 150 requests split into 120 reads and 30 writes.
std::string SarLog(bool has_sdb) {
  std::string text =
      "10:00:00          DEV       tps     rkB/s     wkB/s    aqu-sz     await     %util\n";
  for (int report = 1; report <= kReports; ++report) {
    const std::string time = absl::StrFormat("10:00:%02d", 5 * report);
    text += time + "          sda    150.00    960.00    240.00      0.89      5.95     57.25\n";
    if (has_sdb)
      text += time + "          sdb    300.00   1920.00    480.00      1.78      5.95     57.25\n";
  }
  return text;
}

std::string JsonLog() {
  std::string text = "$ iostat -xty -o JSON 5\n{\"sysstat\": {\"hosts\": [{\"statistics\": [\n";
  for (int report = 1; report <= kReports; ++report) {
    text += absl::StrFormat(R"( {
  "timestamp": "2024-03-14T10:00:%02d+00:00",
  "disk": [
   {"disk_device": "sda", "r/s": 120, "w/s": 30, "r_await": 4.25, "w_await": 12.75, "util": 57.25},
   {"disk_device": "sdb", "r/s": 240, "w/s": 60, "r_await": 4.25, "w_await": 12.75, "util": 57.25}
  ]
 }%s
)",
                            5 * report, report < kReports ? "," : "");
  }
  return text + "]}]}}\n";
}

std::string SadfLog() {
  std::string text = "# hostname;interval;timestamp;DEV;tps;rkB/s;wkB/s;await;%util\n";
  for (int report = 1; report <= kReports; ++report) {
    const std::string start = absl::StrFormat("h;5;2024-03-14 10:00:%02d UTC;", 5 * report);
    absl::StrAppend(&text, start, "sda;150.00;960.00;240.00;5.95;57.25\n", start,
                    "sdb;300.00;1920.00;480.00;5.95;57.25\n");
  }
  return text;
}

std::string DiskstatsLog(bool stamps_each_row) {
  std::string text;
  for (int second = 100; second <= 100 + 5 * kReports; second += 5) {
    const std::string time = absl::StrCat(1700000000 + second);
    if (!stamps_each_row) text += time + "\n";
    for (const int n : {second, 2 * second}) {
      text += absl::StrFormat("%s8 %d sd%c %d 0 %d %d %d 0 %d 0 0 0 0\n",
                              stamps_each_row ? time + " " : "", n == second ? 0 : 16,
                              n == second ? 'a' : 'b', 120 * n, 1920 * n, 510 * n, 30 * n, 960 * n);
    }
  }
  return text;
}

std::string ExporterLog() {
  std::string text;
  for (int second = 100; second <= 100 + 5 * kReports; second += 5) {
    for (const auto& [name, rate] : {std::pair{"io_time_seconds", 0.5725},
                                     {"read_bytes", 960 * 1024},
                                     {"read_time_seconds", 0.51},
                                     {"reads_completed", 120},
                                     {"write_time_seconds", 0.0},
                                     {"writes_completed", 30},
                                     {"written_bytes", 480 * 1024}}) {
      // The kernel counts whole milliseconds.
      text += absl::StrFormat("node_disk_%s_total{device=\"sda\"} %.4f\n", name, rate * second);
    }
    text += absl::StrCat("node_time_seconds ", 1700000000 + second, "\n");
  }
  return text;
}

std::string GstatLog() {
  std::string text;
  for (int report = 1; report <= kReports; ++report) {
    text += R"(dT: 5.000s  w: 5.000s
 L(q)  ops/s    r/s   kBps   ms/r    w/s   kBps   ms/w   %busy Name
    1    150    120    960   4.25     30    480  12.75   57.25  sda
    2    300    240   1920   4.25     60    960  12.75   57.25  sdb
)";
  }
  return text;
}

void ExpectOnlyTrueFigures(const v1::Snapshot& snapshot) {
  for (const v1::Device& device : snapshot.devices()) {
    ASSERT_TRUE(device.name() == "sda" || device.name() == "sdb") << device.name();
    const double scale = device.name() == "sda" ? 1 : 2;
    for (const v1::Sample& sample : device.samples()) {
      const auto is_true = [](bool has, double value, double truth) {
        return !has || std::abs(value / truth - 1) < 3e-4;
      };
      EXPECT_TRUE(
          is_true(true, sample.reads_per_second(), 120 * scale) &&
          is_true(true, sample.writes_per_second(), 30 * scale) &&
          is_true(sample.has_duration_seconds(), sample.duration_seconds(), 5) &&
          is_true(sample.has_read_bytes_per_second(), sample.read_bytes_per_second(),
                  960 * 1024 * scale) &&
          is_true(sample.has_read_latency_seconds(), sample.read_latency_seconds(), 4.25e-3) &&
          is_true(sample.has_write_latency_seconds(), sample.write_latency_seconds(), 12.75e-3) &&
          is_true(sample.has_latency_seconds(), sample.latency_seconds(), 5.95e-3) &&
          is_true(sample.has_mean_outstanding(), sample.mean_outstanding(), 0.89 * scale) &&
          is_true(sample.has_busy_fraction(), sample.busy_fraction(), 0.5725))
          << device.name() << " " << OneLine(sample);
    }
  }
}

std::vector<std::string> LinesOf(const std::string& text) {
  std::vector<std::string> lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) lines.push_back(line);
  return lines;
}

std::string TextOf(const std::vector<std::string>& lines) {
  std::string text;
  for (const std::string& line : lines) text += line + "\n";
  return text;
}

TEST(DamagedLog, AnyOneLineCostsOnlyTheIntervalsBesideIt) {
  for (const std::string& clean :
       {WideIostat(), SplitIostat(), SarLog(true), SarLog(false), JsonLog(), SadfLog(),
        DiskstatsLog(false), DiskstatsLog(true), ExporterLog(), GstatLog()}) {
    ASSERT_EQ(Named(Collect(clean).devices(), "sda").samples_size(), kReports) << clean;
    const std::vector<std::string> lines = LinesOf(clean);
    // The first lines hold the prompt, or the only titles.
    for (size_t at = 2; at < lines.size(); ++at) {
      if (lines[at].empty()) continue;
      std::string middle = lines[at];
      middle.replace(middle.size() / 2, 2, "?!");
      for (const std::string& damaged :
           {middle, "?!" + lines[at].substr(2), std::string("?! 7 ?!")}) {
        std::vector<std::string> changed = lines;
        changed[at] = damaged;
        // A name with other letters is another device.
        if (lines[at].starts_with("sd") && damaged.starts_with("?!") && damaged.size() > 9)
          continue;
        SCOPED_TRACE(TextOf(changed));
        const v1::Snapshot snapshot = Collect(TextOf(changed));
        ExpectOnlyTrueFigures(snapshot);
        EXPECT_GE(Named(snapshot.devices(), "sda").samples_size(), kReports - 2);
        if (HasFailure()) return;
      }
    }
  }
}

TEST(DamagedLog, TheWarningKeepsTheLineAndTheReason) {
  std::vector<std::string> lines = LinesOf(WideIostat());
  lines[8] = Replaced(lines[8], "4.25", "nan");
  lines[13] = Replaced(lines[13], "4.25", "");
  const v1::Snapshot snapshot = Collect(TextOf(lines));
  EXPECT_EQ(Named(snapshot.devices(), "sda").samples_size(), 2);
  EXPECT_EQ(Named(snapshot.devices(), "sdb").samples_size(), 4);
  EXPECT_THAT(snapshot.warnings(),
              ElementsAre(::testing::AllOf(HasSubstr("in:9: r_await is \"nan\""),
                                           HasSubstr("left out, with 1 more"))));
  EXPECT_THAT(Refused(Replaced(WideIostat(), "4.25", "nan")), HasSubstr("in:4: r_await"));
}

TEST(DamagedLog, ProseIsPassedOver) {
  for (const std::string& clean : {WideIostat(), SplitIostat(), SarLog(true), GstatLog()}) {
    const std::vector<std::string> lines = LinesOf(clean);
    for (const char* prose : {"Any ideas?", "Device sda has high r/s all day", "sda shows 100 IOPS",
                              "\n10:00:07 is when it stalls", "nvme0n1p1 is fine"}) {
      for (size_t at = 2; at <= lines.size(); ++at) {
        if (!::stripewise::Contains(lines[at - 1], "sdb") ||
            !::stripewise::Contains(lines[at - 1], "57.25"))
          continue;
        std::vector<std::string> changed = lines;
        changed.insert(changed.begin() + static_cast<int>(at), prose);
        SCOPED_TRACE(TextOf(changed));
        const v1::Snapshot snapshot = Collect(TextOf(changed));
        ExpectOnlyTrueFigures(snapshot);
        EXPECT_EQ(Named(snapshot.devices(), "sdb").samples_size(), kReports);
        if (HasFailure()) return;
      }
    }
  }
  const v1::Snapshot marked =
      Collect(Replaced(WideIostat(), "1.78  57.25", "1.78  57.25 <-- slow"));
  EXPECT_EQ(Named(marked.devices(), "sdb").samples_size(), kReports);
}

TEST(DamagedLog, AnAverageOfAPartitionIsNoTimeOfDay) {
  const v1::Snapshot snapshot = Collect(Replaced(
      SarLog(false) +
          "Average:          sda    150.00    960.00    240.00      0.89      5.95     57.25\n",
      "sda", "nvme0n1p1"));
  EXPECT_EQ(Named(snapshot.devices(), "nvme0n1p1").samples_size(), kReports);
  EXPECT_THAT(snapshot.warnings(), ElementsAre(HasSubstr("split into reads and writes")));
}

TEST(DamagedLog, TheProcessorsTableGoesOnAfterADamagedTime) {
  const v1::Snapshot snapshot = Collect(R"(10:00:00 CPU %user %system %iowait %idle
10:00:05 all 10.00 0.00 0.00 90.00
10:0?:?? all 10.00 0.00 0.00 90.00
10:00:15 all 10.00 0.00 0.00 90.00
10:00:20 all 10.00 0.00 0.00 90.00
)");
  ASSERT_EQ(snapshot.controllers().at(0).samples_size(), 3);
  EXPECT_FALSE(snapshot.controllers(0).samples(1).has_duration_seconds());
  EXPECT_THAT(snapshot.warnings(), Contains(HasSubstr("in:3: skipped")));
}

TEST(CutColumns, NoWidthGivesAWrongFigureOrGoesUnsaid) {
  for (const std::string& clean : {WideIostat(), SarLog(true), GstatLog()}) {
    const std::vector<std::string> lines = LinesOf(clean);
    const size_t full_width = std::ranges::max(lines, {}, &std::string::size).size();
    // gstat's names stand two columns past their title.
    for (size_t width = 40; width < full_width - (clean == GstatLog() ? 1 : 0); ++width) {
      std::vector<std::string> cut = lines;
      for (std::string& line : cut) line = line.substr(0, width);
      SCOPED_TRACE(TextOf(cut));
      const absl::StatusOr<v1::Snapshot> snapshot = CollectBytes("in", TextOf(cut));
      if (snapshot.ok()) {
        ExpectOnlyTrueFigures(*snapshot);
        EXPECT_THAT(snapshot->warnings(), Contains(HasSubstr("are cut")));
      } else {
        EXPECT_THAT(Refusal(snapshot.status()), HasSubstr("are cut"));
      }
      if (HasFailure()) return;
    }
  }
}

TEST(CutColumns, RowsThatGrepLeftWithoutTitlesAreNamed) {
  EXPECT_THAT(Refused("sda 0.00 1.00 2.00 3.00 4.00 5.00 6.00 7.00 8.00 9.00 10.00 11.00 12.00\n"),
              HasSubstr("as when grep drops them"));
}

TEST(IostatCommand, TheFilesNameOrALaterPromptTellsOfTheFirstReport) {
  const std::string bare = WideIostat().substr(WideIostat().find('\n') + 1);
  for (const auto& [name, samples] :
       {std::pair{"log/iostat -xty 5 4", 4}, {"sos/iostat_-xty_5_4", 4}, {"iostat_today", 3}})
    EXPECT_EQ(Named(Value(CollectBytes(name, bare)).devices(), "sda").samples_size(), samples)
        << name;
  const std::string again = "$ iostat -xt 5\n" + Replaced(bare, "T10", "T11");
  EXPECT_EQ(Named(Collect(WideIostat() + again).devices(), "sda").samples_size(), 7);
}

}  // namespace
}  // namespace stripewise::collectors
