#include "absl/strings/str_cat.h"
#include "advisor/advisor.h"
#include "gmock/gmock.h"
#include "tests/support/text_message.h"

namespace stripewise {
namespace {

using ::testing::HasSubstr;

absl::StatusOr<v1::PredictResponse> PredictText(const std::string& array,
                                                const std::string& workload) {
  return Predict(testing::FromText<v1::PredictRequest>(
      absl::StrCat("scenario { array {", array, "} workloads {", workload, "} }")));
}

// The array of "Designing for Performance".
v1::PredictResponse PaperArray(int drives, const std::string& workload) {
  return PredictText(
             absl::StrCat("level: RAID_LEVEL_RAID0 drive_count: ", drives,
                          " drive { service_seconds: 0.01 } controller { service_seconds: 1e-4 }"),
             workload)
      .value();
}

TEST(Predict, FifteenDrivesSaturateBeforeTheProcessor) {
  const v1::PredictResponse response = PaperArray(15, "iops: 1000");
  EXPECT_NEAR(response.latency_seconds(), 1e-4 / 0.9 + 0.03, 1e-9);
  EXPECT_NEAR(response.saturation().drives_iops(), 1500, 1e-6);
  EXPECT_NEAR(response.saturation().controller_iops(), 10'000, 1e-6);
  EXPECT_NEAR(response.saturation().balanced_drive_count(), 100, 1e-9);
  EXPECT_NEAR(response.saturation().headroom_iops(), 500, 1e-6);
  EXPECT_EQ(response.saturation().bottleneck(), v1::COMPONENT_DRIVES);
  EXPECT_EQ(response.saturation().forgone_iops(), 0);
}

TEST(Predict, AHundredDrivesBalanceTheProcessor) {
  const v1::Saturation saturation = PaperArray(100, "iops: 1000").saturation();
  EXPECT_NEAR(saturation.drives_iops(), saturation.controller_iops(), 1e-6);
  // The power A (1 - A / limit) peaks at half the limit, where latency has doubled.
  EXPECT_NEAR(saturation.knee_iops(), 5000, 1);
  EXPECT_NEAR(saturation.knee_latency_seconds(), 2 * 0.0101, 1e-5);
}

TEST(Predict, TwoHundredDrivesForgoHalfTheirThroughput) {
  const v1::Saturation saturation = PaperArray(200, "iops: 1000").saturation();
  EXPECT_EQ(saturation.bottleneck(), v1::COMPONENT_CONTROLLER);
  EXPECT_NEAR(saturation.controller_budget_seconds(), 50e-6, 1e-12);
  EXPECT_NEAR(saturation.forgone_iops(), 10'000, 1e-6);
}

TEST(Predict, OverloadIsAResult) {
  for (const char* load : {"iops: 1500", "iops: 4000"}) {
    const v1::PredictResponse response = PaperArray(15, load);
    EXPECT_TRUE(response.overloaded());
    EXPECT_FALSE(response.has_latency_seconds());
    EXPECT_NEAR(response.iops(), 1500, 1e-6);
    EXPECT_NEAR(response.saturation().headroom_iops(), 0, 1e-6);
  }
}

TEST(Predict, PlainDrivesMatchTheBalancedProductForm) {
  // K equal exponential queues with N jobs deliver N K / (s (N + K - 1)).
  const auto response =
      PredictText("level: RAID_LEVEL_RAID5 drive_count: 8 drive { service_seconds: 0.01 }",
                  "outstanding: 16")
          .value();
  EXPECT_NEAR(response.iops(), 16 * 8 / (0.01 * 23), 1e-6);
  EXPECT_FALSE(response.saturation().has_controller_iops());
  ASSERT_GE(response.bounds_size(), 2);
  for (const v1::Bound& bound : response.bounds()) {
    EXPECT_TRUE(bound.assumptions_hold()) << bound.name();
    EXPECT_LE(bound.throughput_per_second().lower(), response.iops() * (1 + 1e-9));
    EXPECT_GE(bound.throughput_per_second().upper(), response.iops() * (1 - 1e-9));
  }
}

TEST(Predict, HitsSpareTheDrivesAndWritesLoadThem) {
  const auto response = PredictText(
                            "level: RAID_LEVEL_RAID6 drive_count: 10 drive { service_seconds: 0.01 "
                            "} cache { read_hit_ratio: 0.5 }",
                            "iops: 10 read_fraction: 0.8")
                            .value();
  EXPECT_NEAR(response.saturation().drives_iops(), 1000 / (0.8 * 0.5 + 0.2 * 6), 1e-6);
}

TEST(Predict, BadInputNamesItsField) {
  const auto refusal = [](const std::string& array, const std::string& workload) {
    const absl::Status status = PredictText(array, workload).status();
    EXPECT_EQ(status.code(), absl::StatusCode::kInvalidArgument);
    return std::string(status.message());
  };
  const std::string good = "level: RAID_LEVEL_RAID5 drive_count: 4 drive { service_seconds: 0.01 }";
  EXPECT_THAT(refusal(good, "iops: nan"), HasSubstr("scenario.workloads[0].iops"));
  EXPECT_THAT(refusal(good, "iops: 1 read_fraction: 1.5"), HasSubstr("read_fraction"));
  EXPECT_THAT(refusal(good, "read_fraction: 1"), HasSubstr("iops or outstanding"));
  EXPECT_THAT(refusal(good + "controller { service_seconds: -1 }", "iops: 1"),
              HasSubstr("scenario.array.controller.service_seconds"));
  EXPECT_THAT(
      refusal("level: RAID_LEVEL_RAID5 drive_count: 2 drive { service_seconds: 1 }", "iops: 1"),
      HasSubstr("RAID5 needs at least 3"));
  EXPECT_THAT(refusal("level: RAID_LEVEL_RAID5 drive_count: 4", "iops: 1"),
              HasSubstr("scenario.array.drive"));
}

TEST(Predict, RefusesUnknownFieldsAndNewerFormats) {
  v1::PredictRequest request;
  ASSERT_TRUE(request.mutable_scenario()->ParseFromString("\xf8\x06\x01"));
  EXPECT_THAT(std::string(Predict(request).status().message()),
              HasSubstr("scenario: unknown field number 111"));
  request.Clear();
  request.mutable_scenario()->set_format_version(2);
  EXPECT_THAT(std::string(Predict(request).status().message()),
              HasSubstr("scenario.format_version"));
}

}  // namespace
}  // namespace stripewise
