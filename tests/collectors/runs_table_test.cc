#include <string>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/collectors/support.h"

namespace stripewise::collectors {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::StartsWith;

constexpr char kHeader[] =
    "drive_kind,raid,drive_count,pattern,request_bytes,read_fraction,outstanding,iops,"
    "latency_seconds\n";
constexpr char kRow[] = "hdd,raid5,8,random,4096,1,4,357.8,0.01118\n";

std::string Table(const std::string& rows) { return kHeader + rows; }

TEST(RunsTable, ReadsEveryColumnByItsName) {
  const v1::Snapshot snapshot = Collect(
      "p99_seconds,iops,jobs,span_bytes,stripe_unit_bytes,latency_seconds,outstanding,"
      "read_fraction,request_bytes,pattern,drive_count,raid,drive_kind\n"
      "9ms,1.5e4,2,100GB,64KiB,0.002,32,70%,8192,sequential,24,8+2,NVMe\n");
  ASSERT_EQ(snapshot.runs_size(), 1);
  EXPECT_TRUE(snapshot.warnings().empty());
  EXPECT_EQ(OneLine(snapshot.runs(0)),
            "name: \"in:2\" pattern: PATTERN_SEQUENTIAL request_bytes: 8192 read_fraction: 0.7 "
            "jobs: 2 outstanding: 32 iops: 15000 latency_seconds: 0.002 p99_seconds: 0.009 "
            "span_bytes: 100000000000 array { level: RAID_LEVEL_SPREAD drive_count: 24 "
            "stripe_unit_bytes: 65536 drive { kind: DRIVE_KIND_NVME } data_units: 8 "
            "parity_units: 2 }");
}

TEST(RunsTable, NeedsNoResultsAndNoLayout) {
  const v1::Run empty = Collect(Table("ssd,single,1,random,4096,0,1,,\n")).runs().at(0);
  EXPECT_EQ(empty.iops(), 0);
  EXPECT_FALSE(empty.has_latency_seconds());
  const v1::Run bare =
      Collect("pattern,request_bytes,read_fraction,outstanding\nrandom,512,1,3").runs().at(0);
  EXPECT_EQ(bare.outstanding(), 3);
  EXPECT_EQ(bare.array().level(), v1::RAID_LEVEL_UNSPECIFIED);
}

TEST(RunsTable, HasALimitOfLines) {
  const std::string table = Table(kRow) + std::string(250'000, '\n') + kRow;
  EXPECT_THAT(CollectBytes("in", table).status().ToString(),
              ::testing::HasSubstr("in:250001: a runs table may have 250000 lines"));
}

TEST(RunsTable, KeepsEqualRowsWithinAndAcrossFiles) {
  const std::string first = WriteScratch("a.csv", Table(kRow) + kRow);
  const std::string second = WriteScratch("b.csv", Table(kRow));
  const v1::Snapshot snapshot = Value(CollectPaths({first, second}));
  ASSERT_EQ(snapshot.runs_size(), 3);
  EXPECT_EQ(snapshot.runs(1).name(), first + ":3");
  EXPECT_EQ(snapshot.runs(2).name(), second + ":2");
  EXPECT_EQ(Value(CollectPaths({first, first})).runs_size(), 2);
}

TEST(RunsTable, ReadsWhatASpreadsheetSaves) {
  const v1::Snapshot snapshot = Collect(
      "\xEF\xBB\xBFPool \"B\r\n\r\n"
      "Notes;Pattern;Request bytes;Read fraction;Outstanding;IOPS;Latency (seconds);\r\n"
      "\"one; \"\"two\"\"\r\nthree\";Random;4.096;0,5;16;12.345,6;1,3E-03;\r\n"
      "a note alone;;;;;;;\r\n"
      ";Random;4 096;1;1;106,132;n/a;\r\n");
  ASSERT_EQ(snapshot.runs_size(), 2);
  EXPECT_EQ(snapshot.runs(0).request_bytes(), 4096);
  EXPECT_EQ(snapshot.runs(0).iops(), 12345.6);
  EXPECT_EQ(snapshot.runs(0).latency_seconds(), 0.0013);
  EXPECT_EQ(snapshot.runs(1).name(), "in:7");
  EXPECT_EQ(snapshot.runs(1).iops(), 106.132);
  EXPECT_THAT(snapshot.warnings(), ElementsAre("in:3: ignored unknown columns: \"Notes\""));
}

TEST(RunsTable, ReadsMarkdown) {
  const std::string text = kHeader + Replaced("-,-,-,-,-,-,-,-,-\n", "-", ":---") + kRow;
  EXPECT_EQ(Collect(Replaced(text, ",", " | ")).runs().at(0).iops(), 357.8);
}

TEST(RunsTable, TakesNoRowForAShellPrompt) {
  EXPECT_EQ(Collect("notes,pattern,request_bytes,outstanding,read_fraction\n"
                    "me@nas,random,4096,1,70%\n")
                .runs_size(),
            1);
}

TEST(RunsTable, ReadsTablesJoinedEndToEnd) {
  EXPECT_EQ(Collect(Table(kRow) + Table(kRow)).runs().at(1).name(), "in:4");
}

TEST(RunsTable, DoesNotGuessAtADecimalMark) {
  const std::string header = "pattern;request_bytes;read_fraction;outstanding;iops\n";
  EXPECT_THAT(Refused(header + "random;4096;1;1;7.529\n"),
              StartsWith("in:2: iops: \"7.529\" could be 7.529 or 7529"));
  EXPECT_EQ(Collect(header + "random;4096;0.5;1;7.529\n").runs().at(0).iops(), 7.529);
  EXPECT_EQ(Collect(header + "random;4096;0,5;1;7.529\n").runs().at(0).iops(), 7529);
  EXPECT_THAT(Refused(header + "random;4,096;0,5;1;75\n"), HasSubstr("less than a sector"));
}

TEST(RunsTable, NamesTheLineAndColumnAtFault) {
  const auto with = [](const char* from, const char* to) {
    const std::string odd = Replaced(kRow, from, to);
    EXPECT_THAT(Refused(Table(odd)), StartsWith("in:2: "));
    const v1::Snapshot snapshot = Collect(Table(kRow) + odd + kRow);
    EXPECT_EQ(snapshot.runs_size(), 2);
    return snapshot.warnings().empty() ? "" : snapshot.warnings(0);
  };
  EXPECT_THAT(with("raid5", "raid7"), StartsWith("in:3: raid: \"raid7\""));
  EXPECT_THAT(with("raid5", ""), StartsWith("in:3: raid: is empty"));
  EXPECT_THAT(with("357.8", "NaN"), StartsWith("in:3: iops: "));
  EXPECT_THAT(with("357.8", "-1"), StartsWith("in:3: iops: "));
  EXPECT_THAT(with(",1,4,", ",70,4,"), StartsWith("in:3: read_fraction: "));
  EXPECT_THAT(with(",1,4,", ",1,2.5,"), StartsWith("in:3: outstanding: "));
  EXPECT_THAT(with("4096", "0"), StartsWith("in:3: request_bytes: "));
  EXPECT_THAT(with("357.8", "357,8"), StartsWith("in:3: has 10 cells"));
  EXPECT_THAT(with(",0.01118", ""), StartsWith("in:3: has 8 cells"));
  EXPECT_THAT(Refused(Table(kRow) + "\"" + kRow), StartsWith("in:3: a quote"));
  EXPECT_THAT(Refused(Replaced(Table(kRow), "outstanding", "depth")), HasSubstr("no outstanding"));
  EXPECT_THAT(Refused(Replaced(Table(kRow), "latency_seconds", "IOPS")), HasSubstr("two columns"));
  EXPECT_THAT(Refused(kHeader), HasSubstr("no rows"));
}

}  // namespace
}  // namespace stripewise::collectors
