// calibrate, and predict with its model, through the real program.

#include <string>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/cli/program.h"

namespace stripewise::cli {
namespace {

using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::StartsWith;

constexpr char kHeader[] =
    "drive_kind,raid,drive_count,pattern,request_bytes,read_fraction,outstanding,iops\n";

// Four equal queues of 10 ms with N requests deliver 4 N / (0.01 (N + 3)).
double Iops(int outstanding) { return 400.0 * outstanding / (outstanding + 3); }

std::string Row(int outstanding, const std::string& iops) {
  return "hdd,raid0,4,random,4096,1," + std::to_string(outstanding) + "," + iops + "\n";
}

class Calibrate : public ::testing::Test {
 protected:
  Calibrate() {
    std::string table = kHeader;
    for (const int depth : {1, 2, 4, 16, 32}) table += Row(depth, std::to_string(Iops(depth)));
    WriteScratchFile("runs.csv", table);
  }
};

TEST_F(Calibrate, WritesAModelThatPredictsALoadItHasNotSeen) {
  for (const std::string path : {"model", "model.txtpb", "model.binpb"}) {
    const Outcome fit = RunProgram("calibrate runs.csv --output=" + path);
    ASSERT_EQ(fit.exit_code, 0) << fit.err;
    EXPECT_THAT(fit.out,
                ContainsRegex("^[^\n]*RAID0, 4 x HDD[^\n]*\n  error [^\n]*cross-validated"));
    const Outcome outcome = RunProgram("predict --outstanding=8 --format=json --model=" + path);
    ASSERT_EQ(outcome.exit_code, 0) << outcome.err;
    EXPECT_NEAR(JsonNumber(outcome.out, "/iops"), Iops(8), 0.1 * Iops(8));
  }
  EXPECT_THAT(ReadScratchFile("model"), StartsWith("{"));
  EXPECT_THAT(ReadScratchFile("model.txtpb"), HasSubstr("array {"));
  EXPECT_THAT(RunProgram("predict --model=model --outstanding=8 --raid=8+2 --drive-count=12").out,
              ContainsRegex("^[^\n]*8\\+2, 12 x HDD.*EXTRAPOLATES"));
}

TEST_F(Calibrate, PredictsEveryRowOfATableInOrder) {
  ASSERT_EQ(RunProgram("calibrate runs.csv --output=model.json").exit_code, 0);
  WriteScratchFile("ask.csv", kHeader + Row(24, "") + Row(3, "") + Row(3, ""));
  const Outcome outcome = RunProgram("predict --model=model.json --runs=ask.csv --format=json");
  ASSERT_EQ(outcome.exit_code, 0) << outcome.err;
  EXPECT_NEAR(JsonNumber(outcome.out, "/runs/0/iops"), Iops(24), 0.1 * Iops(24));
  EXPECT_NEAR(JsonNumber(outcome.out, "/runs/1/latency_seconds"), 0.015, 0.0015);
  EXPECT_EQ(JsonText(outcome.out, "/runs/2/name"), "ask.csv:4");
  EXPECT_EQ(JsonText(outcome.out, "/runs/3"), "absent");
}

TEST_F(Calibrate, ATableNeedsNoModel) {
  const Outcome outcome = RunProgram("predict --runs=runs.csv --drive-service=10ms --format=json");
  ASSERT_EQ(outcome.exit_code, 0) << outcome.err;
  EXPECT_NEAR(JsonNumber(outcome.out, "/runs/0/iops"), 100, 0.1);
}

TEST_F(Calibrate, NamesBadInputAndKeepsTheOldModel) {
  WriteScratchFile("kept.json", "older content");
  WriteScratchFile("bad.csv", kHeader + Row(1, "100") + "hdd,raid6,2,random,4096,1,1,100\n");
  ExpectRefusal("calibrate bad.csv --output=kept.json", "bad.csv:3");
  EXPECT_EQ(ReadScratchFile("kept.json"), "older content");
  ExpectRefusal("predict --runs=bad.csv", "bad.csv:3");
  ExpectRefusal("predict --runs=runs.csv --iops=5", "--iops");
  ExpectRefusal("predict --model=kept.json --iops=5", "kept.json");
  ExpectRefusal("calibrate runs.csv --output=./runs.csv", "one of the inputs");
  ExpectRefusal("calibrate runs.csv --output=.", "--output");
}

}  // namespace
}  // namespace stripewise::cli
