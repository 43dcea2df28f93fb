// Logs that a script or a terminal added to: times in its own spelling, and other tools' output.

#include <string>
#include <string_view>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/collectors/support.h"

namespace stripewise::collectors {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::Not;

// 500 reads apart.
constexpr const char* kFirstRow = "   8  0 sda 100 0 800 200 0 0 0 0 0 100 200\n";
constexpr const char* kSecondRow = "   8  0 sda 600 0 4800 1200 0 0 0 0 0 1000 1200\n";

constexpr const char* kReport = R"(avg-cpu:  %user   %nice %system %iowait  %steal   %idle
           0.47    0.00    0.24    0.18    0.00   99.11

Device r/s w/s rkB/s wkB/s r_await w_await %util
sda 50.00 0.00 200.00 0.00 2.00 0.00 9.00

)";

std::string Stamped(std::string_view stamp, std::string_view lines) {
  std::string text;
  for (const char c : lines) {
    if (text.empty() || text.back() == '\n') text += stamp;
    text += c;
  }
  return text;
}

TEST(ScriptedLogs, ATimeMayComeBeforeEveryLine) {
  for (const auto& [first, second] :
       {std::pair{"Mar 14 10:00:00 ", "Mar 14 10:00:10 "},
        {"2024-03-14 10:00:00\t", "2024-03-14 10:00:10\t"},
        {"[10:00:00]", "[10:00:10]"},
        {"[2024-03-14 10:00:00.250] ", "[2024-03-14 10:00:10.250] "},
        {"03/14/24 10:00:00 AM | ", "03/14/24 10:00:10 AM | "},
        {"Thu Mar 14 10:00:00 CET 2024: ", "Thu Mar 14 10:00:10 CET 2024: "},
        {"1700000000 ", "1700000010 "}}) {
    for (const std::string& text :
         {Stamped(first, kFirstRow) + Stamped(second, kSecondRow),
          Stamped(first, absl::StrCat("Linux 6.1.0 (host)\n\n", kReport)) +
              Stamped(second, kReport)}) {
      SCOPED_TRACE(text);
      const v1::Snapshot snapshot = Collect(text);
      EXPECT_EQ(OnlySample(snapshot).reads_per_second(), 50);
      EXPECT_EQ(OnlySample(snapshot).duration_seconds(), 10);
      EXPECT_THAT(snapshot.warnings(), Not(Contains(HasSubstr("skipped"))));
    }
  }
}

TEST(ScriptedLogs, SecondsSince1970MayBeLabelledOrInAFinerUnit) {
  for (const auto& [before, after] : {std::pair{"=== ", " ==="},
                                      {"# ", ""},
                                      {"timestamp: ", ""},
                                      {"time=", ""},
                                      {"@", ""},
                                      {"", "000"},
                                      {"", "000000000"},
                                      {"TS ", ".0 2023-11-14 22:13:20"}}) {
    const v1::Sample sample =
        OnlySample(Collect(absl::StrCat(before, "1700000000", after, "\n", kFirstRow, before,
                                        "1700000010", after, "\n", kSecondRow)));
    EXPECT_EQ(sample.reads_per_second(), 50) << before << after;
    EXPECT_EQ(sample.end_unix_seconds(), 1700000010);
  }
  EXPECT_THAT(
      Refused(absl::StrCat("size: 1700000000\n", kFirstRow, "size: 1700000010\n", kSecondRow)),
      HasSubstr("lack times"));
}

TEST(ScriptedLogs, ACommentMayGiveTheTimeOfAScrape) {
  std::string text;
  for (const int seconds : {0, 10}) {
    absl::StrAppend(&text, "# ", 1700000000 + seconds, "\n");
    for (const char* name : {"reads_completed", "writes_completed", "read_bytes", "written_bytes",
                             "read_time_seconds", "write_time_seconds"}) {
      absl::StrAppendFormat(&text, "# HELP node_disk_%s_total Since 00:00:00.\n", name);
      absl::StrAppendFormat(&text, "node_disk_%s_total{device=\"sda\"} %d\n", name, 50 * seconds);
    }
  }
  EXPECT_EQ(OnlySample(Collect(text)).reads_per_second(), 50);
}

TEST(ScriptedLogs, ReadingsMayBeDaysApartWhenTheirDatesAreUnambiguous) {
  // 2024 is a leap year.
  for (const auto& [first, second] :
       {std::pair{"2024-02-28 10:00:00", "2024-03-01 10:00:10"},
        {"Wed Feb 28 10:00:00 CET 2024", "Fri Mar  1 10:00:10 CET 2024"},
        {"Wed 28 Feb 2024 10:00:00 AM EST", "Fri 01 Mar 2024 10:00:10 AM EST"}}) {
    EXPECT_EQ(OnlySample(Collect(absl::StrCat(first, "\n", kFirstRow, second, "\n", kSecondRow)))
                  .duration_seconds(),
              (2 * 86400) + 10)
        << first;
  }
  // From "date -u -d @1700000010".
  EXPECT_EQ(OnlySample(Collect(absl::StrCat("Tue Nov 14 22:13:20 UTC 2023\n", kFirstRow,
                                            "Tue Nov 14 22:13:30 UTC 2023\n", kSecondRow)))
                .end_unix_seconds(),
            1700000010);
}

TEST(ScriptedLogs, OldIostatsTimeWithoutADatePassesMidnight) {
  EXPECT_EQ(OnlySample(Collect(absl::StrCat("Time: 11:59:55 PM\n", kReport, "Time: 12:00:05 AM\n",
                                            kReport)))
                .duration_seconds(),
            10);
}

TEST(ScriptedLogs, TheLinesOfScriptAreNoTimesOfReports) {
  const v1::Snapshot snapshot =
      Collect(absl::StrCat("Script started on 2024-03-14 10:00:00+00:00 [TERM=\"xterm\"]\n",
                           kReport, kReport, "Script done on 2024-03-14 10:00:11+00:00\n"));
  EXPECT_THAT(snapshot.warnings(), ::testing::ElementsAre(HasSubstr("left out the first report")));
}

TEST(ScriptedLogs, OtherTablesBetweenIostatsReportsCostAWarning) {
  for (const char* other :
       {"Filesystem: rBlk_nor/s wBlk_nor/s ops/s\nserver:/a 1.00 2.00 3.00\n",
        "Filesystem: rBlk_nor/s wBlk_nor/s ops/s\nserver:/a/long/name\n   1.00 2.00 3.00\n",
        "   total used free\nMem: 15892 1234 14658\nSwap: 0 0 0\n"}) {
    const v1::Snapshot snapshot = Collect(absl::StrCat(kReport, other, kReport, other));
    EXPECT_EQ(snapshot.devices_size(), 1) << other;
    EXPECT_EQ(OnlySample(snapshot).reads_per_second(), 50);
    EXPECT_THAT(snapshot.warnings(), Contains(HasSubstr("in:7: skipped a line")));
  }
}

}  // namespace
}  // namespace stripewise::collectors
