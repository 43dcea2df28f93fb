// Calibration on runs from the array simulator, whose true parameters are known.

#include <algorithm>

#include "advisor/advisor.h"
#include "gmock/gmock.h"
#include "tests/support/text_message.h"

namespace stripewise {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::Not;

// Faster than the generic disk, and worse at reordering.
constexpr const char* kPlanted = R"(level: RAID_LEVEL_RAID5 drive_count: 6
    drive { kind: DRIVE_KIND_HDD seek_seconds: 0.005 rotational_latency_seconds: 0.0035 reordering_fraction: 0.3 })";

v1::Run Load(int outstanding, double read_fraction, const std::string& layout = "") {
  v1::Run run = testing::FromText<v1::Run>("request_bytes: 4096 " + layout);
  run.set_name("depth " + std::to_string(outstanding));
  run.set_outstanding(outstanding);
  run.set_read_fraction(read_fraction);
  return run;
}

v1::Run Simulated(v1::Run run) {
  v1::PredictRequest request;
  *request.mutable_scenario()->mutable_array() = testing::FromText<v1::Array>(kPlanted);
  *request.add_runs() = run;
  request.set_method("simulate");
  request.mutable_simulation()->set_cycles(10'000);
  run.set_iops(Predict(request).value().runs(0).iops());
  return run;
}

v1::CalibrateRequest ReadSweep(const std::vector<int>& depths) {
  auto request =
      testing::FromText<v1::CalibrateRequest>("stated { level: RAID_LEVEL_RAID5 drive_count: 6 }");
  for (const int depth : depths)
    *request.mutable_snapshot()->add_runs() = Simulated(Load(depth, 1));
  return request;
}

v1::RunPrediction Predicted(const v1::Model& model, const v1::Run& run) {
  v1::PredictRequest request;
  *request.mutable_model() = model;
  *request.add_runs() = run;
  return Predict(request).value().runs(0);
}

v1::Parameter Named(const v1::Model& model, const std::string& name) {
  const auto found = std::ranges::find(model.parameters(), name, &v1::Parameter::name);
  return found == model.parameters().end() ? v1::Parameter() : *found;
}

TEST(Calibrate, CarriesOverToLoadsAndLayoutsThatItNeverSaw) {
  const v1::CalibrateResponse response = Calibrate(ReadSweep({1, 4, 16, 64})).value();
  EXPECT_EQ(response.model().format_version(), 1);
  EXPECT_EQ(response.model().array().drive().kind(), v1::DRIVE_KIND_HDD);
  EXPECT_LT(response.cross_validated_error(), 0.1);

  const v1::RunPrediction between = Predicted(response.model(), Load(8, 1));
  EXPECT_NEAR(between.iops() / Simulated(Load(8, 1)).iops(), 1, 0.04);
  EXPECT_FALSE(between.uncertainty().extrapolates());

  const v1::Run other = Load(32, 0.5, "array { level: RAID_LEVEL_RAID10 drive_count: 12 }");
  const v1::RunPrediction beyond = Predicted(response.model(), other);
  EXPECT_NEAR(beyond.iops() / Simulated(other).iops(), 1, 0.1);
  EXPECT_TRUE(beyond.uncertainty().extrapolates());
  EXPECT_THAT(beyond.uncertainty().basis(), HasSubstr("drive count"));
  EXPECT_GT(beyond.uncertainty().iops().upper() / beyond.iops(),
            between.uncertainty().iops().upper() / between.iops());
}

TEST(Calibrate, TellsWhatTheRunsCouldNotShow) {
  const v1::CalibrateResponse response = Calibrate(ReadSweep({1, 4, 16, 64})).value();
  EXPECT_TRUE(Named(response.model(), "drive.seek_seconds").identified());
  EXPECT_GT(Named(response.model(), "drive.write_positioning_ratio").value(), 0);
  EXPECT_FALSE(Named(response.model(), "drive.write_positioning_ratio").identified());
  EXPECT_FALSE(Named(response.model(), "drive.transfer_bytes_per_second").identified());
  EXPECT_FALSE(response.model().array().has_controller());
  // Small reads are known by now.
  EXPECT_GT(response.next_run().workload().request_bytes(), 4096);
  EXPECT_THAT(response.next_run().fio_command(), HasSubstr("--readonly"));
}

TEST(Calibrate, RecognisesAFasterSpindle) {
  auto request = testing::FromText<v1::CalibrateRequest>("stated { level: RAID_LEVEL_SINGLE }");
  // Half a turn at 7,200 rpm takes longer than this disk's whole I/O.
  for (const auto& [depth, iops] : {std::pair(1, 260), {8, 400}, {64, 560}}) {
    (*request.mutable_snapshot()->add_runs() = Load(depth, 1)).set_iops(iops);
  }
  const v1::CalibrateResponse response = Calibrate(request).value();
  EXPECT_LT(response.physical_error(), 0.05);
  EXPECT_LT(response.model().array().drive().rotational_latency_seconds(), 0.003);
}

TEST(Calibrate, KeepsWhatWasStated) {
  v1::CalibrateRequest request = ReadSweep({1, 16});
  request.mutable_stated()->mutable_drive()->set_rotational_latency_seconds(0.003);
  EXPECT_EQ(Calibrate(request).value().model().array().drive().rotational_latency_seconds(), 0.003);
}

TEST(Calibrate, DiscountsAndNamesABrokenRun) {
  v1::CalibrateRequest request = ReadSweep({1, 2, 3, 4, 6, 8, 10, 12, 16, 20, 24, 32, 48, 64});
  v1::Run& broken = *request.mutable_snapshot()->mutable_runs(7);
  const double truth = broken.iops();
  broken.set_iops(truth / 4);
  const v1::CalibrateResponse response = Calibrate(request).value();
  EXPECT_THAT(response.outliers(), Contains("depth 12"));
  EXPECT_NEAR(Predicted(response.model(), broken).iops() / truth, 1, 0.05);
}

TEST(Calibrate, ANameFromInputStaysOutOfTheCommand) {
  v1::CalibrateRequest request = ReadSweep({1});
  request.mutable_snapshot()->mutable_runs(0)->set_target("sda; echo hello");
  EXPECT_THAT(Calibrate(request).value().next_run().fio_command(), Not(HasSubstr("echo")));
}

TEST(Calibrate, RefusesRunsWithoutMeasurementsAndDamagedModels) {
  v1::CalibrateRequest request = ReadSweep({1});
  v1::PredictRequest prediction;
  *prediction.mutable_model() = Calibrate(request).value().model();
  *prediction.add_runs() = Load(1, 1);
  prediction.mutable_model()->clear_correction();
  EXPECT_THAT(std::string(Predict(prediction).status().message()), HasSubstr("model.correction"));
  request.mutable_snapshot()->mutable_runs(0)->clear_iops();
  EXPECT_THAT(std::string(Calibrate(request).status().message()),
              HasSubstr("without measurements"));
}

TEST(Calibrate, TakesManyRunsThatHaveNoNoise) {
  v1::CalibrateRequest request;
  for (int i = 0; i < 400; ++i) {
    v1::Run& run = *request.mutable_snapshot()->add_runs();
    run.set_read_fraction(1);
    run.set_outstanding(1 + i % 8);
    run.set_iops(1000.0 * run.outstanding() / (run.outstanding() + 10));
  }
  const absl::StatusOr<v1::CalibrateResponse> response = Calibrate(request);
  ASSERT_TRUE(response.ok()) << response.status();
  EXPECT_LT(response->cross_validated_error(), 0.01);
}

}  // namespace
}  // namespace stripewise
