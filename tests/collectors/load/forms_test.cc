// iostat without -x, and FreeBSD's tools. Expected values are the printed figures, in bytes and
// seconds.

#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/collectors/support.h"

namespace stripewise::collectors {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

TEST(PlainIostat, GivesTheLoadInEveryUnit) {
  for (const char* text :
       {"Device: tps Blk_read/s Blk_wrtn/s Blk_read Blk_wrtn\nsda 40.00 6144.00 2048.00 77 88\n",
        R"(Device tps kB_read/s kB_wrtn/s kB_dscd/s kB_read kB_wrtn kB_dscd
sda 40.00 3072.00 1024.00 0.00 77 88 0
)",
        "Device tps MB_read/s MB_w+d/s MB_read MB_w+d\nsda 40.00 3.00 1.00 77 88\n",
        "tps kB_read/s kB_wrtn/s kB_read kB_wrtn Device\n40.00 3.0M 1.0M 7.7G 880.0k sda\n",
        R"({"sysstat": {"hosts": [{"statistics": [{"disk": [{"disk_device": "sda", "tps": 40,
              "kB_read/s": 3072, "kB_wrtn/s": 1024, "kB_read": 77, "kB_wrtn": 88}]}]}]}})"}) {
    EXPECT_EQ(OneLine(OnlySample(text)),
              "reads_per_second: 30 writes_per_second: 10 read_bytes_per_second: 3145728 "
              "write_bytes_per_second: 1048576")
        << text;
    EXPECT_THAT(Collect(text).warnings(), Contains(HasSubstr("split into reads and writes")));
    EXPECT_THAT(Collect(text).warnings(), Contains(HasSubstr("without latency")));
  }
}

TEST(PlainIostat, AssumesNothingWhenOnlyOneDirectionMovedData) {
  const std::string text =
      "$ iostat -y 5\nDevice tps kB_read/s kB_wrtn/s kB_read kB_wrtn\nsda 40.00 0.00 160.00 0 "
      "800\n";
  EXPECT_EQ(OnlySample(text).writes_per_second(), 40);
  EXPECT_THAT(Collect(text).warnings(), ElementsAre(HasSubstr("iostat -xt 5")));
}

TEST(IostatJsonKeys, APercentageOfMergesIsNoRate) {
  EXPECT_EQ(OnlySample(R"({"sysstat": {"hosts": [{"statistics": [{"disk": [{"disk_device": "sda",
      "r/s": 10, "w/s": 0, "rrqm/s": 10, "wrqm/s": 0, "rrqm": 50, "wrqm": 0, "r_await": 1}]}]}]}})")
                .merges_per_second(),
            10);
}

v1::Sample OnlySampleOf(const v1::Snapshot& snapshot, const std::string& name) {
  const v1::Device device = Named(snapshot.devices(), name);
  EXPECT_EQ(device.samples_size(), 1) << name;
  return device.samples().empty() ? v1::Sample() : device.samples(0);
}

TEST(FreeBsdIostat, ReadsNewColumnsWithTheTerminalsBesideThem) {
  const std::string titles = R"(                        extended device statistics        tty
device       r/s     w/s     kr/s     kw/s  ms/r  ms/w  ms/o  ms/t qlen  %b  tin  tout
)";
  const v1::Snapshot snapshot =
      Collect(titles + "ada0 1 1 4.0 4.0 5 5 0 5 0 1 0 7\n" + titles +
              "ada0 50 25 400.0 100.0 8 3 0 6 9 45 0 7\nnvd0 900 0 3600.0 0.0 0 0 0 0 0 9\n");
  EXPECT_EQ(OneLine(OnlySampleOf(snapshot, "ada0")),
            "reads_per_second: 50 writes_per_second: 25 read_bytes_per_second: 409600 "
            "write_bytes_per_second: 102400 "
            "read_latency_seconds: 0.008 write_latency_seconds: 0.003 busy_fraction: 0.45");
  EXPECT_FALSE(OnlySampleOf(snapshot, "nvd0").has_read_latency_seconds());
  EXPECT_EQ(Named(snapshot.devices(), "nvd0").drive().kind(), v1::DRIVE_KIND_NVME);
  EXPECT_THAT(snapshot.warnings(),
              ElementsAre(HasSubstr("left out the first"), HasSubstr("whole milliseconds")));
}

TEST(FreeBsdIostat, ReadsOldColumnsAndRefusesTotals) {
  for (const std::string queue : {"wait", "qlen"}) {
    const v1::Sample sample = OnlySampleOf(
        Collect("device r/s w/s kr/s kw/s " + queue + " svc_t %b\nad4 1.5 2.5 6.0 10.0 3 7.5 20\n"),
        "ad4");
    EXPECT_DOUBLE_EQ(sample.latency_seconds(), 0.0075);
    EXPECT_DOUBLE_EQ(sample.busy_fraction(), 0.2);
  }
  EXPECT_THAT(
      Refused("device r/i w/i kr/i kw/i qlen tsvc_t/i sb/i\nda0 1.0 1.0 1.0 1.0 0 1.0 1.0\n"),
      HasSubstr("without -I"));
}

TEST(FreeBsdIostat, WithoutXGivesRequestsAndBytes) {
  const v1::Snapshot snapshot =
      Collect(R"(       tty             da0              da1             cpu
 tin  tout KB/t  tps  MB/s  KB/t  tps  MB/s  us ni sy in id
   0     9 16.0    1   0.0  16.0    1   0.0   1  0  1  0 98
   0    80  128   16   2.0  64.0   80   5.0   1  0  1  0 98
)");
  EXPECT_EQ(OneLine(OnlySampleOf(snapshot, "da1")),
            "reads_per_second: 80 read_bytes_per_second: 5242880");
  EXPECT_THAT(snapshot.warnings(),
              ElementsAre(HasSubstr("left out the first"), HasSubstr("counted as reads")));
}

TEST(Gstat, ReadsEveryChoiceOfColumns) {
  for (const char* text :
       {"L(q) ops/s r/s kBps ms/r w/s kBps ms/w %busy Name\n3 30 10 40 8.0 20 160 2.0 50.0| da0\n",
        "L(q) ops/s r/s kB kBps ms/r w/s kB kBps ms/w d/s kB kBps ms/d o/s ms/o %busy Name\n"
        "3 36 10 4 40 8.0 20 8 160 2.0 1 999 999 4.0 5 16.0 50.0 da0\n",
        "timestamp,name,q-depth,total_ops/s,read/s,read-KiB/s,ms/read,write/s,write-KiB/s,ms/"
        "write,%busy\n"
        "2024-03-14 10:00:05.000000000,da0,3,30,10,40,8.0,20,160,2.0,50.0\n"}) {
    const v1::Snapshot snapshot = Collect(text);
    EXPECT_THAT(OneLine(OnlySampleOf(snapshot, "da0")),
                ::testing::StartsWith(
                    "reads_per_second: 10 writes_per_second: 20 read_bytes_per_second: 40960 "
                    "write_bytes_per_second: 163840 read_latency_seconds: 0.008 "
                    "write_latency_seconds: 0.002 busy_fraction: 0.5"));
    EXPECT_THAT(snapshot.warnings(), ElementsAre());
  }
}

TEST(Gstat, TakesLengthsFromTheTimesOfItsCsv) {
  const v1::Snapshot snapshot = Collect(
      R"(timestamp,name,q-depth,total_ops/s,read/s,read-KiB/s,ms/read,write/s,write-KiB/s,ms/write,other/s,ms/other,%busy
2024-03-14 10:00:05.250000000,da0,0,1,1,4,8.0,0,0,0.0,0,0.0,1.0
2024-03-14 10:00:07.750000000,da0,0,7,1,4,8.0,0,0,0.0,6,16.0,9.0
)");
  const v1::Sample sample = Named(snapshot.devices(), "da0").samples().at(1);
  EXPECT_EQ(sample.duration_seconds(), 2.5);
  EXPECT_EQ(sample.flushes_per_second(), 6);
  EXPECT_DOUBLE_EQ(sample.flush_latency_seconds(), 0.016);
}

TEST(Gstat, CountsPartitionsAndLabelsOnce) {
  const v1::Snapshot snapshot = Collect(R"(dT: 1.002s  w: 1.000s
L(q) ops/s r/s kBps ms/r w/s kBps ms/w %busy Name
0 10 10 40 8.0 0 0 0.0 8.0 da0
0 10 10 40 8.0 0 0 0.0 8.0 da0p2
0 10 10 40 8.1 0 0 0.0 8.1 gpt/left
0 10 10 40 8.5 0 0 0.0 8.5 da0p2.eli
0 20 20 80 8.0 0 0 0.0 16.0 da1
0 20 20 80 8.0 0 0 0.0 16.0 da1s1a
0 30 30 120 8.0 0 0 0.0 20.0 mirror/both
)");
  EXPECT_EQ(snapshot.devices_size(), 5);
  EXPECT_EQ(Named(snapshot.devices(), "da0p2").parent(), "da0");
  EXPECT_EQ(Named(snapshot.devices(), "da1s1a").parent(), "da1");
  EXPECT_THAT(Named(snapshot.devices(), "da0p2").aliases(), ElementsAre("gpt/left"));
  EXPECT_THAT(Named(snapshot.devices(), "da0p2.eli").lower_devices(), ElementsAre("da0p2"));
  EXPECT_EQ(OnlySampleOf(snapshot, "da0").duration_seconds(), 1.002);
  EXPECT_THAT(snapshot.warnings(), ElementsAre(HasSubstr("left out mirror/both")));
}

}  // namespace
}  // namespace stripewise::collectors
