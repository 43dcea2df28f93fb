#include "advisor/queueing/bounds.h"

#include <hwy/targets.h>

#include <cmath>
#include <numbers>
#include <random>
#include <vector>

#include "advisor/queueing/bounds_batch.h"
#include "advisor/queueing/network_bounds.h"
#include "advisor/queueing/order_statistics.h"
#include "gtest/gtest.h"

namespace stripewise::queueing {
namespace {

TEST(MeanOfMaximum, MatchesClosedForms) {
  EXPECT_DOUBLE_EQ(MeanOfMaximum(3, 1), 11.0 / 6);
  EXPECT_EQ(MeanOfMaximum(9, 0), 1);
  // For two gamma variables of shape a, the maximum is 1 + Gamma(a + 1/2) / (sqrt(pi) Gamma(a +
  // 1)).
  for (const double cv : {0.01, 0.1, 0.4, 0.7, 1.5, 3.0, 10.0}) {
    const double shape = 1 / (cv * cv);
    const double expected =
        1 + std::exp(std::lgamma(shape + 0.5) - std::lgamma(shape + 1)) * std::numbers::inv_sqrtpi;
    EXPECT_NEAR(MeanOfMaximum(2, cv), expected, 1e-7) << cv;
  }
}

TEST(MeanOfMaximum, IntegralJoinsTheHarmonicNumbers) {
  for (const int count : {2, 5, 60, 10'000})
    EXPECT_NEAR(MeanOfMaximum(count, 1 + 1e-9), Harmonic(count), 1e-6) << count;
}

// The network of Varki and Zhang's Figure 3: D = 1 + 2 H2 + 3 H3 + 2 H10, d = 8, d_max = 3.
Network FigureThree(int population, double think) {
  constexpr StationKind kForkJoin = StationKind::kForkJoin;
  return {.stations = {{"a"}, {"b", kForkJoin, 2}, {"c", kForkJoin, 3}, {"d", kForkJoin, 10}},
          .classes = {{.population = population,
                       .think = think,
                       .visits = {{.station = 0, .service = 1},
                                  {.station = 1, .service = 2, .forks = {{2}}},
                                  {.station = 2, .service = 3, .forks = {{3}}},
                                  {.station = 3, .service = 2, .forks = {{10}}}}}}};
}
constexpr double kD = 1 + 3 + 5.5 + 2 * 7381.0 / 2520;

TEST(NetworkBounds, FollowThePaperForBatchWork) {
  const std::vector<Bound> bounds = BoundsByClass(FigureThree(4, 0))[0];
  EXPECT_NEAR(4 / bounds[0].throughput.upper, kD, 1e-12);
  EXPECT_NEAR(4 / bounds[0].throughput.lower, 4 * kD, 1e-12);
  EXPECT_NEAR(bounds[0].crossover_population.value_or(0), kD / 3, 1e-12);
  EXPECT_NEAR(4 / bounds[1].throughput.upper, 8 + 2 * 3, 1e-12);
  EXPECT_NEAR(4 / bounds[1].throughput.lower, kD + 3 * 3, 1e-12);
  // 8 + 2 (m - 1) = 3 m.
  EXPECT_NEAR(bounds[1].crossover_population.value_or(0), 6, 1e-12);
  EXPECT_TRUE(bounds[1].assumptions_hold);
}

TEST(NetworkBounds, FollowThePaperForTerminalWork) {
  const Bound balanced = BoundsByClass(FigureThree(4, 10))[0][1];
  EXPECT_NEAR(4 / balanced.throughput.upper, 10 + 8 + 6 / (1 + 10.0 / 8), 1e-12);
  EXPECT_NEAR(4 / balanced.throughput.lower, 10 + kD + 9 / (1 + 10 / (kD + 9)), 1e-12);
}

TEST(NetworkBounds, BalancedOnesAreNotClaimedOutsideTheirProof) {
  Network steady = FigureThree(4, 0);
  steady.classes[0].visits[1].cv = 0.4;
  Network partial = FigureThree(4, 0);
  partial.classes[0].visits[3].forks = {{4}};
  for (const Network& network : {steady, partial}) {
    const std::vector<Bound> bounds = BoundsByClass(network)[0];
    EXPECT_TRUE(bounds[0].assumptions_hold);
    EXPECT_FALSE(bounds[1].assumptions_hold);
    EXPECT_EQ(ProvenThroughput(bounds).value_or(Interval{}).lower, bounds[0].throughput.lower);
  }
}

void ExpectBatchMatchesScalar(size_t count, std::mt19937& random) {
  std::uniform_real_distribution<double> unit(0, 1);
  std::vector<std::vector<double>> in(6, std::vector<double>(count));
  for (size_t i = 0; i < count; ++i) {
    in[3][i] = std::pow(10, 12 * unit(random) - 9);
    in[2][i] = in[3][i] * (0.3 + 0.7 * unit(random));
    in[1][i] = 4 * in[2][i];
    in[0][i] = in[1][i] * (1 + 3 * unit(random));
    in[4][i] = std::ceil(300 * unit(random));
    in[5][i] = i % 2 == 0 ? 0 : 50 * in[3][i] * unit(random);
  }
  std::vector<std::vector<double>> out(4, std::vector<double>(count));
  BatchThroughputBounds({in[0], in[1], in[2], in[3], in[4], in[5]},
                        {out[0], out[1], out[2], out[3]});
  for (size_t i = 0; i < count; ++i) {
    const Demands demands{in[0][i], in[1][i], in[2][i], in[3][i]};
    const Interval asymptotic = AsymptoticThroughput(demands, {in[4][i], in[5][i]});
    const Interval balanced = BalancedThroughput(demands, {in[4][i], in[5][i]});
    EXPECT_NEAR(out[0][i] / asymptotic.lower, 1, 1e-13);
    EXPECT_NEAR(out[1][i] / asymptotic.upper, 1, 1e-13);
    EXPECT_NEAR(out[2][i] / balanced.lower, 1, 1e-13);
    EXPECT_NEAR(out[3][i] / balanced.upper, 1, 1e-13);
  }
}

TEST(BatchThroughputBounds, MatchesTheScalarFunctionsOnEveryInstructionSet) {
  std::mt19937 random(1);
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    SCOPED_TRACE(BatchInstructionSet());
    for (const size_t count : {0, 1, 7, 8, 9, 1003}) ExpectBatchMatchesScalar(count, random);
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace
}  // namespace stripewise::queueing
