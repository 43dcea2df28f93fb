#include "advisor/queueing/network_bounds.h"

#include <algorithm>
#include <cmath>

#include "advisor/queueing/demands.h"

namespace stripewise::queueing {
namespace {

// Varki's R <= s (H + A) is proven for full forks, and a fork onto one centre is an ordinary
// queue. Two service times at one station make a mixture, which is not exponential.
bool MeetsBalancedAssumptions(const Network& network, const JobClass& job_class) {
  std::vector<const Visit*> first_visits(network.stations.size());
  for (const Visit& visit : job_class.visits) {
    const Station& station = network.stations[visit.station];
    if (station.kind == StationKind::kDelay || visit.ratio * visit.service == 0) continue;
    if (visit.cv != 1 || (visit.fork_count != 1 && visit.fork_count != station.width)) return false;
    const Visit*& first = first_visits[visit.station];
    if (first == nullptr) first = &visit;
    if (first->service != visit.service || first->fork_count != visit.fork_count) return false;
  }
  return true;
}

// Little's law. A bound on throughput may allow more than the unloaded response does.
Interval ResponseOf(const Interval& throughput, const JobClass& job_class) {
  return {.lower = std::max(job_class.population / throughput.upper - job_class.think, 0.0),
          .upper = std::max(job_class.population / throughput.lower - job_class.think, 0.0)};
}

}  // namespace

BoundInputs BoundInputsOf(const Network& network, const JobClass& job_class) {
  BoundInputs inputs{
      .demands = {},
      .load = {.jobs = static_cast<double>(job_class.population), .think = job_class.think}};
  int queueing_stations = 0;
  for (const StationDemand& demand : StationDemands(network, job_class)) {
    if (demand.centre == 0) {
      inputs.load.think += demand.unloaded;
      continue;
    }
    ++queueing_stations;
    inputs.demands.unloaded_response += demand.unloaded;
    inputs.demands.centre_sum += demand.centre;
    inputs.demands.bottleneck = std::max(inputs.demands.bottleneck, demand.centre);
  }
  inputs.demands.centre_average = inputs.demands.centre_sum / std::max(queueing_stations, 1);
  return inputs;
}

std::vector<Bound> ClosedBounds(const Network& network) {
  if (network.classes.size() != 1 || !network.classes[0].closed()) return {};
  const JobClass& job_class = network.classes[0];
  const auto [demands, load] = BoundInputsOf(network, job_class);
  if (demands.bottleneck == 0) return {};

  const Interval asymptotic = AsymptoticThroughput(demands, load);
  const Interval balanced = BalancedThroughput(demands, load);
  const double balanced_crossover = BalancedCrossover(demands, load.think);
  return {
      {.name = "asymptotic",
       .assumptions = "service times do not depend on the queue",
       .assumptions_hold = true,
       .throughput = asymptotic,
       .response = ResponseOf(asymptotic, job_class),
       .crossover_population = AsymptoticCrossover(demands, load.think)},
      {.name = "balanced",
       .assumptions = "exponential service, and forks onto one centre or all of them",
       .assumptions_hold = MeetsBalancedAssumptions(network, job_class),
       .throughput = balanced,
       .response = ResponseOf(balanced, job_class),
       .crossover_population =
           std::isfinite(balanced_crossover) ? std::optional(balanced_crossover) : std::nullopt},
  };
}

std::optional<Interval> ProvenThroughput(const std::vector<Bound>& bounds) {
  std::optional<Interval> proven;
  for (const Bound& bound : bounds) {
    if (!bound.assumptions_hold) continue;
    if (!proven) proven = bound.throughput;
    proven->upper = std::min(proven->upper, bound.throughput.upper);
    // Where two bounds meet, rounding must not cross them.
    proven->lower = std::min(std::max(proven->lower, bound.throughput.lower), proven->upper);
  }
  return proven;
}

}  // namespace stripewise::queueing
