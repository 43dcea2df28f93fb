#include "advisor/advisor.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/support/hopeless.h"

namespace stripewise {
namespace {

using ::testing::HasSubstr;

// A disk of 8 ms, calibrated on an hour of load. It is then seen serving `iops` in `service` each.
v1::AdviseRequest AfterCalibration(double iops, double service) {
  v1::CalibrateRequest fit;
  *fit.mutable_snapshot() = testing::LoneDisks(1, 60);
  v1::AdviseRequest request;
  *request.add_models() = Calibrate(fit).value().model();
  *request.mutable_snapshot() = testing::LoneDisks(1, 10);
  for (v1::Sample& sample : *request.mutable_snapshot()->mutable_devices(0)->mutable_samples()) {
    sample.set_reads_per_second(iops);
    sample.set_read_bytes_per_second(8192 * iops);
    sample.set_busy_fraction(iops * service);
    sample.set_read_latency_seconds(service / (1 - iops * service));
  }
  return request;
}

TEST(StoredModel, GivesAnIdleDiskItsLimit) {
  v1::AdviseRequest request = AfterCalibration(0, 0.008);
  const v1::ArrayAdvice advice = Advise(request).value().arrays(0);
  // At least 1 / 8 ms, less the fit's error, and reordering gains less than three times.
  EXPECT_THAT(advice.saturation().iops(), ::testing::AllOf(::testing::Gt(110), ::testing::Lt(375)));
  EXPECT_THAT(advice.assumptions(), ::testing::Contains(HasSubstr("calibrated earlier")));
  request.clear_models();
  EXPECT_FALSE(Advise(request).value().arrays(0).has_saturation());
}

TEST(StoredModel, GivesWayToCountersThatContradictIt) {
  v1::AdviseRequest request = AfterCalibration(20, 0.02);
  const v1::ArrayAdvice advice = Advise(request).value().arrays(0);
  EXPECT_THAT(advice.DebugString(), HasSubstr("no longer holds"));
  request.clear_models();
  EXPECT_EQ(advice.saturation().iops(), Advise(request).value().arrays(0).saturation().iops());
}

TEST(StoredModel, IsNotUsedForAnotherLayout) {
  v1::AdviseRequest request = AfterCalibration(0, 0.008);
  request.mutable_models(0)->mutable_array()->set_level(v1::RAID_LEVEL_RAID1);
  EXPECT_FALSE(Advise(request).value().arrays(0).has_saturation());
}

}  // namespace
}  // namespace stripewise
