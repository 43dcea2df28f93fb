#include <cmath>
#include <string>

#include "absl/strings/str_cat.h"
#include "advisor/advisor.h"
#include "gmock/gmock.h"
#include "tests/support/text_message.h"

namespace stripewise {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;

constexpr char kFourPlainDrives[] =
    "level: RAID_LEVEL_RAID0 drive_count: 4 drive { service_seconds: 0.01 } ";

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

TEST(Predict, TheBudgetIsWhatKeepsUpWithASlowerLink) {
  // The drives could do 20,000 IOPS, and the link passes 12,500.
  const auto behind = [](const std::string& controller) {
    return PredictText(
               "level: RAID_LEVEL_RAID0 drive_count: 200 drive { service_seconds: 0.01 } "
               "controller { link_bytes_per_second: 51.2e6 " +
                   controller + "}",
               "iops: 1000")
        .value()
        .saturation();
  };
  const v1::Saturation slow = behind("service_seconds: 100e-6");
  EXPECT_NEAR(slow.controller_budget_seconds(), 80e-6, 1e-12);
  EXPECT_NEAR(slow.forgone_iops(), 2500, 1e-6);
  EXPECT_NEAR(slow.balanced_drive_count(), 100, 1e-6);
  const v1::Saturation enough = behind("service_seconds: 140e-6 cores: 2");
  EXPECT_NEAR(enough.controller_budget_seconds(), 160e-6, 1e-12);
  EXPECT_EQ(enough.forgone_iops(), 0);
  EXPECT_NEAR(enough.balanced_drive_count(), 125, 1e-6);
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

// With one request outstanding, nothing waits.
double LoneLatency(const std::string& drive, const std::string& workload = "") {
  return PredictText("level: RAID_LEVEL_SINGLE drive {" + drive + "}", "outstanding: 1 " + workload)
      .value()
      .latency_seconds();
}

TEST(Predict, ADiskTakesItsDatasheetsTime) {
  EXPECT_NEAR(LoneLatency("seek_seconds: 0.006 rotational_latency_seconds: 0.003 "
                          "overhead_seconds: 0.001 transfer_bytes_per_second: 4096e3"),
              0.011, 1e-5);
}

TEST(Predict, AStatedServiceTimeHoldsForEveryKindAndDirection) {
  for (const std::string kind : {"HDD", "SSD", "NVME"}) {
    const std::string drive = "service_seconds: 4e-4 kind: DRIVE_KIND_" + kind;
    EXPECT_NEAR(LoneLatency(drive), 4e-4, 1e-6) << kind;
    EXPECT_NEAR(LoneLatency(drive, "read_fraction: 0"), 4e-4, 1e-6) << kind;
  }
}

TEST(Predict, FlashStopsAtItsCeilings) {
  const auto limit = [](const std::string& workload) {
    return PredictText(
               "level: RAID_LEVEL_SINGLE drive { kind: DRIVE_KIND_NVME max_read_iops: 5e4 "
               "max_write_iops: 2e4 transfer_bytes_per_second: 1e9 }",
               "iops: 1 " + workload)
        .value()
        .saturation()
        .iops();
  };
  EXPECT_NEAR(limit(""), 5e4, 50);
  EXPECT_NEAR(limit("read_fraction: 0"), 2e4, 20);
  EXPECT_NEAR(limit("request_bytes: 1e6"), 1000, 20);
}

TEST(Predict, AKindAloneIsEnoughAndSaysWhatItAssumed) {
  const auto response =
      PredictText("level: RAID_LEVEL_RAID5 drive_count: 8 drive { kind: DRIVE_KIND_HDD }",
                  "outstanding: 16")
          .value();
  EXPECT_THAT(response.assumptions(), Contains(HasSubstr("generic 7,200 rpm disk's seek time")));
  EXPECT_LE(response.assumptions_size(), 5);
  // Disks that reorder keep only the upper bound.
  ASSERT_EQ(response.bounds_size(), 1);
  EXPECT_TRUE(response.bounds(0).assumptions_hold());
  EXPECT_EQ(response.bounds(0).throughput_per_second().lower(), 0);
  EXPECT_GE(response.bounds(0).throughput_per_second().upper(), response.iops());
}

TEST(Predict, TheSlowestMemberSaturatesFirst) {
  for (const std::string member : {"speed: 0.5", "drive { service_seconds: 0.02 }"}) {
    const auto response = PredictText(kFourPlainDrives + ("members {" + member + "}"), "iops: 1");
    EXPECT_NEAR(response.value().saturation().iops(), 4 / 0.02, 1e-3) << member;
  }
}

TEST(Predict, FailuresFallWhereTheLayoutSurvivesThem) {
  const std::string mirrors =
      "level: RAID_LEVEL_RAID10 drive_count: 4 drive { service_seconds: 0.01 }";
  // One drive is left of each pair.
  EXPECT_NEAR(PredictText(mirrors + "failed_drive_count: 2", "iops: 1").value().saturation().iops(),
              200, 1);
  EXPECT_FALSE(PredictText(mirrors + "failed_drive_count: 3", "iops: 1").ok());
  EXPECT_FALSE(PredictText(mirrors + "members { role: ROLE_FAILED } members { role: ROLE_FAILED }",
                           "iops: 1")
                   .ok());
}

TEST(Predict, ARebuildImpliesAFailedDriveAndARate) {
  const auto response =
      PredictText(
          "level: RAID_LEVEL_RAID1 drive_count: 2 maintenance: MAINTENANCE_REBUILD "
          "drive { kind: DRIVE_KIND_SSD capacity_bytes: 1e12 }",
          "iops: 1")
          .value();
  EXPECT_NEAR(response.maintenance_seconds(), 1e12 / 50e6, 20);
  EXPECT_THAT(response.assumptions(), Contains(HasSubstr("one drive has failed")));
  EXPECT_THAT(response.assumptions(), Contains(HasSubstr("50 MB/s")));
}

TEST(Predict, ACacheFillsAtTheRateOfTheExcess) {
  // The drive destages 100 of the 300 writes a second, and the cache holds 1,000.
  const auto response = PredictText(
                            "level: RAID_LEVEL_SINGLE drive { service_seconds: 0.01 } "
                            "cache { write_back: true write_back_bytes: 4096e3 }",
                            "iops: 300 read_fraction: 0")
                            .value();
  EXPECT_TRUE(response.overloaded());
  EXPECT_NEAR(response.cache_fill_seconds(), 1000.0 / 200, 0.05);
}

TEST(Predict, RewritesSlowTheFillingOfACache) {
  const auto response = PredictText(
                            "level: RAID_LEVEL_SINGLE drive { service_seconds: 0.01 } "
                            "cache { write_back: true write_back_bytes: 4096e3 }",
                            "iops: 300 read_fraction: 0 span_bytes: 8192e3")
                            .value();
  EXPECT_NEAR(response.saturation().drives_iops(), 200, 0.1);
  // With n of the 2,000 blocks held, n' = 300 (1 - n / 2000) - 100, which falls from 200 to 50.
  EXPECT_NEAR(response.cache_fill_seconds(), 2000.0 / 300 * std::log(200.0 / 50), 0.05);
}

TEST(Predict, AWorkingSetThatFitsCannotFillTheCache) {
  for (const std::string controller : {"", "controller { service_seconds: 1e-4 }"}) {
    for (const std::string load : {"iops: 5000", "outstanding: 32"}) {
      const auto response =
          PredictText(
              "level: RAID_LEVEL_RAID5 drive_count: 6 drive { kind: DRIVE_KIND_HDD } "
              "cache { write_back: true write_back_bytes: 32e9 } " +
                  controller,
              load + " read_fraction: 0 span_bytes: 1e9")
              .value();
      EXPECT_FALSE(response.overloaded());
      EXPECT_GE(response.iops(), 5000);
      EXPECT_FALSE(response.has_cache_fill_seconds());
      EXPECT_FALSE(response.saturation().has_drives_iops());
      EXPECT_EQ(::testing::Value(response.assumptions(), Contains(HasSubstr("copying"))),
                controller.empty());
    }
  }
}

TEST(Predict, AHostNeedsACore) {
  const auto response =
      PredictText(absl::StrCat(kFourPlainDrives, "host { cores: 0.5 }"), "iops: 1");
  EXPECT_THAT(std::string(response.status().message()), HasSubstr("host.cores: must be between 1"));
}

TEST(Predict, WorkloadsShareTheDrives) {
  // Each drive is M/M/1 with 50 arrivals a second, so its response is exponential with mean 20 ms.
  const auto response =
      PredictText(kFourPlainDrives, "name: 'a' iops: 150 } workloads { iops: 50 read_fraction: 0")
          .value();
  ASSERT_EQ(response.workloads_size(), 2);
  EXPECT_EQ(response.workloads(0).name(), "a");
  EXPECT_NEAR(response.workloads(1).latency_seconds(), 0.02, 1e-6);
  EXPECT_NEAR(response.reads().iops(), 150, 1e-6);
  EXPECT_NEAR(response.writes().bytes_per_second(), 50 * 4096, 1e-3);
  EXPECT_NEAR(response.p99_seconds(), 0.02 * std::log(100), 0.005);
  for (const v1::CurvePoint& point : response.curve())
    EXPECT_NEAR(point.latency_seconds() * (100 - point.iops() / 4), 1, 1e-3);
}

TEST(Predict, AnOverloadIsNotSimulated) {
  auto request = testing::FromText<v1::PredictRequest>(absl::StrCat(
      "method: 'simulate' scenario { array {", kFourPlainDrives, "} workloads { iops: 500 } }"));
  const v1::PredictResponse response = Predict(request).value();
  EXPECT_TRUE(response.overloaded());
  EXPECT_EQ(response.method(), "analytic");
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
  EXPECT_THAT(refusal(good, "read_fraction: 1"), HasSubstr("`iops` or `outstanding`"));
  EXPECT_THAT(refusal(good + "controller { service_seconds: -1 }", "iops: 1"),
              HasSubstr("scenario.array.controller.service_seconds"));
  EXPECT_THAT(
      refusal("level: RAID_LEVEL_RAID5 drive_count: 2 drive { service_seconds: 1 }", "iops: 1"),
      HasSubstr("RAID5 needs at least 3"));
  EXPECT_THAT(refusal(good, "iops: 1 request_bytes: 2e9"), HasSubstr("request_bytes"));
  EXPECT_THAT(refusal(good, "outstanding: 65537"), HasSubstr("outstanding"));
  EXPECT_THAT(refusal(good, "outstanding: 2 jobs: 3"), HasSubstr("jobs"));
  EXPECT_THAT(refusal(good + "group_count: 2", "iops: 1"), HasSubstr("group_count"));
  EXPECT_THAT(refusal(good + "cache { read_hit_ratio: 1 }", "iops: 1"), HasSubstr("controller"));
  EXPECT_THAT(
      refusal(kFourPlainDrives + std::string("maintenance: MAINTENANCE_REBUILD"), "iops: 1"),
      HasSubstr("no redundancy"));
  EXPECT_THAT(refusal("level: RAID_LEVEL_RAID50 drive_count: 7", "iops: 1"),
              HasSubstr("2 equal groups"));
  EXPECT_THAT(
      refusal("level: RAID_LEVEL_SINGLE drive { kind: DRIVE_KIND_HDD capacity_bytes: 1e12 }",
              "iops: 1 span_bytes: 2e12"),
      HasSubstr("workloads[0].span_bytes"));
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
