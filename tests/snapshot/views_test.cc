#include "snapshot/views.h"

#include <string>
#include <vector>

#include "base/strings.h"
#include "gmock/gmock.h"
#include "snapshot/counters.h"
#include "snapshot/join.h"
#include "snapshot/merge.h"
#include "snapshot/period.h"
#include "snapshot/sample_rules.h"
#include "tests/support/text_message.h"

namespace stripewise::snapshot {
namespace {

v1::Snapshot Text(const std::string& text) { return testing::FromText<v1::Snapshot>(text); }

v1::Snapshot ViewFrom(const std::string& host, bool is_a, int end, int reads) {
  return Text(Concat("host_name: '", host, "' controllers { name: '", is_a ? "A" : "B",
                     "' partner: '", is_a ? "B" : "A", "' } devices { name: 'd' samples { ",
                     end > 0 ? Concat("end_unix_seconds: ", end) : "",
                     " duration_seconds: 10 reads_per_second: ", reads, " } }"));
}

v1::Snapshot Merged(const std::vector<v1::Snapshot>& parts) {
  v1::Snapshot whole;
  MergeTarget target{whole};
  for (const v1::Snapshot& part : parts) Merge("in", part, target);
  EXPECT_TRUE(ConvertCounters(whole, target.views).ok());
  return whole;
}

std::vector<double> ReadRates(const Samples& samples) {
  std::vector<double> rates;
  for (const v1::Sample& sample : samples) rates.push_back(sample.reads_per_second());
  return rates;
}

TEST(Views, OfPartnersAddWhateverTheirHosts) {
  const v1::Snapshot whole = Merged({ViewFrom("top", true, 10, 1), ViewFrom("low", false, 20, 40),
                                     ViewFrom("top", true, 20, 2), ViewFrom("low", false, 10, 30),
                                     ViewFrom("low", false, 10, 30)});
  ASSERT_EQ(whole.devices_size(), 1);
  EXPECT_EQ(ReadRates(whole.devices(0).samples()), std::vector<double>({31, 42}));
  EXPECT_THAT(whole.warnings(), ::testing::ElementsAre(::testing::HasSubstr("counted them once")));
}

TEST(Views, AddEvenIfTheyAreEqualOrUndated) {
  for (const int end : {0, 10}) {
    v1::Snapshot whole;
    for (const bool is_a : {true, true, false}) Merge("in", ViewFrom("", is_a, end, 5), whole);
    EXPECT_EQ(ReadRates(whole.devices(0).samples()), std::vector<double>({10}));
  }
}

TEST(Views, OfAnotherPairStayApart) {
  const v1::Snapshot whole = Merged({ViewFrom("one", true, 10, 1), ViewFrom("two", true, 10, 2)});
  EXPECT_EQ(whole.devices(1).name(), "two:d");
  EXPECT_EQ(whole.controllers(1).name(), "two:A");
  EXPECT_EQ(whole.controllers(1).partner(), "two:B");
}

TEST(Views, OfRatesAndOfCountersAdd) {
  const v1::Snapshot whole = Merged({ViewFrom("", true, 10, 1), Text(R"(
    controllers { name: "B" partner: "A" }
    counters { name: "d" readings { unix_seconds: 0 reads: 0 }
                         readings { unix_seconds: 10 reads: 70 } })")});
  EXPECT_EQ(ReadRates(whole.devices(0).samples()), std::vector<double>({8}));
}

TEST(Views, ASnapshotOfBothControllersIsNone) {
  EXPECT_EQ(Viewer(Text(R"(controllers { name: "A" partner: "B" samples {} }
                           controllers { name: "B" partner: "A" samples {} })")),
            nullptr);
  EXPECT_EQ(Viewer(Text(R"(controllers { name: "A" samples {} })")), nullptr);
  const v1::Snapshot view = Text(R"(controllers { name: "A" partner: "B" }
                                    controllers { name: "B" partner: "A" samples {} })");
  EXPECT_EQ(Viewer(view), &view.controllers(1));
}

TEST(SumOfSeries, KeepsTheRequestsOfFinerIntervalsAndOfLoneOnes) {
  const v1::Snapshot both = Text(R"(
    devices { samples { end_unix_seconds: 5 duration_seconds: 5 reads_per_second: 2 }
              samples { end_unix_seconds: 20 duration_seconds: 15 reads_per_second: 6 }
              samples { end_unix_seconds: 25 duration_seconds: 5 reads_per_second: 8 }
              samples { end_unix_seconds: 55 duration_seconds: 5 reads_per_second: 7 } }
    devices { samples { end_unix_seconds: 20 duration_seconds: 20 reads_per_second: 100 }
              samples { end_unix_seconds: 40 duration_seconds: 20 reads_per_second: 100 } })");
  // 100 reads in the first 20 s, and 40 in the next.
  EXPECT_EQ(ReadRates(SumOfSeries(both.devices(0).samples(), both.devices(1).samples())),
            std::vector<double>({105, 102, 7}));
}

TEST(Controllers, TakeCoresAndThreadsOfOneIntervalFromTwoInputs) {
  const v1::Snapshot cores = Text(R"(controllers { name: "A" ports { name: "p" }
    samples { end_unix_seconds: 10 duration_seconds: 10 core_busy_fractions: [0.5, 0] } })");
  const v1::Snapshot whole = Merged({cores, cores, Text(R"(controllers { name: "A"
    ports { name: "p" bytes_per_second: 8 }
    samples { end_unix_seconds: 11 duration_seconds: 10 threads { name: "t" } }
    samples { end_unix_seconds: 21 duration_seconds: 10 threads { name: "t" } } })")});
  EXPECT_EQ(whole.DebugString(), Text(R"(controllers { name: "A"
    ports { name: "p" bytes_per_second: 8 }
    samples { end_unix_seconds: 10 duration_seconds: 10 core_busy_fractions: [0.5, 0]
              threads { name: "t" } }
    samples { end_unix_seconds: 21 duration_seconds: 10 threads { name: "t" } } })")
                                     .DebugString());
}

TEST(Controllers, ListsBlendByTime) {
  const v1::Snapshot snapshot = Text(R"(controllers {
    samples { duration_seconds: 1 core_busy_fractions: [1, 0] threads { name: "t" busy_fraction: 1 } }
    samples { duration_seconds: 3 core_busy_fractions: [0, 1]
              latency_buckets { upper_seconds: 1 per_second: 4 } }
    samples { duration_seconds: 4 core_busy_fractions: 1 } })");
  const Samples& samples = snapshot.controllers(0).samples();
  v1::Sample blend = samples[0];
  Append(samples[1], blend);
  EXPECT_THAT(blend.core_busy_fractions(), ::testing::ElementsAre(0.25, 0.75));
  EXPECT_EQ(blend.threads(0).busy_fraction(), 0.25);
  EXPECT_EQ(blend.latency_buckets(0).per_second(), 3);
  // Cores that do not match leave their mean: 4 s at a half and 4 s at 1.
  Append(samples[2], blend);
  for (const v1::Sample& mean : {blend, MeanOf(samples)}) {
    EXPECT_TRUE(mean.core_busy_fractions().empty());
    EXPECT_EQ(mean.busy_fraction(), 0.75);
    EXPECT_EQ(mean.threads(0).busy_fraction(), 0.125);
  }
}

TEST(Controllers, KeepTheirNamesWhenADeviceLosesIt) {
  v1::Snapshot snapshot = Text(R"(devices { name: "sda" aliases: "A" } controllers { name: "A" }
                                  arrays { name: "r" owner: "A" members { name: "A" } })");
  JoinDevices(snapshot);
  EXPECT_EQ(snapshot.arrays(0).members(0).name(), "sda");
  EXPECT_EQ(snapshot.arrays(0).owner(), "A");
  EXPECT_EQ(snapshot.controllers(0).name(), "A");
}

TEST(Controllers, AreCutToAPeriod) {
  v1::Snapshot snapshot =
      Text("controllers { samples { end_unix_seconds: 5 } samples { end_unix_seconds: 15 } }");
  EXPECT_TRUE(KeepOnly({.since_unix_seconds = 10}, snapshot));
  EXPECT_EQ(snapshot.controllers(0).samples_size(), 1);
}

}  // namespace
}  // namespace stripewise::snapshot
