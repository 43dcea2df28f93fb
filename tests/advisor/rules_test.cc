// Each rule that needs no model, on counters that show its fault and on counters that do not.

#include "gmock/gmock.h"
#include "tests/advisor/counted_host.h"

namespace stripewise::testing {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

TEST(Hung, IsNamedAtTheLowestDeviceThatIsStuck) {
  v1::AdviseRequest request = MdArray(v1::RAID_LEVEL_RAID5);
  CountReads(request, 2, 100);
  EXPECT_FALSE(WarnsOf(WorstArray(request), "hung"));
  Count(request, "md0", 3, "busy_fraction: 1 mean_outstanding: 9");
  for (const std::string& name : kFourDrives)
    Count(request, name, 3, name == "sdb" ? "busy_fraction: 1" : "busy_fraction: 0");
  const v1::ArrayAdvice advice = WorstArray(request);
  EXPECT_EQ(advice.verdict(), "hung");
  EXPECT_EQ(advice.verdict_kind(), v1::VERDICT_KIND_FAULT);
  EXPECT_THAT(advice.findings(0).devices(), ElementsAre("sdb"));
  EXPECT_EQ(FigureOf(advice.findings(0), "duration_seconds"), 30);
}

TEST(Degraded, IsReportedWithoutALevelOrALoadAndWithItsCommands) {
  v1::AdviseRequest request = MdArray(v1::RAID_LEVEL_UNSPECIFIED);
  v1::Array& array = *request.mutable_snapshot()->mutable_arrays(0);
  array.set_drive_count(4);
  array.mutable_members(2)->set_role(v1::Member::ROLE_FAILED);
  const v1::ArrayAdvice advice = WorstArray(request);
  EXPECT_EQ(advice.verdict(), "degraded");
  EXPECT_THAT(advice.recommendations(0).commands(),
              ElementsAre("mdadm /dev/md0 --remove failed", "mdadm /dev/md0 --add /dev/NEW_DRIVE"));
  EXPECT_EQ(advice.recommendations(0).measure(), v1::Recommendation::MEASURE_UNSPECIFIED);
}

TEST(UnmergedIo, NeedsASignThatTheSmallIosAreAStream) {
  v1::AdviseRequest request = MdArray(v1::RAID_LEVEL_RAID6);
  for (const std::string& name : kFourDrives)
    Count(request, name, 3, Queue(5000, 1e-4))
        .mutable_settings()
        ->set_no_merges(name == "sda" ? 2 : 0);
  EXPECT_FALSE(WarnsOf(WorstArray(request), "unmerged-io"));
  request.mutable_snapshot()->mutable_arrays(0)->set_maintenance(v1::MAINTENANCE_SCRUB);
  request.mutable_snapshot()->mutable_arrays(0)->set_maintenance_bytes_per_second(5000 * 4096);
  const v1::ArrayAdvice advice = WorstArray(request);
  EXPECT_EQ(advice.findings(0).rule(), "unmerged-io");
  EXPECT_FALSE(advice.has_load());
  EXPECT_THAT(RemedyBy(advice, "unmerged-io").commands(),
              ElementsAre("echo 0 > /sys/block/sda/queue/nomerges"));
  EXPECT_THAT(RemedyBy(advice, "unmerged-io").undo_commands(),
              ElementsAre("echo 2 > /sys/block/sda/queue/nomerges"));
}

TEST(SideWork, DiscardsAndFlushesCountAsADisksWork) {
  for (const std::string work : {"discard", "flush"}) {
    v1::AdviseRequest request;
    Count(request, "sda", 3,
          absl::StrCat("writes_per_second: 20 write_latency_seconds: 0.01 busy_fraction: 0.8 ",
                       work, work == "flush" ? "es" : "s", "_per_second: 40 ", work,
                       "_latency_seconds: 0.015"));
    const v1::ArrayAdvice advice = WorstArray(request);
    EXPECT_TRUE(WarnsOf(advice, work + "-bound"));
    EXPECT_NEAR(FigureOf(advice.findings(0), "time_fraction"), 40 * 0.015 / 0.8, 1e-9);
    EXPECT_NEAR(advice.saturation().iops(), 20 / 0.8, 1e-9);
  }
}

std::string AtRate(double rate, double queue, double bytes = 4096) {
  return absl::StrCat("reads_per_second: ", rate, " read_bytes_per_second: ", rate * bytes,
                      " busy_fraction: 1 read_latency_seconds: ", queue / rate);
}

v1::ArrayAdvice AdviceOnVolume(const std::vector<std::string>& samples) {
  v1::AdviseRequest request;
  for (const std::string& sample : samples) Count(request, "vdb", 2, sample);
  return WorstArray(request);
}

TEST(RateCap, IsOneRoundRateAtEveryQueue) {
  const v1::ArrayAdvice advice = AdviceOnVolume({AtRate(500, 4), AtRate(501, 16), AtRate(499, 40)});
  EXPECT_TRUE(WarnsOf(advice, "rate-cap"));
  EXPECT_NEAR(advice.saturation().iops(), 500, 1);
  EXPECT_EQ(advice.saturation().bottleneck(), v1::COMPONENT_UNSPECIFIED);
  EXPECT_FALSE(advice.saturation_is_minimum());

  const double mebibyte = 1 << 20;
  const v1::Finding in_bytes =
      FindingBy(AdviceOnVolume({AtRate(125, 8, mebibyte), AtRate(250, 16, mebibyte / 2),
                                AtRate(500, 24, mebibyte / 4)}),
                "rate-cap");
  EXPECT_NEAR(FigureOf(in_bytes, "cap_bytes_per_second"), 125 * mebibyte, 1e3);
  EXPECT_NEAR(FigureOf(FindingBy(AdviceOnVolume({AtRate(2870, 8), AtRate(300, 8), AtRate(300, 8)}),
                                 "rate-cap"),
                       "cap_iops"),
              300, 1e-9);

  EXPECT_FALSE(
      WarnsOf(AdviceOnVolume({AtRate(500, 4), AtRate(700, 16), AtRate(800, 40)}), "rate-cap"));
  EXPECT_FALSE(WarnsOf(AdviceOnVolume({AtRate(500, 5), AtRate(500, 5)}), "rate-cap"));
}

TEST(RateCap, OfAControlGroupComesWithTheCommandThatLiftsIt) {
  v1::AdviseRequest request;
  *Count(request, "sdb", 3, Queue(200, 1e-4)).mutable_settings() =
      FromText<v1::BlockSettings>("throttles { group: 'db.slice' iops: 200 }");
  const v1::Recommendation remedy = RemedyBy(WorstArray(request), "rate-cap");
  EXPECT_THAT(
      remedy.commands(),
      ElementsAre(
          R"(echo "$(cat /sys/block/sdb/dev) riops=max" > /sys/fs/cgroup/db.slice/io.max)"));
  EXPECT_THAT(remedy.undo_commands(0), HasSubstr("riops=200"));
  request.mutable_snapshot()
      ->mutable_devices(0)
      ->mutable_settings()
      ->mutable_throttles(0)
      ->set_iops(900);
  EXPECT_FALSE(WarnsOf(WorstArray(request), "rate-cap"));
}

TEST(StandingQueue, IsSaturationOnFlash) {
  v1::AdviseRequest request;
  Count(request, "nvme0n1", 3, AtRate(12'345, 100));
  const v1::ArrayAdvice advice = WorstArray(request);
  EXPECT_TRUE(WarnsOf(advice, "standing-queue"));
  EXPECT_NEAR(advice.saturation().iops(), 12'345, 1e-6);
  EXPECT_NE(advice.scenario().array().drive().kind(), v1::DRIVE_KIND_HDD);
}

TEST(SmrDrive, IsKnownByItsModelOrByWritesThatCollapse) {
  v1::AdviseRequest request = MdArray(v1::RAID_LEVEL_RAID5);
  Count(request, "sda", 0, "").mutable_identity()->set_model("WDC WD40EFRX-68N32N0");
  Count(request, "sdb", 0, "").mutable_identity()->set_model("WDC WD40EFAX-68JH4N0");
  EXPECT_THAT(FindingBy(WorstArray(request), "smr-drive").devices(), ElementsAre("sdb"));

  v1::AdviseRequest lone;
  Count(lone, "sdc", 3, "writes_per_second: 150 write_latency_seconds: 0.02 busy_fraction: 1");
  EXPECT_FALSE(WarnsOf(WorstArray(lone), "smr-drive"));
  Count(lone, "sdc", 3, "writes_per_second: 4 write_latency_seconds: 0.75 busy_fraction: 1");
  EXPECT_EQ(FigureOf(FindingBy(WorstArray(lone), "smr-drive"), "write_service_seconds"), 0.25);
}

TEST(WriteCacheDisabled, TellsAFallbackFromAChoice) {
  auto request = FromText<v1::AdviseRequest>(R"pb(
    snapshot {
      arrays {
        name: "c1/v2"
        level: RAID_LEVEL_RAID5
        drive_count: 4
        cache { write_back: false }
      }
    })pb");
  EXPECT_FALSE(WarnsOf(WorstArray(request), "write-cache-disabled"));
  request.mutable_snapshot()->mutable_arrays(0)->mutable_cache()->set_set_to_write_back(true);
  const v1::ArrayAdvice advice = WorstArray(request);
  EXPECT_THAT(advice.recommendations(0).commands(), Contains("storcli /c1/bbu show all"));
  EXPECT_THAT(advice.recommendations(1).commands(), ElementsAre("storcli /c1/v2 set wrcache=AWB"));
  EXPECT_THAT(advice.recommendations(1).risk(), HasSubstr("power cut"));
}

TEST(Maintenance, ThatStarvesTheLoadCanBeSlowed) {
  v1::AdviseRequest request = MdArray(v1::RAID_LEVEL_RAID5);
  request.mutable_snapshot()->mutable_arrays(0)->set_maintenance(v1::MAINTENANCE_SCRUB);
  request.mutable_snapshot()->mutable_arrays(0)->set_maintenance_bytes_per_second(40e6);
  Count(request, "md0", 3, "reads_per_second: 60 read_latency_seconds: 0.09");
  for (const std::string& name : kFourDrives) Count(request, name, 3, AtRate(170, 8, 256 << 10));
  const v1::ArrayAdvice advice = WorstArray(request);
  EXPECT_THAT(FindingBy(advice, "maintenance").summary(), HasSubstr("starves"));
  EXPECT_EQ(advice.load().iops(), 60);
  EXPECT_THAT(RemedyBy(advice, "maintenance").undo_commands(),
              ElementsAre("echo system > /sys/block/md0/md/sync_speed_max"));
}

TEST(Maintenance, ACheckThatTheDrivesCountAsSlowIsStoppedAndNotLimited) {
  v1::AdviseRequest request = MdArray(v1::RAID_LEVEL_RAID10);
  request.mutable_snapshot()->mutable_arrays(0)->set_maintenance(v1::MAINTENANCE_SCRUB);
  request.mutable_snapshot()->mutable_arrays(0)->set_maintenance_bytes_per_second(40e6);
  CountReads(request, 3, 100);
  EXPECT_THAT(RemedyBy(WorstArray(request), "maintenance").commands(),
              ElementsAre("echo idle > /sys/block/md0/md/sync_action"));
}

TEST(Misaligned, APartitionMustStartOnASector) {
  for (const int sector : {63, 2048}) {
    v1::AdviseRequest request;
    Count(request, "sda", 2, "writes_per_second: 30 write_latency_seconds: 0.01")
        .mutable_settings()
        ->set_physical_block_bytes(4096);
    v1::Device& partition = Count(request, "sda1", 0, "");
    partition.set_parent("sda");
    partition.mutable_settings()->set_start_bytes(512 * sector);
    EXPECT_EQ(WarnsOf(WorstArray(request), "misaligned"), sector == 63);
  }
}

TEST(Misaligned, AnOuterUnitMustBeWholeInnerStripes) {
  for (const int outer_kib : {64, 128}) {
    auto request = FromText<v1::AdviseRequest>(R"pb(
      snapshot {
        arrays {
          name: "md2"
          level: RAID_LEVEL_RAID0
          members { name: "md0" }
          members { name: "md1" }
        }
        arrays {
          name: "md0"
          level: RAID_LEVEL_RAID5
          stripe_unit_bytes: 65536
          drive_count: 3
          members { name: "sda" }
          members { name: "sdb" }
          members { name: "sdc" }
        }
        arrays {
          name: "md1"
          level: RAID_LEVEL_RAID5
          stripe_unit_bytes: 65536
          drive_count: 3
          members { name: "sdd" }
          members { name: "sde" }
          members { name: "sdf" }
        }
      })pb");
    request.mutable_snapshot()->mutable_arrays(0)->set_stripe_unit_bytes(outer_kib << 10);
    EXPECT_EQ(WarnsOf(WorstArray(request), "misaligned"), outer_kib == 64);
  }
}

TEST(DriveHealth, WearLinkErrorsAndDefectsHaveTheirOwnRules) {
  v1::AdviseRequest request = MdArray(v1::RAID_LEVEL_RAID10);
  Count(request, "sda", 0, "").mutable_identity()->set_endurance_used(0.97);
  Count(request, "sdb", 0, "").mutable_identity()->add_defects("12 link CRC errors");
  Count(request, "sdc", 0, "").mutable_identity()->add_defects("8 reallocated sectors");
  Count(request, "sdd", 0, "").mutable_identity()->set_endurance_used(0.4);
  const v1::ArrayAdvice advice = WorstArray(request);
  EXPECT_THAT(FindingBy(advice, "worn-flash").devices(), ElementsAre("sda"));
  EXPECT_THAT(FindingBy(advice, "link-errors").devices(), ElementsAre("sdb"));
  EXPECT_THAT(FindingBy(advice, "failing-drive").devices(), ElementsAre("sdc"));
}

TEST(MixedDrives, AMirrorsDiskIsMadeWriteMostly) {
  v1::AdviseRequest request = MdArray(v1::RAID_LEVEL_RAID1);
  for (const std::string& name : kFourDrives)
    Count(request, name, 0, "")
        .mutable_drive()
        ->set_kind(name == "sdd" ? v1::DRIVE_KIND_HDD : v1::DRIVE_KIND_SSD);
  EXPECT_THAT(RemedyBy(WorstArray(request), "mixed-drives").commands(),
              ElementsAre("echo writemostly > /sys/block/md0/md/dev-sdd/state"));
  request.mutable_snapshot()->mutable_arrays(0)->mutable_members(3)->set_write_mostly(true);
  EXPECT_FALSE(WarnsOf(WorstArray(request), "mixed-drives"));
}

TEST(Commands, KeepNamesFromInputAsOneWord) {
  const auto replacing = [](const std::string& name) {
    v1::AdviseRequest request = MdArray(v1::RAID_LEVEL_RAID5);
    request.mutable_snapshot()->mutable_arrays(0)->mutable_members(0)->set_name(name);
    Count(request, name, 0, "").mutable_identity()->set_healthy(false);
    return RemedyBy(WorstArray(request), "failing-drive").commands(1);
  };
  EXPECT_EQ(replacing("sda1"), "mdadm /dev/md0 --replace /dev/sda1 --with /dev/NEW_DRIVE");
  EXPECT_THAT(replacing("a'; $(b) `c`"), HasSubstr(R"( '/dev/a'\''; $(b) `c`' )"));
  EXPECT_THAT(replacing("a\nb"), HasSubstr(" /dev/DEVICE "));
  EXPECT_THAT(replacing("../etc/passwd"), HasSubstr(" /dev/DEVICE "));
}

}  // namespace
}  // namespace stripewise::testing
