#include "snapshot/counters.h"

#include <string>
#include <utility>

#include "gmock/gmock.h"
#include "snapshot/merge.h"
#include "tests/support/text_message.h"

namespace stripewise::snapshot {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

v1::Snapshot Converted(const std::string& text) {
  auto snapshot = testing::FromText<v1::Snapshot>(text);
  EXPECT_EQ(ConvertCounters(snapshot), absl::OkStatus());
  EXPECT_TRUE(snapshot.counters().empty());
  return snapshot;
}

TEST(Counters, GiveEveryFigureOfAnInterval) {
  const v1::Snapshot snapshot = Converted(R"(counters {
    name: "d" ticks_per_second: 1024 latency_upper_seconds: [0.25, 0.5]
    readings { unix_seconds: 100 clock_ticks: 1024 reads: 10 writes: 0 read_bytes: 0 read_ticks: 0
               busy_ticks: 0 seek_bytes: 0 read_hits: 1 latency_counts: [5, 5] }
    readings { unix_seconds: 103 clock_ticks: 5120 reads: 26 writes: 0 read_bytes: 8192
               read_ticks: 8192 busy_ticks: 3072 seek_bytes: 1600 read_hits: 9
               latency_counts: [5, 21] dirty_fraction: 0 } })");
  // The clock says 4 s, in which 16 reads took 8 s.
  EXPECT_EQ(snapshot.DebugString(), testing::FromText<v1::Snapshot>(R"(devices { name: "d" samples {
    end_unix_seconds: 103 duration_seconds: 4 reads_per_second: 4 read_bytes_per_second: 2048
    read_latency_seconds: 0.5 busy_fraction: 0.75 mean_outstanding: 2 mean_seek_bytes: 100
    latency_buckets { upper_seconds: 0.5 per_second: 4 } read_hits_per_second: 2
    dirty_fraction: 0 } })")
                                        .DebugString());
}

TEST(Counters, CoresGoByTheirIdleTimeOrElseByTheClock) {
  const v1::Snapshot snapshot = Converted(R"(
    counters { name: "A" of_controller: true ticks_per_second: 10
      readings { core_busy_ticks: [0, 0] core_idle_ticks: [5, 5] }
      readings { core_busy_ticks: [10, 0] core_idle_ticks: [35, 45] } }
    counters { name: "B" of_controller: true ticks_per_second: 10
      readings { unix_seconds: 1 core_busy_ticks: 5 }
      readings { unix_seconds: 3 core_busy_ticks: 20 } })");
  EXPECT_THAT(snapshot.controllers(0).samples(0).core_busy_fractions(), ElementsAre(0.25, 0));
  EXPECT_EQ(snapshot.controllers(0).samples(0).duration_seconds(), 4);
  EXPECT_THAT(snapshot.controllers(1).samples(0).core_busy_fractions(), ElementsAre(0.75));
}

TEST(Counters, WrapAtTheirWidth) {
  const v1::Snapshot snapshot = Converted(R"(counters {
    name: "d" width_bits: 16 ticks_per_second: 100
    readings { clock_ticks: 65436 reads: 65036 } readings { clock_ticks: 100 reads: 500 } })");
  EXPECT_EQ(snapshot.devices(0).samples(0).duration_seconds(), 2);
  EXPECT_EQ(snapshot.devices(0).samples(0).reads_per_second(), 500);
  EXPECT_TRUE(snapshot.warnings().empty());
}

TEST(Counters, AnIntervalWithAResetIsLeftOut) {
  for (const char* middle : {
           "reads: 20 } readings { unix_seconds: 30 reads: 120",
           "reads: 5000 reset_unix_seconds: 15 } readings { unix_seconds: 30 reads: 5100",
           "} readings { unix_seconds: 25 reads: 1150 } readings { unix_seconds: 30 reads: 1200",
           // Zeros for a moment, and then the old totals again.
           "reads: 0 } readings { unix_seconds: 25 reads: 1150 } "
           "readings { unix_seconds: 30 reads: 1200",
       }) {
    const v1::Snapshot snapshot = Converted(std::string(R"(counters { name: "d" width_bits: 32
      readings { unix_seconds: 0 reads: 900 } readings { unix_seconds: 10 reads: 1000 }
      readings { unix_seconds: 20 )") + middle +
                                            "} }");
    ASSERT_EQ(snapshot.devices(0).samples_size(), 2) << middle;
    for (const v1::Sample& sample : snapshot.devices(0).samples())
      EXPECT_EQ(sample.reads_per_second(), 10);
    EXPECT_THAT(snapshot.warnings(), ElementsAre(HasSubstr("d were reset")));
  }
}

TEST(Counters, OneReadingGivesTheMeanSinceTheReset) {
  for (const char* time : {"unix_seconds: 150 reset_unix_seconds: 100", "clock_ticks: 500"}) {
    const v1::Snapshot snapshot =
        Converted(std::string("counters { name: 'd' ticks_per_second: 10 readings { reads: 200 ") +
                  time + "}}");
    EXPECT_EQ(snapshot.devices(0).samples(0).reads_per_second(), 4);
    EXPECT_THAT(snapshot.warnings(), ElementsAre(HasSubstr("only means since")));
  }
  const v1::Snapshot bare =
      Converted("counters { name: 'd' readings { unix_seconds: 1 reads: 2 } }");
  EXPECT_TRUE(bare.devices(0).samples().empty());
  EXPECT_THAT(bare.warnings(), ElementsAre(HasSubstr("only reading of d")));
}

TEST(Counters, ErrorsNameTheFieldAndChangeNothing) {
  for (const auto& [series, path] : {
           std::pair{"readings { unix_seconds: 1 }", "name"},
           {"name: 'd' readings { clock_ticks: 1 }", "ticks_per_second"},
           {"name: 'd' ticks_per_second: 0", "ticks_per_second"},
           {"name: 'd' width_bits: 65", "width_bits"},
           {"name: 'd' width_bits: 8 readings { unix_seconds: 1 reads: 256 }", "readings[0].reads"},
           {"name: 'd' readings { reads: 1 }", "readings[0].unix_seconds"},
           {"name: 'd' readings { unix_seconds: -1 }", "readings[0].unix_seconds"},
           {"name: 'd' latency_upper_seconds: [2, 1]", "latency_upper_seconds"},
           {"name: 'd' readings { unix_seconds: 1 latency_counts: 1 }",
            "readings[0].latency_counts"},
       }) {
    auto snapshot = testing::FromText<v1::Snapshot>(
        std::string("controllers { name: 'A' samples {} } counters {") + series + "}");
    const std::string before = snapshot.DebugString();
    EXPECT_THAT(std::string(ConvertCounters(snapshot).message()),
                ::testing::StartsWith(std::string("snapshot.counters[0].") + path + ": "));
    EXPECT_EQ(snapshot.DebugString(), before);
  }
}

TEST(Counters, TwoReportersAddAndOneCountsOnce) {
  const std::string a = R"(counters { name: "d" reporter: "A" ticks_per_second: 1
    readings { unix_seconds: 0 reads: 0 read_ticks: 0 busy_ticks: 0 }
    readings { unix_seconds: 8 reads: 24 read_ticks: 6 busy_ticks: 5 } })";
  const v1::Snapshot snapshot = Converted(a + a + R"(counters { name: "d" reporter: "B"
    ticks_per_second: 2 readings { unix_seconds: 1 reads: 0 read_ticks: 0 busy_ticks: 0 }
    readings { unix_seconds: 9 reads: 8 read_ticks: 20 busy_ticks: 10 } })");
  ASSERT_EQ(snapshot.devices(0).samples_size(), 1);
  const v1::Sample& sample = snapshot.devices(0).samples(0);
  EXPECT_EQ(sample.reads_per_second(), 3 + 1);
  EXPECT_EQ(sample.read_latency_seconds(), (6.0 + 10) / (24 + 8));
  EXPECT_EQ(sample.mean_outstanding(), (6.0 + 10) / 8);
  EXPECT_EQ(sample.busy_fraction(), 1);
}

TEST(Counters, ReadingsOfSeveralInputsJoinInTimeOrder) {
  for (const std::string time : {"unix_seconds: ", "clock_ticks: "}) {
    v1::Snapshot whole;
    for (const int second : {3, 1, 2, 1}) {
      Merge("in",
            testing::FromText<v1::Snapshot>("counters { name: 'd' ticks_per_second: 1 readings {" +
                                            time + std::to_string(second) +
                                            " reads: " + std::to_string(second * second) + "}}"),
            whole);
    }
    ASSERT_TRUE(ConvertCounters(whole).ok());
    ASSERT_EQ(whole.devices(0).samples_size(), 2);
    EXPECT_EQ(whole.devices(0).samples(0).reads_per_second(), 3);
    EXPECT_EQ(whole.devices(0).samples(1).reads_per_second(), 5);
  }
}

}  // namespace
}  // namespace stripewise::snapshot
