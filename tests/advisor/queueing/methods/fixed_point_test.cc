// Schweitzer, Linearizer and dual priority, against closed forms and their own equations.

#include <gtest/gtest.h>

#include <cmath>
#include <vector>

#include "advisor/queueing/methods/approximate_mva.h"
#include "advisor/queueing/methods/dual_priority.h"
#include "advisor/queueing/methods/mva.h"
#include "tests/advisor/queueing/methods/networks.h"

namespace stripewise::queueing {
namespace {

// The right side of Betser's equation 5 at a solution, for plain queues that are visited once.
// Without background work it is Schweitzer's equation.
Solution EquationFive(const Network& network, const Solution& solution) {
  const size_t stations = network.stations.size();
  std::vector<double> jobs(stations), u0(stations), u0_t0(stations);
  const auto preempt = [&](double rate, const std::vector<Visit>& visits) {
    for (const Visit& visit : visits) {
      u0[visit.station] += rate * visit.service;
      u0_t0[visit.station] += rate * visit.service * visit.service;
    }
  };
  for (const BackgroundLoad& load : network.background) preempt(load.arrival_rate, load.visits);
  for (size_t c = 0; c < network.classes.size(); ++c) {
    const ClassState& state = solution.classes[c];
    preempt(state.throughput, network.classes[c].background);
    for (size_t s = 0; s < stations; ++s) jobs[s] += state.throughput * state.residence[s];
  }
  Solution right = solution;
  for (size_t c = 0; c < network.classes.size(); ++c) {
    const JobClass& job_class = network.classes[c];
    const ClassState& state = solution.classes[c];
    for (const Visit& visit : job_class.visits) {
      const int s = visit.station;
      const double own =
          job_class.closed() ? state.throughput * state.residence[s] / job_class.population : 0;
      right.classes[c].residence[s] =
          (1 + jobs[s] - own) * visit.service / (1 - u0[s]) + u0_t0[s] / std::pow(1 - u0[s], 2);
    }
  }
  return right;
}

TEST(Schweitzer, SolvesItsEquationsAtAnyScale) {
  Random random(1);
  for (int trial = 0; trial < 300; ++trial) {
    const bool extreme = trial % 2 == 0;
    const Network network = random.Closed(1 + random.Below(6), 1 + random.Below(6), 1e6,
                                          extreme ? 1e-9 : 0.999, extreme ? 3600 : 1);
    const Solution solution = SolveSchweitzer(network);
    ExpectSame(solution, EquationFive(network, solution), 1e-10);
    EXPECT_TRUE(SolveLinearizer(network).converged);
  }
}

TEST(ApproximateMva, IsExactOnABalancedNetwork) {
  const Network network{std::vector<Station>(2),
                        {{.population = 1'000'000, .visits = {At(0, 1), At(1, 1)}}}};
  const Solution expected{.classes = {{1e6 / (1e6 + 1), {500'000.5, 500'000.5}}}};
  ExpectSame(SolveSchweitzer(network), expected, 1e-9);
  ExpectSame(SolveLinearizer(network), expected, 1e-9);
}

TEST(ApproximateMva, IsExactForOneJobAmongOpenClasses) {
  const Network network{{Servers(1), ForkJoin(2)},
                        {{.population = 1, .visits = {At(0, 1), At(1, 2, 2)}},
                         {.arrival_rate = 0.5, .visits = {At(0, 1)}}}};
  const Solution expected{.classes = {{0.2, {2, 3}}, {0.5, {2 * 1.4, 0}}}};
  ExpectSame(SolveSchweitzer(network), expected, 1e-12);
  ExpectSame(SolveLinearizer(network), expected, 1e-12);
}

TEST(Linearizer, ComesCloseToExactMva) {
  Random random(2);
  for (int trial = 0; trial < 100; ++trial) {
    const Network network = random.Closed(1 + random.Below(3), 4, 12);
    ExpectSame(SolveLinearizer(network), SolveMva(network), 0.02);
  }
}

TEST(DualPriority, SolvesEquationFiveUnderHeavyLoad) {
  Random random(3);
  for (int trial = 0; trial < 300; ++trial) {
    Network network = random.Closed(1 + random.Below(8), 1 + random.Below(4), 1e4);
    for (JobClass& job_class : network.classes) {
      for (const Visit& visit : job_class.visits)
        job_class.background.push_back(At(visit.station, random.LogUniform(0.01, 10)));
    }
    network.background = {{.arrival_rate = 0.3, .visits = {At(0, 1)}}};
    const Solution solution = SolveDualPriority(network);
    ExpectSame(solution, EquationFive(network, solution), 1e-9);
  }
}

TEST(DualPriority, OpenClassMatchesThePreemptiveResumeQueue) {
  // R = s / (1 - U0) + (sum of rate * s^2) / ((1 - U0) (1 - U)).
  const Network network{{Servers(1)},
                        {{.arrival_rate = 0.2, .visits = {At(0, 1)}, .background = {At(0, 2)}}},
                        {{.arrival_rate = 0.2, .visits = {At(0, 0.5)}}}};
  EXPECT_NEAR(SolveDualPriority(network).classes[0].response(),
              1 / 0.5 + (0.2 + 0.8 + 0.05) / (0.5 * 0.3), 1e-12);
}

TEST(DualPriority, StretchesAFork) {
  Network network = StandAlone(2, 1, 1);
  network.background = {{.arrival_rate = 0.5, .visits = {At(0, 2)}}};  // U0 = 0.5, T0 = 2.
  EXPECT_NEAR(SolveDualPriority(network).classes[0].response(), 1.5 / 0.5 + 1 / 0.25, 1e-12);
}

TEST(DualPriority, AnOverloadedBackgroundStationDelaysNobody) {
  const Network network{std::vector<Station>(2),
                        {{.population = 1, .visits = {At(0, 1)}, .background = {At(1, 5)}}}};
  ExpectSame(SolveDualPriority(network), {.classes = {{1, {1, 0}}}}, 1e-12);
}

TEST(DualPriority, SpawnedWorkCanStarveAnotherClass) {
  const Network network{std::vector<Station>(2),
                        {{.population = 1, .visits = {At(0, 1)}, .background = {At(1, 5)}},
                         {.population = 3, .visits = {At(1, 1)}},
                         {.arrival_rate = 0.1, .visits = {At(1, 1)}}}};
  const Solution solution = SolveDualPriority(network);
  EXPECT_TRUE(solution.converged);
  EXPECT_NEAR(solution.classes[0].throughput, 1, 1e-12);
  EXPECT_EQ(solution.classes[1].throughput, 0);
  EXPECT_TRUE(std::isinf(solution.classes[1].residence[1]));
  EXPECT_TRUE(std::isinf(solution.classes[2].residence[1]));
}

TEST(DualPriority, LeavesRoomForAnOpenClassAHairUnderSaturation) {
  constexpr double kSpare = 0x1p-40;
  const Network network{{Servers(1)},
                        {{.population = 100, .visits = {At(0, 1)}, .background = {At(0, 1)}},
                         {.arrival_rate = 1 - kSpare, .visits = {At(0, 1)}}}};
  const Solution solution = SolveDualPriority(network);
  EXPECT_TRUE(solution.converged);
  EXPECT_NEAR(solution.classes[0].throughput / kSpare, 0.5, 1e-9);
}

}  // namespace
}  // namespace stripewise::queueing
