// Small networks to test with, and a way to compare their solutions.

#ifndef STRIPEWISE_TESTS_ADVISOR_QUEUEING_METHODS_NETWORKS_H_
#define STRIPEWISE_TESTS_ADVISOR_QUEUEING_METHODS_NETWORKS_H_

#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <vector>

#include "advisor/queueing/network.h"

namespace stripewise::queueing {

inline Station Servers(int servers) { return {.name = "", .servers = servers}; }

inline Station ForkJoin(int width, const std::vector<double>& speeds = {}) {
  return {.name = "", .kind = StationKind::kForkJoin, .width = width, .speeds = speeds};
}

inline Visit At(int station, double service, int fork_count = 1) {
  return {.station = station, .service = service, .forks = {{.count = fork_count}}};
}

// One class that forks onto every centre of one station, with a mean service time of 1.
inline Network StandAlone(int width, int population, double think) {
  return {{ForkJoin(width)},
          {{.population = population, .think = think, .visits = {At(0, 1, width)}}}};
}

class Random {
 public:
  explicit Random(int seed) : engine_(seed) {}

  int Below(int limit) { return static_cast<int>(engine_() % limit); }
  double LogUniform(double low, double high) {
    return low * std::pow(high / low, static_cast<double>(engine_()) * 0x1p-32);
  }

  // Visits to about two thirds of the stations.
  std::vector<Visit> Route(int stations, double least_service, double most_service) {
    std::vector<Visit> visits;
    for (int s = 0; s < stations; ++s) {
      if (Below(3) > 0) visits.push_back(At(s, LogUniform(least_service, most_service)));
    }
    return visits;
  }

  Network Closed(int classes, int stations, double most_jobs, double least_service = 0.1,
                 double most_service = 1) {
    Network network{std::vector<Station>(stations), {}};
    for (int c = 0; c < classes; ++c) {
      JobClass job_class{.population = static_cast<int>(LogUniform(1, most_jobs + 1)),
                         .visits = Route(stations, least_service, most_service)};
      if (job_class.visits.empty() || Below(2) == 0) job_class.think = LogUniform(0.1, 10);
      network.classes.push_back(job_class);
    }
    return network;
  }

 private:
  std::mt19937 engine_;
};

// To within this share of each class's response time.
inline void ExpectSame(const Solution& actual, const Solution& expected, double tolerance) {
  EXPECT_TRUE(actual.converged);
  ASSERT_EQ(actual.classes.size(), expected.classes.size());
  for (size_t c = 0; c < expected.classes.size(); ++c) {
    const ClassState& state = expected.classes[c];
    EXPECT_NEAR(actual.classes[c].throughput, state.throughput, tolerance * state.throughput);
    ASSERT_EQ(actual.classes[c].residence.size(), state.residence.size());
    for (size_t s = 0; s < state.residence.size(); ++s) {
      EXPECT_NEAR(actual.classes[c].residence[s], state.residence[s], tolerance * state.response())
          << "class " << c << ", station " << s;
    }
  }
}

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_TESTS_ADVISOR_QUEUEING_METHODS_NETWORKS_H_
