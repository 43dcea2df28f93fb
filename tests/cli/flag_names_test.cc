#include <string>

#include "gmock/gmock.h"
#include "tests/cli/program.h"

namespace stripewise::cli {
namespace {

TEST(FlagNames, AnErrorNamesTheFlagThatWasTyped) {
  const std::string load = " --drive-kind=hdd --iops=10";
  for (const auto& [arguments, start] : std::initializer_list<std::pair<std::string, std::string>>{
           {"predict --raid=raid6 --drive-count=2" + load, "--drive-count: "},
           {"predict --drive-count=4" + load, "--raid: is required"},
           {"predict --raid=raid5 --drive-count=4 --stripe-unit=1" + load, "--stripe-unit: "},
           {"predict --raid=raid5 --drive-count=4 --failed-over" + load,
            "--failed-over: needs --controller-pair"},
           {"predict --raid=raid5 --drive-count=4 --think=1ms" + load,
            "--think: goes with --outstanding, not with --iops"},
           {"predict --raid=raid5 --drive-count=4 --iops=10",
            "the drive: needs --drive-kind, --drive-service"},
           {"predict --raid=raid5 --drive-count=4 --drive-kind=hdd --jobs=2",
            "the load: needs --iops or --outstanding"},
           {"plan --iops=10 --max-price-ratio=0.5", "--max-price-ratio: must be"},
           {"serve --tls-writers=a", "--tls-writers needs --tls-client-ca"}}) {
    const Outcome outcome = RunProgram(arguments);
    EXPECT_EQ(outcome.exit_code, 2) << arguments;
    EXPECT_THAT(outcome.err, ::testing::StartsWith("stripewise: " + start));
  }
}

TEST(FlagNames, AFileKeepsItsOwnNameAndFields) {
  WriteScratchFile(
      "level", "array { level: RAID_LEVEL_RAID6 drive_count: 2 drive { kind: DRIVE_KIND_HDD } }");
  ExpectRefusal("predict level --iops=10", "level with the flags: scenario.array.drive_count: ");
  ExpectRefusal("predict level --iops=10 --drive-count=3", "stripewise: --drive-count: ");
}

TEST(FlagNames, AReportHasFlagsWhereJsonHasFields) {
  WriteScratchFile(
      "lone.txtpb",
      R"(devices { name: "sda" samples { reads_per_second: 50 read_latency_seconds: 0.01 } })");
  EXPECT_THAT(RunProgram("advise lone.txtpb").out,
              ::testing::HasSubstr("give --raid=LEVEL and --drive-count=N"));
  EXPECT_THAT(RunProgram("advise lone.txtpb --format=json").out,
              ::testing::HasSubstr("give `stated.level` and `stated.drive_count`"));
}

}  // namespace

}  // namespace stripewise::cli
