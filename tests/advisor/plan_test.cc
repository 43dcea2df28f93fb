#include <string>
#include <vector>

#include "advisor/advisor.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/support/text_message.h"

namespace stripewise {
namespace {

using ::testing::StartsWith;

// Plain drives: n of them in RAID0 are n M/M/1 queues, with a latency of 1 / (100 - iops / n).
constexpr char kPlainDrives[] = R"pb(
  catalogue {
    drives {
      name: "plain"
      price: 100
      drive { service_seconds: 0.01 capacity_bytes: 1e12 }
    }
  }
)pb";
constexpr char kStripes[] = "scope { levels: RAID_LEVEL_RAID0 max_drive_count: 40 } ";

absl::StatusOr<v1::PlanResponse> TryPlan(const std::string& text) {
  return Plan(testing::FromText<v1::PlanRequest>(text));
}

v1::PlanResponse PlanPlain(const std::string& text) { return TryPlan(kPlainDrives + text).value(); }

v1::PlanResponse PlanStripes(const std::string& targets, const std::string& load = "iops: 1000") {
  return PlanPlain(std::string(kStripes) + "workloads { " + load +
                   " } targets { failures_tolerated: 0 " + targets + " }");
}

int Drives(const v1::PlannedArray& array) {
  return static_cast<int>(array.scenario().array().drive_count());
}

TEST(Plan, BuysTheDrivesThatQueueingTheoryNeeds) {
  // 1 / (100 - 1000 / n) <= 0.021 from n = 19.1 on.
  const v1::PlanResponse plan = PlanStripes("latency_seconds: 0.021");
  ASSERT_EQ(plan.arrays_size(), 1);
  EXPECT_EQ(Drives(plan.arrays(0)), 20);
  EXPECT_EQ(plan.arrays(0).price(), 2000);
  EXPECT_EQ(plan.arrays(0).usable_bytes(), 20e12);
  EXPECT_NEAR(plan.arrays(0).prediction().saturation().iops(), 2000, 1e-6);
  EXPECT_FALSE(plan.example_prices());
  EXPECT_FALSE(plan.has_shortfall());

  // 11 drives are the fewest that keep up. Then each step is the first that is 5% quicker.
  std::vector<int> frontier;
  for (const v1::PlannedArray& array : plan.frontier()) {
    frontier.push_back(Drives(array));
    EXPECT_NEAR(array.frontier_seconds(), 1 / (100 - 1000.0 / Drives(array)), 1e-9);
    EXPECT_EQ(array.meets_targets(), Drives(array) >= 20);
  }
  EXPECT_THAT(frontier, ::testing::ElementsAre(11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 22, 24, 26,
                                               29, 33, 38));
}

TEST(Plan, MeetsAPercentile) {
  // An M/M/1 response is exponential: ln(100) / (100 - 1000 / n) <= 0.1 from n = 18.5 on.
  const v1::PlanResponse plan = PlanStripes("p99_seconds: 0.1");
  EXPECT_EQ(Drives(plan.arrays(0)), 19);
  EXPECT_EQ(plan.frontier_latency(), v1::CONSTRAINT_P99_LATENCY);
}

TEST(Plan, GrowsTheLoadAndTheCapacity) {
  // 1 / (100 - 1500 / n) <= 0.021 from n = 28.6 on.
  EXPECT_EQ(Drives(PlanStripes("latency_seconds: 0.021 growth: 0.5").arrays(0)), 29);
  EXPECT_EQ(Drives(PlanStripes("usable_bytes: 10e12 growth: 0.1", "iops: 1").arrays(0)), 11);
  EXPECT_EQ(
      PlanStripes("growth: 0.1", "outstanding: 10").arrays(0).scenario().workloads(0).outstanding(),
      11);
}

void ExpectShortfall(const v1::PlanResponse& plan, v1::Constraint constraint, double wanted,
                     double reached, double tolerance = 1e-6) {
  EXPECT_TRUE(plan.arrays().empty());
  EXPECT_EQ(plan.shortfall().constraint(), constraint);
  EXPECT_DOUBLE_EQ(plan.shortfall().wanted(), wanted);
  EXPECT_NEAR(plan.shortfall().reached(), reached, tolerance * reached);
  EXPECT_FALSE(plan.shortfall().nearest_miss().meets_targets());
}

TEST(Plan, NamesTheBindingConstraint) {
  ExpectShortfall(PlanPlain("workloads { iops: 1 } targets { failures_tolerated: 4 }"),
                  v1::CONSTRAINT_FAILURES_TOLERATED, 4, 3);
  ExpectShortfall(PlanStripes("usable_bytes: 41e12"), v1::CONSTRAINT_CAPACITY, 41e12, 40e12);
  ExpectShortfall(PlanStripes("", "iops: 1 span_bytes: 50e12"), v1::CONSTRAINT_CAPACITY, 50e12,
                  40e12);
  // The nearest is within 5% of what 40 drives do.
  ExpectShortfall(PlanStripes("", "iops: 5000"), v1::CONSTRAINT_THROUGHPUT, 5000, 4000, 0.05);
  ExpectShortfall(PlanStripes("latency_seconds: 0.005"), v1::CONSTRAINT_MEAN_LATENCY, 0.005,
                  1 / 75.0, 0.053);
  ExpectShortfall(PlanStripes("latency_seconds: 1 p99_seconds: 0.02"), v1::CONSTRAINT_P99_LATENCY,
                  0.02, 4.605 / 75, 0.053);
}

TEST(Plan, HoldsTheTargetsDuringARebuild) {
  // Two copies serve 200 reads a second, and the one that is left 100.
  const std::string mirror =
      "workloads { iops: 150 } scope { levels: RAID_LEVEL_RAID1 max_drive_count: 2 }";
  EXPECT_EQ(PlanPlain(mirror).arrays_size(), 1);
  const v1::PlanResponse plan = PlanPlain(mirror + "targets { during_rebuild: true }");
  ExpectShortfall(plan, v1::CONSTRAINT_THROUGHPUT, 150, 100);
  EXPECT_TRUE(plan.shortfall().only_during_rebuild());
}

TEST(Plan, ReportsWhatPredictSaysOfEachScenario) {
  const auto request = testing::FromText<v1::PlanRequest>(R"pb(
    workloads { iops: 400 read_fraction: 0.6 request_bytes: 16384 }
    targets { latency_seconds: 0.004 usable_bytes: 6e12 during_rebuild: true }
    scope { max_drive_count: 8 max_price_ratio: 2 })pb");
  const v1::PlanResponse plan = Plan(request).value();
  EXPECT_TRUE(plan.example_prices());
  ASSERT_GT(plan.arrays_size(), 1);
  for (const v1::PlannedArray& array : plan.frontier()) {
    v1::PredictRequest predict;
    *predict.mutable_scenario() = array.scenario();
    const v1::PredictResponse prediction = Predict(predict).value();
    EXPECT_EQ(array.prediction().latency_seconds(), prediction.latency_seconds());
    EXPECT_EQ(array.prediction().uncertainty().DebugString(),
              prediction.uncertainty().DebugString());
    // The search's own figure, from its own copy of the array.
    EXPECT_NEAR(
        array.frontier_seconds(),
        std::max(prediction.latency_seconds(), array.rebuild_prediction().latency_seconds()),
        1e-9 * array.frontier_seconds());
  }
  EXPECT_EQ(Plan(request, {}, /*threads=*/2)->DebugString(), plan.DebugString());
}

TEST(Plan, StopsWhenAsked) {
  const auto request = testing::FromText<v1::PlanRequest>("workloads { iops: 100 }");
  EXPECT_TRUE(absl::IsCancelled(Plan(request, [](double /*done*/) { return false; }).status()));
}

TEST(Plan, NamesTheFieldAtFault) {
  const std::string drive =
      R"(drives { name: "a" price: 1 drive { kind: DRIVE_KIND_SSD capacity_bytes: 1e12 } })";
  const std::pair<std::string, const char*> faults[] = {
      {"format_version: 2", "format_version"},
      {"workloads {}", "workloads[1]: needs `iops`"},
      {"targets { latency_seconds: 0 }", "targets.latency_seconds"},
      {"targets { growth: -1 }", "targets.growth"},
      {"workloads { outstanding: 60000 } targets { growth: 1 }", "targets.growth"},
      {"targets { failures_tolerated: 0 during_rebuild: true }", "targets.failures_tolerated"},
      {"targets { rebuild_bytes_per_second: 1e6 }", "targets.rebuild_bytes_per_second"},
      {"catalogue {}", "catalogue.drives"},
      {"catalogue { " + drive + drive + " }", "catalogue.drives[1].name"},
      {"catalogue { drives { name: 'a' } }", "catalogue.drives[0].price"},
      {"catalogue { drives { name: 'a' price: 1 } }", "catalogue.drives[0].drive.capacity_bytes"},
      {"catalogue { " + drive + " controllers { name: 'c' controller { cores: 0 } } }",
       "catalogue.controllers[0].controller.cores"},
      {"scope { levels: RAID_LEVEL_SPREAD }", "scope.levels[0]"},
      {"scope { max_drive_count: 5000 }", "scope.max_drive_count"},
      {"scope { max_price_ratio: 0.5 }", "scope.max_price_ratio"},
      {"scope { levels: RAID_LEVEL_RAID6 max_drive_count: 3 }", "scope: allows no array"}};
  for (const auto& [text, field] : faults) {
    const absl::Status status = TryPlan("workloads { iops: 100 } " + text).status();
    EXPECT_TRUE(absl::IsInvalidArgument(status)) << text;
    EXPECT_THAT(std::string(status.message()), StartsWith(field));
  }
}

TEST(Plan, RefusesTooManyCandidates) {
  auto request = testing::FromText<v1::PlanRequest>(R"pb(
    workloads { iops: 100 }
    scope { levels: RAID_LEVEL_RAID0 max_drive_count: 1001 })pb");
  for (int i = 0; i < 1000; ++i) {
    v1::DriveOffer& offer = *request.mutable_catalogue()->add_drives();
    offer.set_name(std::to_string(i));
    offer.set_price(1);
    offer.mutable_drive()->set_service_seconds(0.01);
    offer.mutable_drive()->set_capacity_bytes(1e12);
  }
  EXPECT_THAT(std::string(Plan(request).status().message()),
              StartsWith("scope: allows 2002000 candidates, and the limit is 2000000"));
}

}  // namespace
}  // namespace stripewise
