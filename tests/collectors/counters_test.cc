// node_exporter, and readings of counters that stand alone. The inputs are synthetic, and the
// expected values are worked out from them.

#include <cstdint>
#include <string>

#include "absl/strings/str_format.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/collectors/support.h"

namespace stripewise::collectors {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

// Since boot at 1.7e9: each second, 50 reads of 4 KiB that take 2 ms, and 20 writes of 8 KiB that
// take 5 ms.
std::string ScrapeAt(double uptime) {
  return absl::StrFormat(R"(# TYPE node_boot_time_seconds gauge
node_boot_time_seconds 1.7e+09
node_cpu_seconds_total{cpu="0",mode="idle"} NaN
node_disk_io_time_seconds_total{device="sda"} %g
node_disk_read_bytes_total{device="sda"} %e
node_disk_read_time_seconds_total{device="sda"} %g
node_disk_reads_completed_total{device="sda"} %g
node_disk_write_time_seconds_total{device="sda"} %g
node_disk_writes_completed_total{device="sda"} %g
node_disk_written_bytes_total{device="sda"} %e
node_time_seconds %.9e
)",
                         0.15 * uptime, 50 * 4096 * uptime, 0.1 * uptime, 50 * uptime, 0.1 * uptime,
                         20 * uptime, 20 * 8192 * uptime, 1.7e9 + uptime);
}

void ExpectTheLoad(const v1::Snapshot& snapshot, int samples, double seconds) {
  const v1::Device device = Named(snapshot.devices(), "sda");
  EXPECT_EQ(device.samples_size(), samples);
  for (const v1::Sample& sample : device.samples()) {
    EXPECT_EQ(sample.duration_seconds(), seconds);
    EXPECT_DOUBLE_EQ(sample.reads_per_second(), 50);
    EXPECT_DOUBLE_EQ(sample.write_bytes_per_second(), 20 * 8192);
    EXPECT_DOUBLE_EQ(sample.read_latency_seconds(), 0.002);
    EXPECT_DOUBLE_EQ(sample.write_latency_seconds(), 0.005);
    EXPECT_DOUBLE_EQ(sample.busy_fraction(), 0.15);
  }
}

std::string Untimed(const std::string& scrape) {
  return scrape.substr(0, scrape.find("node_time"));
}

TEST(NodeExporter, ReadsASeriesHoweverItIsTimed) {
  const v1::Snapshot snapshot = Collect(ScrapeAt(100) + ScrapeAt(110) + ScrapeAt(120));
  ExpectTheLoad(snapshot, 2, 10);
  EXPECT_EQ(snapshot.devices().at(0).samples().at(1).end_unix_seconds(), 1.7e9 + 120);
  EXPECT_TRUE(snapshot.warnings().empty());
  const std::string first = Untimed(ScrapeAt(100));
  const std::string second = Untimed(ScrapeAt(110));
  ExpectTheLoad(Collect("1700000100\n" + first + "1700000110\n" + second), 1, 10);
  ExpectTheLoad(Collect(Replaced(first, "\n", " 1700000100000\n") +
                        Replaced(second, "\n", " 1700000110000\n")),
                1, 10);
  EXPECT_THAT(Refused(first + second), HasSubstr("lack times"));
}

TEST(NodeExporter, GivesMeansSinceBootForOneScrape) {
  const v1::Snapshot snapshot = Collect(ScrapeAt(1000));
  ExpectTheLoad(snapshot, 1, 1000);
  EXPECT_THAT(snapshot.warnings(), ElementsAre(HasSubstr("means since boot")));
  EXPECT_THAT(Refused(Untimed(ScrapeAt(1000))), HasSubstr("one reading"));
}

TEST(NodeExporter, ReadsTheNamesAndUnitsBeforeVersion016) {
  ExpectTheLoad(Collect(R"(node_boot_time 1.7e+09
node_disk_io_time_ms{device="sda"} 1500
node_disk_read_time_ms{device="sda"} 1000
node_disk_reads_completed{device="sda"} 500
node_disk_sectors_read{device="sda"} 4000
node_disk_sectors_written{device="sda"} 3200
node_disk_write_time_ms{device="sda"} 1000
node_disk_writes_completed{device="sda"} 200
node_time 1.70000001e+09
)"),
                1, 10);
}

TEST(NodeExporter, UnwrapsTimesAndLeavesOutResets) {
  const std::string time = "node_disk_write_time_seconds_total{device=\"sda\"} ";
  ExpectTheLoad(Collect(Replaced(ScrapeAt(100), time + "10", time + "4.294967e+06") +
                        Replaced(ScrapeAt(110), time + "11", time + "0.704")),
                1, 10);
  const v1::Snapshot snapshot = Collect(Replaced(ScrapeAt(5000), "1.700005000e+09", "1.6e+09") +
                                        ScrapeAt(100) + ScrapeAt(110));
  ExpectTheLoad(snapshot, 1, 10);
  EXPECT_THAT(snapshot.warnings(), ElementsAre(HasSubstr("reset")));
}

TEST(NodeExporter, ReadsMdStateInBothForms) {
  for (const char* text : {R"(node_md_blocks{device="md0"} 100
node_md_blocks_synced{device="md0"} 40
node_md_disks{device="md0"} 4
node_md_disks_active{device="md0"} 3
node_md_is_active{device="md0"} 1
node_md_is_active{device="md1"} 0
)",
                           R"(node_md_disks{device="md0",state="active"} 3
node_md_disks{device="md0",state="spare"} 1
node_md_disks_required{device="md0"} 4
node_md_state{device="md0",state="recovering"} 1
node_md_state{device="md1",state="inactive"} 1
)"}) {
    const v1::Snapshot snapshot = Collect(text);
    ASSERT_EQ(snapshot.arrays_size(), 1);
    EXPECT_EQ(snapshot.arrays(0).drive_count(), 4);
    EXPECT_EQ(snapshot.arrays(0).failed_drive_count(), 1);
    EXPECT_EQ(snapshot.arrays(0).maintenance(), v1::MAINTENANCE_REBUILD);
    EXPECT_THAT(snapshot.warnings(), Contains(HasSubstr("md1, which is inactive")));
  }
}

TEST(NodeExporter, TellsAQueuedResyncFromAFailure) {
  const v1::Array array = Named(Collect(R"(node_md_blocks_synced{device="md0"} 0
node_md_disks{device="md0",state="active"} 2
node_md_disks_required{device="md0"} 2
node_md_state{device="md0",state="resync"} 1
)")
                                    .arrays(),
                                "md0");
  EXPECT_EQ(array.maintenance(), v1::MAINTENANCE_QUEUED);
  EXPECT_EQ(array.failed_drive_count(), 0);
}

TEST(NodeExporter, TakesCacheHitsBetweenScrapesWithoutAnyOtherSource) {
  const auto scrape = [](int hits, int misses) {
    return absl::StrFormat(
        R"(node_bcache_cache_hits_total{backing_device="bdev0",uuid="0a1b2c3d-4e"} %d
node_bcache_cache_misses_total{backing_device="bdev0",uuid="0a1b2c3d-4e"} %d
node_zfs_arc_hits %d
node_zfs_arc_misses %d
node_zfs_arc_size 1.5e+09
)",
        misses, hits, hits, misses);
  };
  EXPECT_EQ(Named(Collect(scrape(100, 100)).caches(), "arc").read_hit_ratio(), 0.5);
  const v1::Snapshot snapshot = Collect(scrape(100, 100) + scrape(190, 110));
  EXPECT_EQ(Named(snapshot.caches(), "arc").read_hit_ratio(), 0.9);
  EXPECT_EQ(Named(snapshot.caches(), "arc").read_count(), 100);
  EXPECT_EQ(Named(snapshot.caches(), "arc").size_bytes(), 1.5e9);
  EXPECT_EQ(Named(snapshot.caches(), "bcache-0a1b2c3d-bdev0").read_hit_ratio(), 0.1);
}

TEST(NodeExporter, ACacheWhoseNameIsCutInsideACharacterCanBeSaved) {
  const v1::Snapshot snapshot =
      Collect(R"(node_bcache_cache_hits_total{backing_device="bdev0",uuid="0a1b2c3é"} 3
node_bcache_cache_misses_total{backing_device="bdev0",uuid="0a1b2c3é"} 1
)");
  EXPECT_EQ(Collect(snapshot.SerializeAsString()).caches().at(0).read_hit_ratio(), 0.75);
}

TEST(NodeExporter, DescribesTheHostAndWarnsOfInflatedBytes) {
  const v1::Snapshot snapshot =
      Collect(ScrapeAt(100) + R"(node_disk_ata_rotation_rate_rpm{device="sda"} 7500
node_disk_info{device="sda",major="8",minor="0",model="A_\"3,5}\"",serial="S1",} 1
node_exporter_build_info{branch="HEAD",version="1.3.1"} 1
node_uname_info{nodename="host",release="5.15.0",version="#1 SMP"} 1
)");
  const v1::Device device = Named(snapshot.devices(), "sda");
  EXPECT_THAT(device.aliases(), ElementsAre("dev8-0"));
  EXPECT_EQ(device.identity().model(), "A \"3,5}\"");
  EXPECT_EQ(device.drive().rotational_latency_seconds(), 0.004);
  EXPECT_EQ(snapshot.host_name(), "host");
  EXPECT_EQ(snapshot.kernel_release(), "5.15.0");
  EXPECT_THAT(snapshot.warnings(), Contains(HasSubstr("eight times")));
}

TEST(NodeExporter, NeverMisreadsAScrapeThatIsCutShort) {
  const std::string last = "1700000120\n" + Untimed(ScrapeAt(120));
  for (size_t size = last.find("node_disk"); size < last.size() - 1; ++size) {
    SCOPED_TRACE(size);
    ExpectTheLoad(Collect(ScrapeAt(100) + ScrapeAt(110) + last.substr(0, size)), 1, 10);
  }
}

TEST(NodeExporter, RefusesWhatItCannotUse) {
  EXPECT_THAT(Refused(Replaced(ScrapeAt(100), "} 5000", "} -5000")),
              HasSubstr("in:7: not node_disk_reads"));
  EXPECT_THAT(Refused(Replaced(ScrapeAt(100), "} 5000", "} NaN")),
              HasSubstr("no disk has its counts"));
  EXPECT_THAT(Refused("node_time_seconds{instance=\"a\"} 1\nnode_time_seconds{instance=\"b\"} 1\n"),
              HasSubstr("one instance"));
}

// The load of ScrapeAt.
std::string RowAt(int64_t uptime, const std::string& more = "") {
  return absl::StrFormat("8 0 sda %d 0 %d %d %d 0 %d %d 0 %d %d%s\n", 50 * uptime, 400 * uptime,
                         100 * uptime, 20 * uptime, 320 * uptime, 100 * uptime, 150 * uptime,
                         200 * uptime, more);
}

TEST(Diskstats, GivesMeansSinceBootForOneReadingWithItsUptime) {
  const std::string row = RowAt(93780);
  for (const std::string& text :
       {"93780.00 170000.00\n" + row, row + "93780.00 170000.00\n",
        " 10:00:00 up 1 day,  2:03,  2 users,  load average: 0.00, 0.01, 0.05\n" + row}) {
    const v1::Snapshot snapshot = Collect(text);
    ExpectTheLoad(snapshot, 1, 93780);
    EXPECT_THAT(snapshot.devices().at(0).aliases(), ElementsAre("dev8-0"));
    EXPECT_THAT(snapshot.warnings(), ElementsAre(HasSubstr("means since boot")));
  }
  WriteScratch("proc/diskstats", row);
  WriteScratch("proc/uptime", "93780.00 170000.00\n");
  ExpectTheLoad(Value(CollectPaths({ScratchFolder()})), 1, 93780);
}

TEST(Diskstats, LeavesOutTimesThatMayHaveWrappedSinceBoot) {
  const v1::Snapshot snapshot = Collect("9000000.00 1.00\n" + RowAt(9000000));
  const v1::Sample sample = Named(snapshot.devices(), "sda").samples().at(0);
  EXPECT_EQ(sample.reads_per_second(), 50);
  EXPECT_FALSE(sample.has_read_latency_seconds());
  EXPECT_THAT(snapshot.warnings(), Contains(HasSubstr("may have wrapped")));
}

TEST(Diskstats, ToleratesAnyFieldsThatAKernelAdds) {
  std::string more;
  for (int fields = 14; fields < 26; ++fields, more += " 7") {
    ExpectTheLoad(Collect("TS 100\n" + RowAt(100, more) + "TS 110\n" + RowAt(110, more)), 1, 10);
  }
}

TEST(Folder, MakesASeriesOfScrapesInAnyOrder) {
  WriteScratch("a.prom", ScrapeAt(120));
  WriteScratch("b.prom", ScrapeAt(100));
  WriteScratch("c.prom", ScrapeAt(110));
  WriteScratch("copy of c.prom", ScrapeAt(110));
  const v1::Snapshot snapshot = Value(CollectPaths({ScratchFolder()}));
  ExpectTheLoad(snapshot, 2, 10);
  EXPECT_TRUE(snapshot.warnings().empty());
}

TEST(Folder, TakesTheTimesOfReadingsFromTheirNames) {
  WriteScratch("diskstats.1700000100", RowAt(100));
  WriteScratch("diskstats.1700000110", RowAt(110));
  ExpectTheLoad(Value(CollectPaths({ScratchFolder()})), 1, 10);
}

}  // namespace
}  // namespace stripewise::collectors
