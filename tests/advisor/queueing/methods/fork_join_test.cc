// The Markov chain and Nelson-Tantawi, against published results and global balance.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

#include "advisor/queueing/methods/markov_chain.h"
#include "advisor/queueing/methods/nelson_tantawi.h"
#include "tests/advisor/queueing/methods/networks.h"

namespace stripewise::queueing {
namespace {

// The response time from the uniformised chain over each centre's own queue length.
double ResponseByGlobalBalance(int width, int population, double think) {
  using Lengths = std::vector<int>;
  const auto arrive = [](Lengths lengths) {
    for (int& length : lengths) ++length;
    return lengths;
  };
  std::vector<Lengths> states{Lengths(width, population)};
  std::map<Lengths, size_t> numbers{{states[0], 0}};
  struct Move {
    size_t from, to;
    double rate;
  };
  std::vector<Move> moves;
  const auto add = [&](size_t from, const Lengths& to, double rate) {
    const auto [entry, added] = numbers.emplace(to, states.size());
    if (added) states.push_back(to);
    moves.push_back({from, entry->second, rate});
  };
  for (size_t s = 0; s < states.size(); ++s) {
    const int thinking = population - std::ranges::max(states[s]);
    if (thinking > 0) add(s, arrive(states[s]), thinking / think);
    for (int centre = 0; centre < width; ++centre) {
      Lengths next = states[s];
      if (--next[centre] < 0) continue;
      add(s, think == 0 && std::ranges::max(next) < population ? arrive(next) : next, 1);
    }
  }
  const double clock = width + 1 + (think == 0 ? 0 : population / think);
  std::vector<double> chances(states.size());
  chances[0] = 1;
  for (int tick = 0; tick < 2000; ++tick) {
    const std::vector<double> before = chances;
    for (const Move& move : moves) {
      chances[move.from] -= before[move.from] * move.rate / clock;
      chances[move.to] += before[move.from] * move.rate / clock;
    }
  }
  double jobs = 0, throughput = 0;
  for (size_t s = 0; s < states.size(); ++s) {
    jobs += chances[s] * std::ranges::max(states[s]);
    if (states[s][0] > 0) throughput += chances[s];
  }
  return jobs / throughput;
}

double ChainResponse(int width, int population, double think) {
  const Solution solution = SolveMarkovChain(StandAlone(width, population, think));
  EXPECT_TRUE(solution.converged);
  return solution.classes[0].response();
}

TEST(MarkovChain, MatchesGlobalBalance) {
  for (const int width : {2, 3, 4}) {
    for (const int population : {1, 2, 7 - width}) {
      for (const double think : {0.0, 0.5, 6.0}) {
        EXPECT_NEAR(ChainResponse(width, population, think),
                    ResponseByGlobalBalance(width, population, think), 1e-10)
            << width << " centres, " << population << " jobs, think " << think;
      }
    }
  }
}

TEST(MarkovChain, ReachesItsLimitsAtExtremeThinkTimes) {
  EXPECT_NEAR(ChainResponse(2, 60, 1e-12), 1.5 + 59, 1e-9);
  EXPECT_NEAR(ChainResponse(3, 20, 1e13), 11.0 / 6, 1e-9);
}

TEST(MarkovChain, SurvivesRoundingOverManyCentres) {
  constexpr int kWidth = 100'000;
  double harmonic = 0;
  for (int i = 1; i <= kWidth; ++i) harmonic += 1.0 / i;
  EXPECT_NEAR(ChainResponse(kWidth, 1, 1), harmonic, 1e-9);
}

TEST(MarkovChain, CountsStates) {
  EXPECT_EQ(MarkovChainStates(StandAlone(45, 5, 0)), 1'906'884);
  EXPECT_EQ(MarkovChainStates(StandAlone(2, 2, 1)), 6);
  EXPECT_GT(MarkovChainStates(StandAlone(1000, 1'000'000, 1)), 1e300);
}

double OpenResponse(const Station& station, const Visit& visit, double rate) {
  return SolveNelsonTantawi({{station}, {{.arrival_rate = rate, .visits = {visit}}}})
      .classes[0]
      .response();
}

TEST(NelsonTantawi, IsExactForOneAndTwoCentres) {
  EXPECT_NEAR(OpenResponse(Servers(1), At(0, 0.5), 1.5), 1 / (2 - 1.5), 1e-12);
  EXPECT_NEAR(OpenResponse(ForkJoin(2), At(0, 0.5, 2), 1.5), (12 - 0.75) / 8 / (2 - 1.5), 1e-12);
  EXPECT_NEAR(OpenResponse(ForkJoin(2, {1, 2}), At(0, 1), 1), 0.5 / 0.5 + 0.5 / 1.5, 1e-12);
}

TEST(NelsonTantawi, ScalesWithTheCentresOwnUtilization) {
  const double growth = 25.0 / 18;  // H_4 / H_2
  EXPECT_NEAR(OpenResponse(ForkJoin(8), At(0, 1, 4), 1),
              (growth + 4.0 / 11 * (1 - growth) * 0.5) * (12 - 0.5) / 8 / 0.5, 1e-12);
}

TEST(NelsonTantawi, IsExactAtAnIdleStationWithUnequalSpeeds) {
  EXPECT_NEAR(OpenResponse(ForkJoin(2, {1, 2}), At(0, 1, 2), 0), 1 + 0.5 - 1.0 / 3, 1e-7);
}

}  // namespace
}  // namespace stripewise::queueing
