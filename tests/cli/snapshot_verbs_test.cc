// advise and collect, through the real program.

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/cli/program.h"
#include "tests/support/synthetic_reports.h"

namespace stripewise::cli {
namespace {

using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;

// Four M/M/1 drives of 10 ms, each 40% busy: together they serve 160 IOPS and saturate at 400.
std::string FourDrives() {
  std::string snapshot;
  for (const std::string name : {"sda", "sdb", "sdc", "sdd"}) {
    snapshot += "devices { name: '" + name + R"(' samples {
        duration_seconds: 60 reads_per_second: 40 read_bytes_per_second: 163840
        read_latency_seconds: 0.016667 busy_fraction: 0.4 mean_outstanding: 0.66667 } }
    )";
  }
  return snapshot;
}

constexpr char kAdviseOnFourDrives[] =
    "advise drives.txtpb --array=md0 --members=sda,sdb,sdc,sdd --raid=raid5 ";

TEST(Advise, AnswersAWhatIfUnderTheMeasuredLoad) {
  WriteScratchFile("drives.txtpb", FourDrives());
  const std::string advise = kAdviseOnFourDrives + std::string("--drive-service=10ms ");
  const std::string json = RunProgram(advise + "--if-drives=8 --if-load=2x --format=json").out;
  EXPECT_NEAR(JsonNumber(json, "/arrays/0/what_if/after/saturation_iops"), 800, 1);
  EXPECT_NEAR(JsonNumber(json, "/arrays/0/what_if/after/iops"), 320, 1e-6);
  EXPECT_THAT(RunProgram(advise + "--if-failed=1").out,
              HasSubstr("what if    With 1 failed drive"));
  ExpectRefusal(advise + "--if-load=0", "--if-load");
}

TEST(Advise, SinceAndUntilSelectAPeriodOfASnapshotToo) {
  WriteScratchFile("hours.txtpb", R"(devices { name: "sda"
      samples { end_unix_seconds: 3600 duration_seconds: 3600 reads_per_second: 30 }
      samples { end_unix_seconds: 7200 duration_seconds: 3600 reads_per_second: 50 }
      samples { end_unix_seconds: 10800 duration_seconds: 3600 reads_per_second: 90 } })");
  const std::string json =
      RunProgram("advise hours.txtpb --since=1970-01-01T01:00:00Z --until=7200 --format=json").out;
  EXPECT_EQ(JsonNumber(json, "/arrays/0/load/iops"), 50);
  ExpectRefusal("advise hours.txtpb --since=yesterday", "--since");
  EXPECT_EQ(RunProgram("advise hours.txtpb --since=20000").exit_code, 2);
}

TEST(Compare, ARegressionAboveTheStatedSizeExitsThree) {
  for (const auto& [name, iops] :
       {std::pair("before.csv", "1000"), std::pair("after.csv", "800")}) {
    WriteScratchFile(name, std::string("drive_kind,raid,drive_count,pattern,request_bytes,read_"
                                       "fraction,outstanding,iops\nhdd,raid0,8,random,4096,1,16,") +
                               iops + "\n");
  }
  const Outcome told = RunProgram("compare before.csv after.csv --fail-above=30%");
  EXPECT_EQ(told.exit_code, 0) << told.err;
  EXPECT_THAT(told.out, HasSubstr("throughput is -20.0%"));
  EXPECT_EQ(RunProgram("compare before.csv after.csv --fail-above=20%").exit_code, 3);
  EXPECT_EQ(
      JsonText(RunProgram("compare after.csv before.csv --format=json").out, "/arrays/0/change"),
      "CHANGE_BETTER");
  ExpectRefusal("compare before.csv", "two files");
}

TEST(Advise, FindsTheLimitOfAStatedArray) {
  WriteScratchFile("drives.txtpb", FourDrives());
  const Outcome json = RunProgram(kAdviseOnFourDrives + std::string("--format=json"));
  ASSERT_EQ(json.exit_code, 0) << json.err;
  EXPECT_EQ(JsonText(json.out, "/arrays/0/name"), "md0");
  EXPECT_EQ(JsonText(json.out, "/arrays/0/saturation/bottleneck"), "COMPONENT_DRIVES");
  EXPECT_NEAR(JsonNumber(json.out, "/arrays/0/load/iops"), 160, 1);
  EXPECT_GE(JsonNumber(json.out, "/arrays/0/saturation/drives_iops"), 399);
  EXPECT_EQ(JsonText(json.out, "/arrays/0/recommendations"), "[]");
  EXPECT_THAT(JsonText(json.out, "/arrays/0/findings"), StartsWith("["));

  EXPECT_THAT(RunProgram(kAdviseOnFourDrives).out, ContainsRegex("^md0  RAID5, 4 [^\n]*no change"));
}

TEST(Advise, EachArrayFlagFillsItsField) {
  WriteScratchFile("drives.txtpb", FourDrives());
  const Outcome outcome =
      RunProgram(kAdviseOnFourDrives +
                 std::string("--format=json --stripe-unit=64KiB --drive-kind=HDD --drive-cv=0.5 "
                             "--drive-seek=8ms --drive-rpm=15k --drive-transfer=150MB/s "
                             "--controller-service=100us --cache-hit=30%"));
  ASSERT_EQ(outcome.exit_code, 0) << outcome.err;
  const std::string array = JsonText(outcome.out, "/arrays/0/scenario/array");
  EXPECT_EQ(JsonNumber(array, "/stripe_unit_bytes"), 65536);
  EXPECT_EQ(JsonText(array, "/drive/kind"), "DRIVE_KIND_HDD");
  EXPECT_DOUBLE_EQ(JsonNumber(array, "/drive/service_cv"), 0.5);
  EXPECT_DOUBLE_EQ(JsonNumber(array, "/drive/seek_seconds"), 0.008);
  EXPECT_DOUBLE_EQ(JsonNumber(array, "/drive/rotational_latency_seconds"), 0.002);
  EXPECT_DOUBLE_EQ(JsonNumber(array, "/drive/transfer_bytes_per_second"), 150e6);
  EXPECT_DOUBLE_EQ(JsonNumber(array, "/controller/service_seconds"), 100e-6);
  EXPECT_DOUBLE_EQ(JsonNumber(array, "/cache/read_hit_ratio"), 0.3);
}

TEST(Advise, SaysThatAnIdleHostIsTooIdleToTell) {
  WriteScratchFile("host/proc/diskstats", "8 0 sda 1000 0 8000 5000 0 0 0 0 0 5000 5000\n");
  const Outcome outcome = RunProgram("advise --live --root=host --duration=200ms");
  EXPECT_EQ(outcome.exit_code, 0) << outcome.err;
  EXPECT_THAT(outcome.out, ContainsRegex("^sda[^\n]*too idle to tell\n"));
  EXPECT_THAT(outcome.err, HasSubstr("sampling for 200 ms"));
}

TEST(Advise, NamesBadInput) {
  WriteScratchFile("negative.txtpb", "devices { name: 'a' samples { read_latency_seconds: -1 } }");
  ExpectRefusal("advise negative.txtpb", "read_latency_seconds");
  ExpectRefusal("advise missing.txt", "missing.txt");
  ExpectRefusal("advise", "--live");
  ExpectRefusal("advise negative.txtpb --live", "not both");
  ExpectRefusal("advise negative.txtpb --duration=1s", "--duration needs --live");
  ExpectRefusal("advise --live --duration=0s", "--duration");
  ExpectRefusal("advise negative.txtpb --members=a,,b", "--members");
}

// Synthetic rows of "iostat -x" for devices that serve reads of 4 KiB.
std::string Rows(const std::vector<std::string>& names, int reads, const std::string& await_ms,
                 const std::string& busy_percent) {
  std::string rows;
  for (const std::string& name : names) {
    rows += name + " " + std::to_string(reads) + ".00 0.00 " + std::to_string(4 * reads);
    rows.append(".00 0.00 ").append(await_ms).append(" 0.00 ").append(busy_percent).append("\n");
  }
  return rows;
}

// The drives of FourDrives.
std::string DiskRows(const std::vector<std::string>& names = {"sda", "sdb", "sdc", "sdd"}) {
  return Rows(names, 40, "16.67", "40.00");
}

void WriteIostat(const std::string& folder, const std::string& rows) {
  std::string text;
  for (int report = 0; report < 5; ++report)
    text += "Device r/s w/s rkB/s wkB/s r_await w_await %util\n" + rows + "\n";
  WriteScratchFile(folder + "/iostat.txt", text);
}

// The advice on each of these arrays, which must be all that there are.
std::vector<std::string> Advice(const std::string& arguments,
                                const std::vector<std::string>& names) {
  const Outcome outcome = RunProgram("advise --format=json " + arguments);
  EXPECT_EQ(outcome.exit_code, 0) << outcome.err;
  std::map<std::string, std::string> by_name;
  for (size_t at = 0; at < names.size(); ++at) {
    const std::string entry = JsonText(outcome.out, "/arrays/" + std::to_string(at));
    by_name[JsonText(entry, "/name")] = entry;
  }
  std::vector<std::string> entries;
  for (const std::string& name : names) {
    EXPECT_TRUE(by_name.contains(name)) << name;
    entries.push_back(by_name[name]);
  }
  EXPECT_EQ(JsonText(outcome.out, "/arrays/" + std::to_string(names.size()) + "/name"), "absent");
  return entries;
}

// Each drive serves 100 IOPS one at a time, and up to about twice that by reordering. Taking await
// for service time would give 60, and a volume's busy time 40.
void ExpectDisksAt40Percent(const std::string& advice, int drives) {
  EXPECT_NEAR(JsonNumber(advice, "/load/iops"), 40 * drives, 0.5);
  EXPECT_GE(JsonNumber(advice, "/saturation/drives_iops"), 99 * drives);
  EXPECT_LE(JsonNumber(advice, "/saturation/drives_iops"), 220 * drives);
}

constexpr char kMdstat[] = R"(md0 : active raid5 sdd1[3] sdc1[2] sdb1[1] sda1[0]
      3072 blocks super 1.2 level 5, 512k chunk, algorithm 2 [4/4] [UUUU]
unused devices: <none>
)";

TEST(Folder, CountsAnUntimedMdArrayOnceUnderItsVolumesAndOverItsPartitions) {
  WriteScratchFile("md/mdstat.txt", kMdstat);
  WriteIostat("md", DiskRows() + DiskRows({"sda1", "sdb1", "sdc1", "sdd1"}) +
                        Rows({"md0", "md0p1"}, 160, "0.00", "0.00") +
                        Rows({"dm-0", "vg0-lv1"}, 80, "16.70", "74.00"));
  ExpectDisksAt40Percent(Advice("md", {"md0"})[0], 4);

  WriteIostat("md", Rows({"md0"}, 160, "0.00", "0.00"));
  const std::string untimed = Advice("md", {"md0"})[0];
  EXPECT_EQ(JsonText(untimed, "/saturation/drives_iops"), "absent");
  EXPECT_THAT(JsonText(untimed, "/unknowns/0/remedy"), HasSubstr("on the members too"));
}

TEST(Folder, GivesAnArrayBehindBcacheOnlyTheMisses) {
  WriteScratchFile("cached/mdstat.txt", kMdstat);
  WriteScratchFile("cached/sysfs.txt", R"(/sys/block/bcache0/slaves/md0/dev:9:0
/sys/block/bcache0/slaves/nvme0n1/dev:259:0
/sys/block/dm-0/slaves/bcache0/dev:252:0
/sys/block/md0/bcache/stats_total/cache_hits:8000
/sys/block/md0/bcache/stats_total/cache_misses:2000
)");
  WriteIostat("cached", DiskRows() + Rows({"md0"}, 160, "0.00", "0.00") +
                            Rows({"nvme0n1"}, 640, "0.10", "6.00") +
                            Rows({"bcache0", "dm-0"}, 800, "3.42", "88.00"));
  const std::string md0 = Advice("cached", {"md0", "nvme0n1"})[0];
  ExpectDisksAt40Percent(md0, 4);
  EXPECT_THAT(JsonText(md0, "/findings"), HasSubstr("KIND_HOST_CACHE"));
  EXPECT_THAT(RunProgram("collect cached").out,
              ContainsRegex("bcache0 +served 80%.*in front of md0"));
}

TEST(Folder, MakesOneArrayOfAStripeOverMirrors) {
  WriteScratchFile("nested/mdstat.txt", R"(md2 : active raid0 md1[1] md0[0]
      2048 blocks super 1.2 512k chunks
md1 : active raid1 sdd[1] sdc[0]
      1024 blocks [2/2] [UU]
md0 : active raid1 sdb[1] sda[0]
      1024 blocks [2/2] [UU]
unused devices: <none>
)");
  WriteIostat("nested", DiskRows() + Rows({"md0", "md1"}, 80, "0.00", "0.00") +
                            Rows({"md2"}, 160, "0.00", "0.00"));
  const std::string advice = Advice("nested", {"md2"})[0];
  EXPECT_EQ(JsonText(advice, "/scenario/array/level"), "RAID_LEVEL_RAID10");
  ExpectDisksAt40Percent(advice, 4);
}

TEST(Folder, JoinsAPoolByTheFlagOrTheFileThatItAsksFor) {
  WriteScratchFile("zfs/status.txt",
                   synthetic::ZpoolStatus(synthetic::Mirror(0, "ata-A", "ata-B")));
  WriteIostat("zfs", DiskRows({"sda", "sdb"}) + Rows({"zd0"}, 500, "3.00", "70.00"));
  EXPECT_THAT(RunProgram("advise zfs").err, HasSubstr("--array tank with --members"));
  ExpectDisksAt40Percent(Advice("zfs --array=tank --members=sda,sdb", {"tank"})[0], 2);

  WriteScratchFile("zfs/links.txt",
                   "l 1 root 9 ata-A -> ../../sda\nl 1 root 9 ata-B -> ../../sdb\n");
  ExpectDisksAt40Percent(Advice("zfs", {"tank"})[0], 2);
}

// Eight of those drives are all idle for 0.6^8 of the time.
TEST(Folder, DoesNotTakeABusyHardwareVolumeForAFullDisk) {
  WriteIostat("raid", Rows({"sdb", "sdb1", "dm-0"}, 320, "16.67", "98.32") + DiskRows({"sda"}));
  WriteScratchFile("raid/storcli.json", synthetic::StorcliVolume("RAID6", 8, "/dev/sdb"));
  ExpectDisksAt40Percent(Advice("raid", {"sdb", "sda"})[0], 8);

  WriteScratchFile("raid/storcli.json", synthetic::StorcliVolume("RAID6", 8, ""));
  EXPECT_THAT(RunProgram("advise raid").err, HasSubstr("--array with --raid and --drive-count"));
  EXPECT_EQ(JsonText(Advice("raid", {"c0/v0", "sdb", "sda"})[1], "/saturation_is_minimum"), "true");
  ExpectDisksAt40Percent(Advice("raid --array=sdb --raid=raid6 --drive-count=8", {"sdb"})[0], 8);
}

TEST(Folder, AdvisesOnAVolumeOfAnyWidthThatAControllerLists) {
  WriteIostat("narrow", Rows({"sdb"}, 80, "16.67", "64.00"));
  for (const auto& [level, drives] : {std::pair{"RAID6", 3}, {"RAID60", 6}, {"RAID50", 7}}) {
    WriteScratchFile("narrow/storcli.json", synthetic::StorcliVolume(level, drives, "/dev/sdb"));
    EXPECT_NEAR(JsonNumber(Advice("narrow", {"sdb"})[0], "/load/iops"), 80, 0.5) << level;
  }
}

TEST(Folder, KnowsAHardwareVolumeByItsModel) {
  WriteIostat("perc", Rows({"sda"}, 320, "16.67", "98.32"));
  WriteScratchFile("perc/sysfs.txt",
                   "/sys/block/sda/queue/rotational:1\n/sys/block/sda/device/model:PERC H730\n");
  const std::string advice = Advice("perc", {"sda"})[0];
  EXPECT_EQ(JsonText(advice, "/saturation_is_minimum"), "true");
  EXPECT_THAT(JsonText(advice, "/unknowns"), HasSubstr("stated.level"));
  ExpectDisksAt40Percent(Advice("perc --raid=raid6 --drive-count=8", {"sda"})[0], 8);
}

TEST(Folder, CountsALogicalVolumeOverPartitionsOnlyOnItsDrives) {
  WriteIostat("lvm", DiskRows({"sda", "sdb"}) + Rows({"dm-0"}, 80, "16.70", "64.00"));
  WriteScratchFile("lvm/sysfs.txt",
                   "/sys/block/dm-0/slaves/sda1/dev:8:1\n/sys/block/dm-0/slaves/sdb1/dev:8:17\n");
  ExpectDisksAt40Percent(Advice("lvm", {"sda", "sdb"})[1], 1);
}

TEST(Folder, AsksWhatLiesUnderEncryptedMembers) {
  WriteIostat("luks", DiskRows({"sda", "sdb", "dm-0", "dm-1"}) + Rows({"md0"}, 80, "0.00", "0.00"));
  WriteScratchFile("luks/mdstat.txt",
                   "md0 : active raid1 dm-0[0] dm-1[1]\n 8 blocks [2/2] [UU]\nunused devices:\n");
  EXPECT_THAT(RunProgram("advise luks").err, HasSubstr("or give --array md0"));
  ExpectDisksAt40Percent(Advice("luks --array=md0", {"md0"})[0], 2);

  WriteScratchFile("luks/sysfs.txt",
                   "/sys/block/dm-0/slaves/sda1/dev:8:1\n/sys/block/dm-1/slaves/sdb1/dev:8:17\n");
  ExpectDisksAt40Percent(Advice("luks", {"md0"})[0], 2);
  EXPECT_THAT(RunProgram("advise luks").err, Not(HasSubstr("cannot tell")));
}

TEST(Folder, DoesNotTakeBusyFlashForSaturated) {
  WriteScratchFile("flash/sysfs.txt", "/sys/block/sda/queue/rotational:0\n");
  WriteIostat("flash", Rows({"sda"}, 10000, "0.20", "100.00"));
  const std::string advice = Advice("flash", {"sda"})[0];
  EXPECT_EQ(JsonText(advice, "/saturation_is_minimum"), "true");
  EXPECT_THAT(JsonText(advice, "/findings"), Not(HasSubstr("CRITICAL")));
}

TEST(Collect, LeavesOutNamesOfAHostWhenAsked) {
  WriteScratchFile("named/proc/diskstats", "8 0 sda 1 0 8 1 0 0 0 0 0 1 1\n");
  WriteScratchFile("named/proc/sys/kernel/hostname", "vault7\n");
  WriteScratchFile("named/sys/block/sda/device/serial", "ZC10AAAA\n");
  const std::string command = "collect --live --root=named --duration=100ms --format=json";
  EXPECT_THAT(RunProgram(command).out, ContainsRegex("ZC10AAAA.*vault7"));
  const std::string shared = RunProgram(command + " --anonymize").out;
  EXPECT_EQ(JsonText(shared, "/devices/0/name"), "sda");
  EXPECT_THAT(shared, Not(ContainsRegex("ZC10AAAA|vault7")));
  ExpectRefusal("collect --live --tools=nowhere", "--tools");
}

TEST(Collect, KeepsWarningsOutOfTheReport) {
  WriteScratchFile("warned.txtpb", FourDrives() + R"(warnings: "odd \033[2J counter")");
  const Outcome outcome = RunProgram("collect warned.txtpb");
  EXPECT_EQ(outcome.exit_code, 0);
  EXPECT_THAT(outcome.out, ContainsRegex("sdd +1 +40 +16.7 ms +0 +- +40%"));
  EXPECT_THAT(outcome.out, Not(HasSubstr("odd")));
  EXPECT_THAT(outcome.err, HasSubstr(R"(warning: odd \x1b[2J counter)"));
}

TEST(Collect, WritesEachEncodingSoThatItReadsBack) {
  WriteScratchFile("drives.txtpb", FourDrives());
  const std::string json = RunProgram("collect drives.txtpb --format=json").out;
  EXPECT_EQ(JsonNumber(json, "/devices/3/samples/0/reads_per_second"), 40);
  EXPECT_EQ(JsonNumber(json, "/devices/3/samples/0/writes_per_second"), 0);
  EXPECT_EQ(JsonText(json, "/devices/3/samples/0/write_latency_seconds"), "absent");
  EXPECT_EQ(JsonText(json, "/warnings"), "[]");

  for (const std::string path : {"copy.json", "copy.txtpb", "copy.binpb"}) {
    WriteScratchFile(path, "older content");
    EXPECT_EQ(RunProgram("collect drives.txtpb --output=" + path).exit_code, 0);
    EXPECT_EQ(RunProgram("collect --format=json " + path).out, json) << path;
  }
  EXPECT_EQ(ReadScratchFile("copy.json"), json);
  EXPECT_THAT(ReadScratchFile("copy.txtpb"), HasSubstr("devices {"));
  EXPECT_THAT(ReadScratchFile("copy.binpb"), Not(HasSubstr("devices")));
}

TEST(Collect, LeavesTheOutputAloneWhenItFails) {
  WriteScratchFile("kept.json", "older content");
  ExpectRefusal("collect missing.txt --output=kept.json", "missing.txt");
  EXPECT_EQ(ReadScratchFile("kept.json"), "older content");

  WriteScratchFile("drives.txtpb", FourDrives());
  ExpectRefusal("collect drives.txtpb --output=copy.xml", "--output");
  const Outcome outcome = RunProgram("collect drives.txtpb --output=no/folder.json");
  EXPECT_EQ(outcome.exit_code, 1);
  EXPECT_THAT(outcome.err, HasSubstr("cannot write no/folder.json"));
}

}  // namespace
}  // namespace stripewise::cli
