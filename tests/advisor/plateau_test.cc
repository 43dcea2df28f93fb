// What calibration blames when runs from the simulator level off.

#include <algorithm>
#include <string>

#include "absl/strings/str_cat.h"
#include "advisor/advisor.h"
#include "gmock/gmock.h"
#include "tests/support/text_message.h"

namespace stripewise {
namespace {

class Plateau : public ::testing::Test {
 protected:
  static v1::Run Reads(int drives, int outstanding, int jobs = 0) {
    return testing::FromText<v1::Run>(absl::StrCat(
        "request_bytes: 4096 read_fraction: 1 outstanding: ", outstanding, " jobs: ", jobs,
        " array { level: RAID_LEVEL_RAID0 drive_count: ", drives, "}"));
  }

  double TrueIops(const v1::Run& run) const {
    v1::PredictRequest request;
    *request.mutable_scenario()->mutable_array() = testing::FromText<v1::Array>(truth_);
    *request.add_runs() = run;
    request.set_method("simulate");
    request.mutable_simulation()->set_cycles(20'000);
    return Predict(request).value().runs(0).iops();
  }

  void Sweep(int drives, int deepest = 512, int jobs = 0) {
    for (int depth = std::max(jobs, 1); depth <= deepest; depth *= 2) {
      v1::Run& run = *request_.mutable_snapshot()->add_runs() = Reads(drives, depth, jobs);
      run.set_iops(plateau_ = TrueIops(run));
    }
  }

  void Fit(const std::string& stated) {
    *request_.mutable_stated() = testing::FromText<v1::Array>(stated);
    fitted_ = Calibrate(request_).value();
  }

  v1::PredictResponse Predicted(int drives, const std::string& load = "outstanding: 512") const {
    auto request = testing::FromText<v1::PredictRequest>(
        absl::StrCat("scenario { array { drive_count: ", drives, "} workloads {", load, "} }"));
    *request.mutable_model() = fitted_.model();
    return Predict(request).value();
  }

  void ExpectTheControllerBlamed() const {
    const v1::PredictResponse wider = Predicted(16);
    EXPECT_EQ(wider.saturation().bottleneck(), v1::COMPONENT_CONTROLLER);
    EXPECT_NEAR(wider.iops() / TrueIops(Reads(16, 512)), 1, 0.1);
    EXPECT_THAT(wider.uncertainty().basis(), ::testing::Not(InDoubt()));
  }

  static ::testing::Matcher<std::string> InDoubt() { return ::testing::HasSubstr("level off"); }

  // Eight generic SSDs could do 640,000 reads a second, and this controller 250,000.
  std::string truth_ =
      "drive { kind: DRIVE_KIND_SSD } controller { service_seconds: 32e-6 cores: 8 }";
  v1::CalibrateRequest request_;
  v1::CalibrateResponse fitted_;
  double plateau_ = 0;
};

TEST_F(Plateau, OnOneWidthTheRangeForMoreDrivesReachesDownToIt) {
  truth_ = "drive { kind: DRIVE_KIND_SSD max_read_iops: 40000 }";
  Sweep(8);
  Fit("drive { kind: DRIVE_KIND_SSD }");
  EXPECT_THAT(fitted_.assumptions(), ::testing::Contains(InDoubt()));
  const v1::Uncertainty wider = Predicted(16).uncertainty();
  EXPECT_LE(wider.iops().lower(), plateau_);
  EXPECT_GT(wider.iops().lower(), 0.8 * plateau_);
  EXPECT_NEAR(wider.latency_seconds().upper() * wider.iops().lower(), 512, 1);
  EXPECT_THAT(wider.basis(), InDoubt());

  const v1::Uncertainty beyond =
      Predicted(16, absl::StrCat("iops: ", 1.2 * plateau_)).uncertainty();
  EXPECT_LE(beyond.iops().lower(), plateau_);
  EXPECT_FALSE(beyond.has_latency_seconds());
  EXPECT_THAT(Predicted(8).uncertainty().basis(), ::testing::Not(InDoubt()));
  EXPECT_THAT(Predicted(16, "outstanding: 2").uncertainty().basis(), ::testing::Not(InDoubt()));
}

TEST_F(Plateau, OnOneWidthTheRangeHoldsBothCausesWhicheverIsTrue) {
  for (const char* controller :
       {"service_seconds: 32e-6 cores: 8", "service_seconds: 2.5e-6",
        "service_seconds: 80e-6 cores: 40", "link_bytes_per_second: 1.2e9"}) {
    SCOPED_TRACE(controller);
    truth_ = absl::StrCat("drive { kind: DRIVE_KIND_SSD } controller {", controller, "}");
    request_.Clear();
    Sweep(8, 1024);
    Fit("drive { kind: DRIVE_KIND_SSD }");
    const v1::Uncertainty wider = Predicted(16, "outstanding: 2048").uncertainty();
    EXPECT_LE(wider.iops().lower(), TrueIops(Reads(16, 2048)));
    EXPECT_GT(wider.iops().upper(), 1.8 * plateau_);
    EXPECT_THAT(wider.basis(), InDoubt());
  }
}

TEST_F(Plateau, TheSameOnTwoWidthsIsTheControllers) {
  Sweep(4);
  Sweep(8);
  Fit("drive { kind: DRIVE_KIND_SSD }");
  ExpectTheControllerBlamed();
}

TEST_F(Plateau, BelowWhatTheDrivesWereStatedToDoIsTheControllers) {
  Sweep(8);
  Fit("drive { kind: DRIVE_KIND_SSD max_read_iops: 80000 }");
  ExpectTheControllerBlamed();
}

TEST_F(Plateau, FarBelowAnySuchDrivesIsTheControllers) {
  truth_ = "drive { kind: DRIVE_KIND_NVME } controller { service_seconds: 25e-6 }";
  Sweep(8);
  Fit("drive { kind: DRIVE_KIND_NVME }");
  ExpectTheControllerBlamed();
}

TEST_F(Plateau, TheSameForAnyJobsIsNotTheHosts) {
  truth_ = "drive { kind: DRIVE_KIND_NVME } controller { service_seconds: 25e-6 }";
  Sweep(8, 32, 1);
  Sweep(8, 512, 4);
  Fit("drive { kind: DRIVE_KIND_NVME }");
  ExpectTheControllerBlamed();
  EXPECT_NEAR(Predicted(16, "outstanding: 512 jobs: 16").iops() * 25e-6, 1, 0.1);
}

TEST_F(Plateau, OfDisksStatedToDoMoreIsTheControllers) {
  truth_ =
      "drive { kind: DRIVE_KIND_HDD service_seconds: 0.005 } controller { service_seconds: 1e-3 }";
  Sweep(8);
  Fit("drive { kind: DRIVE_KIND_HDD service_seconds: 0.005 }");
  ExpectTheControllerBlamed();
}

TEST_F(Plateau, ThatGrowsWithTheWidthOrMeetsTheStatedLimitIsTheDrives) {
  truth_ = "drive { kind: DRIVE_KIND_SSD }";
  Sweep(4, 1024);
  for (const char* stated :
       {"drive { kind: DRIVE_KIND_SSD max_read_iops: 80000 }", "drive { kind: DRIVE_KIND_SSD }"}) {
    Fit(stated);
    const v1::PredictResponse wider = Predicted(8, "outstanding: 2048");
    EXPECT_NEAR(wider.iops() / (8 * 80'000), 1, 0.1);
    EXPECT_GT(wider.uncertainty().iops().lower(), 1.3 * 4 * 80'000);
    Sweep(2);
  }
}

TEST_F(Plateau, ThatGrowsWithTheJobsEndsAtTheHostsCores) {
  truth_ = "drive { kind: DRIVE_KIND_NVME } host { issue_seconds: 10e-6 cores: 6 }";
  Sweep(8, 512, 1);
  Sweep(8, 512, 2);
  Fit("drive { kind: DRIVE_KIND_NVME } host { cores: 6 }");
  EXPECT_EQ(fitted_.model().array().host().cores(), 6);
  EXPECT_NEAR(Predicted(8, "outstanding: 512 jobs: 4").iops() * 10e-6, 4, 0.2);
  EXPECT_NEAR(Predicted(8, "outstanding: 512 jobs: 16").iops() * 10e-6, 6, 0.3);
}

TEST_F(Plateau, OfOneJobCountLeavesTheRangeForMoreJobsOpen) {
  truth_ = "drive { kind: DRIVE_KIND_NVME } controller { service_seconds: 10e-6 }";
  Sweep(8, 512, 1);
  Fit("drive { kind: DRIVE_KIND_NVME } host { cores: 6 }");
  EXPECT_NEAR(Predicted(16, "outstanding: 512 jobs: 1").iops() / plateau_, 1, 0.05);
  const v1::Uncertainty more = Predicted(16, "outstanding: 512 jobs: 4").uncertainty();
  EXPECT_LE(more.iops().lower(), plateau_);
  EXPECT_THAT(more.basis(), InDoubt());
}

TEST_F(Plateau, OfWritesThatTheCacheAbsorbsIsTheControllers) {
  const std::string known =
      "drive { kind: DRIVE_KIND_HDD } cache { write_back: true write_back_bytes: 4e9 }";
  truth_ = known + " controller { service_seconds: 50e-6 }";
  for (const int depth : {1, 4, 16}) {
    v1::Run& run = *request_.mutable_snapshot()->add_runs() = Reads(8, depth);
    run.set_read_fraction(0);
    run.set_span_bytes(1e9);
    run.set_iops(TrueIops(run));
  }
  Fit(known);
  EXPECT_NEAR(Predicted(16, "outstanding: 8 read_fraction: 0").iops() * 50e-6, 1, 0.05);
}

}  // namespace
}  // namespace stripewise
