// The analytic array model against the simulator. Prints that table of docs/accuracy.md.

#include <iostream>
#include <utility>

#include "absl/strings/str_format.h"
#include "gtest/gtest.h"
#include "tests/support/loose_gates.h"
#include "tools/accuracy/simulated_arrays.h"

namespace stripewise::array {
namespace {

TEST(Accuracy, AgreesWithTheSimulatorOverEveryLayoutAndState) {
  const accuracy::SimulatorComparison errors = accuracy::CompareWithSimulator(44, 100);
  EXPECT_LE(errors.throughput.mean, 0.05);
  EXPECT_LE(errors.latency.mean, 0.15);
  EXPECT_LE(errors.p99.median, 0.15);
  testing::ExpectWithin(testing::kMeanP99Error, errors.p99.mean);
}

TEST(Accuracy, AgainstTheArraySimulator) {
  const accuracy::SimulatorComparison errors = accuracy::CompareWithSimulator(500, 20'261'221);
  for (const auto& [name, summary] : {std::pair("Throughput", errors.throughput),
                                      {"Mean latency", errors.latency},
                                      {"99th percentile", errors.p99}}) {
    std::cout << absl::StrFormat("| %s | %d | %.1f%% | %.1f%% | %d | %.1f%% |\n", name,
                                 summary.count, 100 * summary.median, 100 * summary.mean,
                                 summary.over_15_percent, 100 * summary.worst);
  }
  EXPECT_LE(errors.throughput.mean, 0.05);
  testing::ExpectWithin(testing::kWorstThroughputError, errors.throughput.worst);
}

}  // namespace

}  // namespace stripewise::array
