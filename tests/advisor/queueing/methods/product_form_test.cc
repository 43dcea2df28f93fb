// Exact MVA and convolution, against closed forms and a sum over every state.

#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <vector>

#include "advisor/queueing/methods/convolution.h"
#include "advisor/queueing/methods/mva.h"
#include "tests/advisor/queueing/methods/networks.h"

namespace stripewise::queueing {
namespace {

// Sums the product form over every placing of the jobs, at stations of width 1. Open classes must
// be light, as their jobs at a station are cut off.
class Enumeration {
 public:
  explicit Enumeration(const Network& network)
      : network_(network),
        stations_(network.stations.size()),
        demands_(network.classes.size(), std::vector<double>(stations_)),
        jobs_(network.classes.size(), std::vector<int>(stations_)),
        open_loads_(stations_) {
    for (size_t c = 0; c < network.classes.size(); ++c) {
      for (const Visit& visit : network.classes[c].visits) {
        demands_[c][visit.station] += visit.ratio * visit.service;
        open_loads_[visit.station] += network.classes[c].arrival_rate * visit.ratio * visit.service;
      }
    }
  }

  Solution Solve() {
    std::vector<int> left;
    for (const JobClass& job_class : network_.classes) left.push_back(job_class.population);
    const Sums full = Sum(left);
    Solution solution;
    for (size_t c = 0; c < left.size(); ++c) {
      ClassState state{.throughput = network_.classes[c].arrival_rate};
      if (left[c] > 0) {
        std::vector<int> fewer = left;
        --fewer[c];
        state.throughput = Sum(fewer).weight / full.weight;
      }
      for (const double jobs : full.jobs[c])
        state.residence.push_back(jobs / full.weight / state.throughput);
      solution.classes.push_back(state);
    }
    return solution;
  }

 private:
  struct Sums {
    double weight = 0;
    std::vector<std::vector<double>> jobs;
  };

  static double Power(double base, int count) {
    return std::pow(base, count) / std::tgamma(count + 1);
  }

  Sums Sum(std::vector<int> left) {
    Sums sums{.jobs = std::vector(left.size(), std::vector<double>(stations_))};
    const std::function<void(size_t, size_t, double)> place = [&](size_t c, size_t s, double w) {
      if (w == 0) return;
      if (c == left.size()) return AddState(w, sums);
      if (s == stations_) return place(c + 1, 0, w * Power(network_.classes[c].think, left[c]));
      const int available = left[c];
      for (int here = 0; here <= available; ++here) {
        jobs_[c][s] = here;
        left[c] = available - here;
        place(c, s + 1, w * Power(demands_[c][s], here));
      }
      left[c] = available;
    };
    place(0, 0, 1);
    return sums;
  }

  void AddState(double weight, Sums& sums) const {
    std::vector<double> open_jobs(stations_);
    for (size_t s = 0; s < stations_; ++s) {
      const Station& station = network_.stations[s];
      const auto gain = [&](int jobs) {
        return station.kind == StationKind::kDelay ? 1 : jobs / station.Rate(jobs);
      };
      int closed = 0;
      for (const std::vector<int>& jobs : jobs_) closed += jobs[s];
      double term = 1;
      for (int jobs = 1; jobs <= closed; ++jobs) term *= gain(jobs);
      double total = 0;
      for (int open = 0; open < 80 && term > 0; ++open) {
        total += term;
        open_jobs[s] += open * term;
        term *= gain(closed + open + 1) * open_loads_[s] / (open + 1);
      }
      open_jobs[s] /= total;
      weight *= total;
    }
    sums.weight += weight;
    for (size_t c = 0; c < jobs_.size(); ++c) {
      for (size_t s = 0; s < stations_; ++s) {
        const double load = network_.classes[c].arrival_rate * demands_[c][s];
        sums.jobs[c][s] += weight * (load > 0 ? open_jobs[s] * load / open_loads_[s] : jobs_[c][s]);
      }
    }
  }

  const Network& network_;
  size_t stations_;
  std::vector<std::vector<double>> demands_;
  std::vector<std::vector<int>> jobs_;
  std::vector<double> open_loads_;
};

Network SmallMixed(Random& random) {
  const int closed = random.Below(4);
  Network network = random.Closed(closed, 4, closed == 3 ? 2 : 4);
  if (random.Below(2) == 0) network.stations[3].kind = StationKind::kDelay;
  for (int open = random.Below(3); open > 0; --open)
    network.classes.push_back({.arrival_rate = 0.1, .visits = random.Route(4, 0.1, 1)});
  return network;
}

TEST(ProductForm, MatchesEnumerationAtFixedRates) {
  Random random(1);
  for (int trial = 0; trial < 40; ++trial) {
    const Network network = SmallMixed(random);
    const Solution expected = Enumeration(network).Solve();
    ExpectSame(SolveMva(network), expected, 1e-11);
    ExpectSame(SolveConvolution(network), expected, 1e-11);
  }
}

TEST(Convolution, MatchesEnumerationWithLoadDependence) {
  Random random(2);
  for (int trial = 0; trial < 40; ++trial) {
    Network network = SmallMixed(random);
    network.stations[0].servers = 2 + random.Below(12);
    network.stations[1].rate_multipliers = {1.5, 2, 0.8};
    network.stations[2].servers = 1 + random.Below(2);
    ExpectSame(SolveConvolution(network), Enumeration(network).Solve(), 1e-11);
  }
}

TEST(ProductForm, UnforkedCentresAreSeparateQueues) {
  const auto route = [](double service) {
    return std::vector{At(0, service / 6), At(1, service / 1.5), At(2, service / 6)};
  };
  const Network separate{std::vector<Station>(3),
                         {{.population = 5, .think = 1, .visits = route(1)},
                          {.arrival_rate = 0.5, .visits = route(0.6)}}};
  Solution expected = Enumeration(separate).Solve();
  for (ClassState& state : expected.classes) state.residence = {state.response()};
  Network joined = separate;
  joined.stations = {ForkJoin(3, {2, 0.5, 2})};
  joined.classes[0].visits = {At(0, 1)};
  joined.classes[1].visits = {At(0, 0.6)};
  ExpectSame(SolveMva(joined), expected, 1e-11);
  ExpectSame(SolveConvolution(joined), expected, 1e-11);
}

TEST(Convolution, MatchesTheMachineRepairModelWithThousandsOfJobs) {
  constexpr int kJobs = 3000;
  for (const int servers : {32, 1000}) {
    const double think = (kJobs - servers) / (1.0 * servers);
    long double weight = 1, busy = 0, waiting = 0;
    for (int jobs = 1; jobs <= kJobs; ++jobs) {
      weight *= (kJobs - jobs + 1) / think / std::min(jobs, servers);
      busy += weight * std::min(jobs, servers);
      waiting += weight * jobs;
    }
    const Network network{{Servers(servers)},
                          {{.population = kJobs, .think = think, .visits = {At(0, 1)}}}};
    EXPECT_NEAR(SolveConvolution(network).classes[0].response(), waiting / busy, 1e-10);
  }
}

TEST(Convolution, MatchesErlangsDelayFormula) {
  constexpr int kServers = 1000;
  constexpr double kLoad = 990;
  double blocking = 1;
  for (int i = 1; i <= kServers; ++i) blocking = kLoad * blocking / (i + kLoad * blocking);
  const double waits = blocking / (1 - kLoad / kServers * (1 - blocking));
  const Network network{{Servers(kServers)}, {{.arrival_rate = kLoad, .visits = {At(0, 1)}}}};
  EXPECT_NEAR(SolveConvolution(network).classes[0].response(), 1 + waits / (kServers - kLoad),
              1e-11);
}

TEST(ProductForm, SurvivesExtremeValues) {
  const double rate = std::nextafter(1.0, 0.0);
  const Network network{std::vector<Station>(4),
                        {{.population = 1'000'000, .visits = {At(0, 1e-9), At(1, 3600)}},
                         {.arrival_rate = rate, .visits = {At(2, 1)}},
                         {.arrival_rate = 0, .visits = {At(1, 1)}}}};
  const Solution expected{.classes = {{1 / 3600.0, {1e-9, 3.6e9, 0, 0}},
                                      {rate, {0, 0, 1 / (1 - rate), 0}},
                                      {0, {0, 1e6 + 1, 0, 0}}}};
  ExpectSame(SolveMva(network), expected, 1e-9);
  ExpectSame(SolveConvolution(network), expected, 1e-9);
}

TEST(Mva, ForksFollowVarki) {
  // R = s (H_K + m - 1) alone in a closed network, and s H_K / (1 - U) in an open one.
  Network network = StandAlone(3, 5, 0);
  EXPECT_NEAR(SolveMva(network).classes[0].response(), 11.0 / 6 + 4, 1e-12);
  network.classes[0].population = 0;
  network.classes[0].arrival_rate = 0.75;
  EXPECT_NEAR(SolveMva(network).classes[0].response(), 11.0 / 6 * 4, 1e-12);
}

TEST(ProductForm, WorkIsKnownForALatticeTooLargeToCount) {
  const Network network{{Servers(1)},
                        std::vector<JobClass>(20, {.population = 999, .visits = {At(0, 1)}})};
  EXPECT_GT(MvaWork(network), 1e60);
  EXPECT_GT(ConvolutionWork(network), 1e60);
}

}  // namespace
}  // namespace stripewise::queueing
