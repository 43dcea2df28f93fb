// The methods against independently obtained answers. Prints the figures in docs/methods.md.

#include <algorithm>
#include <cmath>
#include <iostream>

#include "advisor/advisor.h"
#include "gtest/gtest.h"
#include "tests/shared/advisor/shared_data.h"

namespace stripewise {
namespace {

struct Errors {
  void Add(double value, double expected) {
    const double error = std::abs(value / expected - 1);
    mean += (error - mean) / ++count;
    worst = std::max(worst, error);
  }
  int count = 0;
  double mean = 0;
  double worst = 0;
};

struct TableErrors {
  Errors throughput;
  Errors response;
  Errors p99;
};

TableErrors Compare(const std::string& table, const std::string& method,
                    bool as_exponential = false) {
  TableErrors errors;
  for (auto [request, expected] : testing::ReadReference(table)) {
    request.set_method(method);
    if (as_exponential) {
      for (v1::Visit& visit : *request.mutable_network()->mutable_classes(0)->mutable_visits())
        visit.clear_service_cv();
    }
    const v1::SolveResponse response = Solve(request).value();
    EXPECT_TRUE(response.converged());
    for (int c = 0; c < response.classes_size(); ++c) {
      errors.throughput.Add(response.classes(c).throughput_per_second(), expected[c].throughput);
      errors.response.Add(response.classes(c).response_seconds(), expected[c].response);
      if (expected[c].response_p99 > 0)
        errors.p99.Add(response.classes(c).response_p99_seconds(), expected[c].response_p99);
    }
  }
  std::cout << table << " by " << method << ", mean and worst error: throughput "
            << errors.throughput.mean << " " << errors.throughput.worst << ", response "
            << errors.response.mean << " " << errors.response.worst << ", p99 " << errors.p99.mean
            << " " << errors.p99.worst << '\n';
  return errors;
}

TEST(Engine, AgreesWithTheExactTables) {
  for (const auto& [table, method] : {std::pair("product_form", "auto"),
                                      {"load_dependent", "auto"},
                                      {"dual_priority", "dual-priority"}}) {
    const TableErrors errors = Compare(table, method);
    EXPECT_LT(errors.throughput.worst, 1e-6) << table;
    EXPECT_LT(errors.response.worst, 1e-6) << table;
  }
}

TEST(Engine, EstimatesClosedForkJoinThroughput) {
  const Errors errors = Compare("fork_join_closed", "auto").throughput;
  EXPECT_LE(errors.mean, 0.015);
  EXPECT_LE(errors.worst, 0.07);
}

TEST(Engine, EstimatesOpenForkJoinResponse) {
  const TableErrors errors = Compare("fork_join_open", "auto");
  EXPECT_LE(errors.response.mean, 0.05);
  EXPECT_LE(errors.response.worst, 0.20);
  EXPECT_LE(errors.p99.mean, 0.12);
}

TEST(Engine, ThePapersFormulasErrAsAnIndependentImplementationDoes) {
  EXPECT_NEAR(Compare("fork_join_closed", "fork-join-mva").throughput.mean, 0.035, 0.005);
  // That implementation takes H / (1 - U) whatever the variance.
  EXPECT_NEAR(Compare("fork_join_open", "fork-join-mva", true).response.mean, 0.36, 0.005);
}

// Each difference over the two runs' joint standard error should look like a standard normal.
TEST(Engine, TheSimulatorAgreesWithTheSimulatedTables) {
  for (const char* table : {"fork_join_closed", "fork_join_open", "paper_networks"}) {
    double squares = 0;
    std::uint32_t count = 0;
    for (auto [request, expected] : testing::ReadReference(table)) {
      request.set_method("simulate");
      request.mutable_simulation()->set_seed(++count);
      request.mutable_simulation()->set_cycles(100'000);
      const v1::ClassResult result = Solve(request).value().classes(0);
      const double standard_error =
          std::hypot(result.response_half_width_seconds(), expected[0].response_half_width) / 2.09;
      const double deviation = (result.response_seconds() - expected[0].response) / standard_error;
      EXPECT_LT(std::abs(deviation), 5) << request.ShortDebugString();
      squares += deviation * deviation;
    }
    std::cout << table << " by simulate: root mean square deviation " << std::sqrt(squares / count)
              << " standard errors\n";
    EXPECT_LT(std::sqrt(squares / count), 1.4) << table;
  }
}

}  // namespace
}  // namespace stripewise
