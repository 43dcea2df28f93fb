// Where the counters and the model disagree, the counters win.

#include "gmock/gmock.h"
#include "tests/advisor/counted_host.h"

namespace stripewise::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

v1::AdviseRequest InOrderOfArrival(v1::AdviseRequest request) {
  request.mutable_stated()->mutable_drive()->set_queue_depth(1);
  return request;
}

TEST(EvidenceFirst, AMinimumWasSustained) {
  v1::AdviseRequest request;
  Count(request, "nvme0n1", 3, Queue(2000, 1e-4));
  const v1::ArrayAdvice advice = WorstArray(request);
  EXPECT_TRUE(advice.saturation_is_minimum());
  EXPECT_EQ(advice.saturation().iops(), 2000);
  EXPECT_EQ(advice.saturation().bottleneck(), v1::COMPONENT_UNSPECIFIED);
}

TEST(EvidenceFirst, AStatedControllerLimitHoldsOnFlash) {
  v1::AdviseRequest request = MdArray(v1::RAID_LEVEL_RAID0);
  for (const std::string& name : kFourDrives)
    Count(request, name, 3, "reads_per_second: 24000 read_latency_seconds: 1e-4 busy_fraction: 1");
  request.mutable_stated()->mutable_controller()->set_service_seconds(1e-5);
  const v1::ArrayAdvice advice = WorstArray(request);
  EXPECT_NEAR(advice.saturation().iops(), 1e5, 1);
  EXPECT_EQ(advice.saturation().bottleneck(), v1::COMPONENT_CONTROLLER);
  EXPECT_TRUE(WarnsOf(advice, "controller-limit"));
}

TEST(EvidenceFirst, NoWorseStateIsQuickerThanToday) {
  v1::AdviseRequest request = MdArray(v1::RAID_LEVEL_RAID5);
  request.mutable_stated()->mutable_drive()->set_service_seconds(0.01);
  Count(request, "md0", 3, "reads_per_second: 40 read_latency_seconds: 0.3");
  request.mutable_what_if()->set_failed_drive_count(1);
  const v1::ArrayAdvice advice = WorstArray(request);
  EXPECT_TRUE(WarnsOf(advice, "high-latency"));
  EXPECT_EQ(FigureOf(FindingBy(advice, "misfit"), "measured_latency_seconds"), 0.3);
  EXPECT_EQ(FindingBy(advice, "headroom").confidence(), v1::CONFIDENCE_LOW);
  EXPECT_LT(advice.saturation_range_iops().lower(), 0.6 * advice.saturation().iops());
  EXPECT_GT(advice.what_if().after().latency_seconds(), 0.3);
  EXPECT_GT(advice.saturation().knee_latency_seconds(), 0.3);
}

TEST(EvidenceFirst, ABusyDiskIsAWarningWhateverWasStatedOfIt) {
  v1::AdviseRequest request;
  Count(request, "sda", 3, "reads_per_second: 48 read_latency_seconds: 0.03 busy_fraction: 0.96");
  request.mutable_stated()->mutable_drive()->set_service_seconds(0.002);
  const v1::ArrayAdvice advice = WorstArray(request);
  EXPECT_TRUE(WarnsOf(advice, "busy"));
  EXPECT_LE(advice.saturation_range_iops().lower(), 48 / 0.96 + 1e-9);
}

TEST(EvidenceFirst, ALoadAboveTheStatedLimitIsAMinimum) {
  v1::AdviseRequest request = MdArray(v1::RAID_LEVEL_RAID0);
  request.mutable_stated()->mutable_drive()->set_service_seconds(0.01);
  Count(request, "md0", 3, "reads_per_second: 900");
  const v1::ArrayAdvice advice = WorstArray(request);
  EXPECT_TRUE(advice.saturation_is_minimum());
  EXPECT_NEAR(FigureOf(FindingBy(advice, "misfit"), "modelled_iops"), 400, 1);
}

// A queue of 19 on one server means that it is 95% busy.
TEST(EvidenceFirst, SampledBusyTimeIsCheckedAgainstTheQueue) {
  v1::AdviseRequest request;
  Count(request, "sda", 3, "reads_per_second: 95 read_latency_seconds: 0.2 busy_fraction: 0.6");
  const v1::ArrayAdvice advice = WorstArray(InOrderOfArrival(request));
  EXPECT_NEAR(advice.load().busy_fraction(), 0.95, 1e-9);
  EXPECT_NEAR(advice.saturation().iops(), 100, 8);
}

TEST(EvidenceFirst, AMirrorThatGetsMostReadsSetsTheLimit) {
  v1::AdviseRequest request = MdArray(v1::RAID_LEVEL_RAID10);
  for (const std::string& name : kFourDrives)
    Count(request, name, 6, Queue(name < "sdc" ? 80 : 20, 0.01));
  const v1::ArrayAdvice advice = WorstArray(InOrderOfArrival(request));
  EXPECT_NEAR(advice.saturation().iops(), 200 / 0.8, 25);
  EXPECT_THAT(FindingBy(advice, "overloaded-member").devices(), ElementsAre("sda", "sdb"));
}

TEST(EvidenceFirst, CopiesThatShareUnevenlyWhileIdleStillShareUnderPressure) {
  v1::AdviseRequest request = MdArray(v1::RAID_LEVEL_RAID10);
  for (const std::string& name : kFourDrives)
    Count(request, name, 6, Queue(name == "sda" || name == "sdc" ? 30 : 10, 0.01));
  const v1::ArrayAdvice advice = WorstArray(InOrderOfArrival(request));
  EXPECT_NEAR(advice.saturation().iops(), 400, 30);
  EXPECT_EQ(advice.verdict_kind(), v1::VERDICT_KIND_NO_CHANGE_NEEDED);
}

TEST(EvidenceFirst, WritesThatReadNothingHaveNoParityCost) {
  for (const bool gathered : {false, true}) {
    v1::AdviseRequest request = MdArray(v1::RAID_LEVEL_RAID5);
    Count(request, "md0", 3, "writes_per_second: 80 write_bytes_per_second: 327680");
    for (const std::string& name : kFourDrives)
      Count(request, name, 3,
            gathered ? "writes_per_second: 27 write_latency_seconds: 0.014 busy_fraction: 0.27"
                     : "reads_per_second: 40 writes_per_second: 40 latency_seconds: 0.05 "
                       "busy_fraction: 0.8");
    const v1::ArrayAdvice advice = WorstArray(request);
    EXPECT_EQ(FindingBy(advice, "parity-cost").rule().empty(), gathered);
    EXPECT_EQ(FigureOf(FindingBy(advice, "misfit"), "measured_drive_ios_per_request") > 0,
              gathered);
  }
}

v1::Finding SlowMemberIn(int intervals, double service) {
  v1::AdviseRequest request = MdArray(v1::RAID_LEVEL_RAID5);
  for (const std::string& name : kFourDrives)
    Count(request, name, intervals, Queue(20, name == "sdc" ? service : 0.01));
  return FindingBy(WorstArray(request), "slow-member");
}

TEST(EvidenceFirst, OneReportCondemnsNoDriveUnlessItIsGross) {
  EXPECT_EQ(SlowMemberIn(1, 0.018).severity(), v1::SEVERITY_INFO);
  EXPECT_EQ(SlowMemberIn(1, 0.018).confidence(), v1::CONFIDENCE_LOW);
  EXPECT_GE(SlowMemberIn(6, 0.018).severity(), v1::SEVERITY_WARNING);
  EXPECT_GE(SlowMemberIn(1, 0.04).severity(), v1::SEVERITY_WARNING);
  EXPECT_EQ(SlowMemberIn(6, 0.011).rule(), "");
}

TEST(EvidenceFirst, ARangeTakesInAControllerThatWasNotStated) {
  auto request = FromText<v1::PredictRequest>(R"pb(
    scenario {
      array {
        level: RAID_LEVEL_RAID5
        drive_count: 8
        drive { kind: DRIVE_KIND_NVME max_read_iops: 1e6 max_write_iops: 2e5 }
      }
      workloads { outstanding: 512 read_fraction: 0 }
    })pb");
  const v1::PredictResponse open = Predict(request).value();
  EXPECT_LT(open.uncertainty().iops().lower(), open.iops() / 10);
  request.mutable_scenario()->mutable_array()->mutable_controller()->set_service_seconds(1e-7);
  EXPECT_GT(Predict(request).value().uncertainty().iops().lower(), open.iops() / 4);
}

// Four M/M/1 queues of 10 ms, so a read takes 10 ms / (1 - rate / (100 drives)).
v1::WhatIfOutcome Supposing(const std::string& change) {
  v1::AdviseRequest request = MdArray(v1::RAID_LEVEL_RAID5);
  request.mutable_stated()->mutable_drive()->set_service_seconds(0.01);
  CountReads(request, 3, 100);
  *request.mutable_what_if() = FromText<v1::WhatIf>(change);
  return WorstArray(request).what_if();
}

TEST(WhatIf, KeepsTheMeasuredLoad) {
  EXPECT_NEAR(Supposing("load_factor: 2").after().latency_seconds(), 0.02, 2e-4);
  EXPECT_NEAR(Supposing("drive_count: 8").after().saturation_iops(), 800, 1);
  EXPECT_NEAR(Supposing("level: RAID_LEVEL_RAID10").after().saturation_iops(), 400, 1);
  // Each of the three drives serves its own reads and the failed drive's.
  EXPECT_NEAR(Supposing("failed_drive_count: 1").after().saturation_iops(), 200, 1);
  EXPECT_FALSE(Supposing("load_factor: 5").after().has_latency_seconds());
  EXPECT_THAT(Supposing("failed_drive_count: 2").summary(), HasSubstr("Not possible"));
}

}  // namespace
}  // namespace stripewise::testing
