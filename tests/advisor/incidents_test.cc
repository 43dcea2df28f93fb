// Logs of an array in which something goes wrong for a while.

#include "gmock/gmock.h"
#include "tests/advisor/counted_host.h"

namespace stripewise::testing {
namespace {

using ::testing::ElementsAre;

v1::ArrayAdvice AdviceAround(int intervals, const std::string& array, const std::string& sdc,
                             const std::string& others) {
  v1::AdviseRequest request = MdArray(v1::RAID_LEVEL_RAID5);
  CountReads(request, 60, 100);
  Count(request, "md0", intervals, array);
  for (const std::string& name : kFourDrives)
    Count(request, name, intervals, name == "sdc" ? sdc : others);
  CountReads(request, 60, 100);
  return WorstArray(request);
}

TEST(Incidents, OfAMemberHaveTheirTimesAndStayOutOfTheFit) {
  const v1::ArrayAdvice advice = AdviceAround(
      12, "reads_per_second: 20 read_latency_seconds: 0.25",
      "reads_per_second: 5 read_latency_seconds: 0.97 busy_fraction: 1", Queue(5, 0.01));
  ASSERT_EQ(advice.incidents_size(), 1);
  const v1::Incident& incident = advice.incidents(0);
  EXPECT_EQ(incident.start_unix_seconds(), kCaptureStart + 600);
  EXPECT_EQ(incident.end_unix_seconds(), kCaptureStart + 720);
  EXPECT_EQ(incident.cause(), v1::Incident::CAUSE_MEMBER);
  EXPECT_THAT(incident.devices(), ElementsAre("sdc"));
  EXPECT_NEAR(incident.usual_latency_seconds(), 0.01 / 0.75, 1e-6);
  EXPECT_EQ(advice.verdict(), "latency incident");
  EXPECT_NEAR(advice.load().iops(), 100, 1e-9);
  EXPECT_LE(advice.timeline().points_size(), 100);
}

TEST(Incidents, TellBackgroundWorkFromLoad) {
  const std::string checking =
      "reads_per_second: 200 read_bytes_per_second: 5e7 read_latency_seconds: 0.06 busy_fraction: "
      "1";
  EXPECT_EQ(AdviceAround(
                6, "reads_per_second: 100 read_bytes_per_second: 409600 read_latency_seconds: 0.08",
                checking, checking)
                .incidents(0)
                .cause(),
            v1::Incident::CAUSE_BACKGROUND_WORK);
  EXPECT_EQ(AdviceAround(
                6, "reads_per_second: 360 read_bytes_per_second: 1474560 read_latency_seconds: 0.1",
                Queue(90, 0.01), Queue(90, 0.01))
                .incidents(0)
                .cause(),
            v1::Incident::CAUSE_LOAD);
}

TEST(Incidents, AreNotTheDailyCycleNorOneOddInterval) {
  v1::AdviseRequest request = MdArray(v1::RAID_LEVEL_RAID5);
  for (int day = 0; day < 3; ++day) {
    for (const double rate : {40, 120, 260, 330}) CountReads(request, 12, rate);
  }
  EXPECT_EQ(WorstArray(request).incidents_size(), 0);
  EXPECT_EQ(AdviceAround(1, "reads_per_second: 100 read_latency_seconds: 0.05", Queue(25, 0.01),
                         Queue(25, 0.01))
                .incidents_size(),
            0);
}

}  // namespace
}  // namespace stripewise::testing
