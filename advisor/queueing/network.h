// A queueing network and its steady state, as plain structs. Times are in seconds.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_NETWORK_H_
#define STRIPEWISE_ADVISOR_QUEUEING_NETWORK_H_

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace stripewise::queueing {

enum class StationKind : std::uint8_t { kQueue, kDelay, kForkJoin };

struct Station {
  std::string name;
  StationKind kind = StationKind::kQueue;
  int width = 1;
  // A queue has several servers or rate multipliers, not both.
  int servers = 1;
  std::vector<double> rate_multipliers{};
  // One for each centre of a fork-join station, or none if all are 1.
  std::vector<double> speeds{};

  bool load_dependent() const { return servers > 1 || !rate_multipliers.empty(); }
  // The queue length from which Rate no longer changes.
  int steady_from() const { return std::max(servers, static_cast<int>(rate_multipliers.size())); }
  // The work done a second with this many jobs present, at least one.
  double Rate(int jobs) const {
    const int counted = std::min(jobs, steady_from());
    return rate_multipliers.empty() ? counted : rate_multipliers[counted - 1];
  }
  double top_rate() const {
    return rate_multipliers.empty() ? servers : std::ranges::max(rate_multipliers);
  }
  double Speed(int centre) const { return speeds.empty() ? 1 : speeds[centre]; }
};

enum class Distribution : std::uint8_t { kGamma, kHyperexponential };

// A visit forks onto `count` adjacent centres, from a uniform start and wrapping round.
struct Fork {
  int count = 1;
  double probability = 1;

  bool operator==(const Fork&) const = default;
};

struct Visit {
  int station = 0;
  double ratio = 1;
  double service = 0;
  double cv = 1;
  std::vector<Fork> forks{Fork{}};
  Distribution distribution = Distribution::kGamma;

  double mean_fork_count() const {
    double mean = 0;
    for (const Fork& fork : forks) mean += fork.count * fork.probability;
    return mean;
  }
};

struct JobClass {
  std::string name{};
  int population = 0;  // Zero for an open class.
  double think = 0;
  double arrival_rate = 0;
  // Passed in rounds: round r makes each visit with probability ratio - r, clamped to [0, 1].
  std::vector<Visit> visits{};
  // The route of the one preemptive job that each cycle spawns.
  std::vector<Visit> background{};

  bool closed() const { return population > 0; }
};

// Preemptive jobs that arrive at a rate of their own.
struct BackgroundLoad {
  double arrival_rate = 0;
  std::vector<Visit> visits{};
};

// Background work never visits a load-dependent station.
struct Network {
  std::vector<Station> stations;
  std::vector<JobClass> classes;
  std::vector<BackgroundLoad> background{};
};

// What only a simulation knows.
struct SampledStatistics {
  double throughput_half_width = 0;
  double response_half_width = 0;
  double response_p50 = 0;
  double response_p90 = 0;
};

struct ClassState {
  double throughput = 0;
  // Time a cycle spends at each station; infinite at an overloaded one.
  std::vector<double> residence{};
  std::optional<double> response_p99{};
  std::optional<SampledStatistics> sampled{};

  double response() const {
    double sum = 0;
    for (const double time : residence) sum += time;
    return sum;
  }
};

struct Solution {
  std::string method{};
  std::vector<ClassState> classes{};
  bool converged = true;
  bool exact = false;
};

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_NETWORK_H_
