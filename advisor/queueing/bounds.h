// Throughput bounds for one closed class, from Varki and Zhang, "Quick Performance Bounds for
// Computer and Storage Systems with Parallel Resources". None of these functions allocates.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_BOUNDS_H_
#define STRIPEWISE_ADVISOR_QUEUEING_BOUNDS_H_

#include <algorithm>

namespace stripewise::queueing {

struct Interval {
  double lower = 0;
  double upper = 0;
};

// Sums over the stations that can queue. All are positive.
struct Demands {
  double unloaded_response = 0;  // D
  double centre_sum = 0;         // d
  double centre_average = 0;     // d_avg
  double bottleneck = 0;         // d_max
};

struct ClosedLoad {
  double jobs = 1;
  double think = 0;  // Zero for a batch workload.
};

// Section 6. Holds for any service-time distribution.
inline Interval AsymptoticThroughput(const Demands& demands, const ClosedLoad& load) {
  const double all_queued = load.jobs / (load.think + load.jobs * demands.unloaded_response);
  const double none_queued = load.jobs / (load.think + demands.unloaded_response);
  return {.lower = all_queued, .upper = std::min(none_queued, 1 / demands.bottleneck)};
}

// Sections 5.1 and 5.2. Holds for exponential service only.
inline Interval BalancedThroughput(const Demands& demands, const ClosedLoad& load) {
  const double others = load.jobs - 1;
  const double longest = demands.unloaded_response + others * demands.bottleneck;
  const double most_waiting = others * demands.bottleneck * longest / (longest + load.think);
  const double shortest_cycle = demands.centre_sum + load.think;
  const double least_waiting =
      others * demands.centre_average * demands.centre_sum / shortest_cycle;
  return {.lower = load.jobs / (load.think + demands.unloaded_response + most_waiting),
          .upper = std::min(load.jobs / (shortest_cycle + least_waiting), 1 / demands.bottleneck)};
}

// The paper's m+: from this population on, the asymptotic upper bound is the bottleneck's rate.
inline double AsymptoticCrossover(const Demands& demands, double think) {
  return (demands.unloaded_response + think) / demands.bottleneck;
}

// The paper's m*, the same for the balanced bound. Not finite for a balanced batch network, whose
// bound only approaches that rate.
inline double BalancedCrossover(const Demands& demands, double think) {
  const double shortest_cycle = demands.centre_sum + think;
  const double slope = demands.centre_average * demands.centre_sum / shortest_cycle;
  if (shortest_cycle <= demands.bottleneck) return 1;
  return (shortest_cycle - slope) / std::max(demands.bottleneck - slope, 0.0);
}

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_BOUNDS_H_
