#include "advisor/queueing/network_bounds.h"

#include <algorithm>
#include <cmath>

#include "advisor/queueing/geometric_bounds.h"
#include "advisor/queueing/order_statistics.h"
#include "advisor/queueing/traits.h"

namespace stripewise::queueing {
namespace {

using StationDemandList = std::vector<StationDemand>;

// Varki's R <= s (H + A) is proven for full forks, and a fork onto one centre is an ordinary queue.
bool ForksOntoOneOrAll(const Network& network) {
  std::vector<int> counts(network.stations.size());
  return std::ranges::all_of(network.classes[0].visits, [&](const Visit& visit) {
    const int count = visit.forks[0].count;
    if (counts[visit.station] == 0) counts[visit.station] = count;
    return visit.forks.size() == 1 && count == counts[visit.station] &&
           (count == 1 || count == network.stations[visit.station].width);
  });
}

// The demands if every station always worked at its best rate.
StationDemandList AtBest(const Network& network, StationDemandList demands) {
  for (size_t k = 0; k < demands.size(); ++k) {
    const Station& station = network.stations[k];
    demands[k].centre /= station.top_rate();
    if (!station.rate_multipliers.empty()) demands[k].unloaded /= station.top_rate();
  }
  return demands;
}

StationDemandList AtWorst(const Network& network, StationDemandList demands) {
  for (size_t k = 0; k < demands.size(); ++k) {
    const std::vector<double>& multipliers = network.stations[k].rate_multipliers;
    if (!multipliers.empty()) demands[k].unloaded /= std::ranges::min(multipliers);
  }
  return demands;
}

Bound Asymptotic(const Network& network, const JobClass& job_class,
                 const StationDemandList& stations) {
  const auto [best, load] = BoundInputsOf(AtBest(network, stations), job_class);
  const Demands worst = BoundInputsOf(AtWorst(network, stations), job_class).demands;
  return {.name = "asymptotic",
          .assumptions = "each station works at a rate within its stated range",
          .assumptions_hold = true,
          .throughput = {AsymptoticThroughput(worst, load).lower,
                         AsymptoticThroughput(best, load).upper},
          .crossover_population = best.bottleneck > 0
                                      ? std::optional(AsymptoticCrossover(best, load.think))
                                      : std::nullopt};
}

std::vector<Bound> LoneClassBounds(const Network& network) {
  const JobClass& job_class = network.classes[0];
  const StationDemandList stations = StationDemands(network, job_class.visits);
  std::vector<Bound> bounds{Asymptotic(network, job_class, stations)};
  const auto [demands, load] = BoundInputsOf(stations, job_class);
  if (demands.bottleneck == 0 || HasLoadDependence(network)) return bounds;

  const bool exponential = IsExponential(network) && !HasUnequalSpeeds(network);
  const double crossover = BalancedCrossover(demands, load.think);
  bounds.push_back(
      {.name = "balanced",
       .assumptions = "exponential service, and forks onto one centre or all of them",
       .assumptions_hold = exponential && ForksOntoOneOrAll(network),
       .throughput = BalancedThroughput(demands, load),
       .crossover_population = std::isfinite(crossover) ? std::optional(crossover) : std::nullopt});
  bounds.push_back({.name = "geometric",
                    .assumptions = "exponential service, and no forks",
                    .assumptions_hold = exponential && !HasForks(network),
                    .throughput = GeometricThroughput(stations, demands, load)});
  if (const Visit* visit = StandAloneFork(network); visit != nullptr && job_class.think == 0) {
    // Varki, Theorem 4.1: no faster than a two-way fork, no slower than s (H_K + m - 1).
    const auto throughput = [&](int count) {
      return load.jobs / (visit->service * (Harmonic(count) + load.jobs - 1));
    };
    bounds.push_back({.name = "stand-alone",
                      .assumptions = "one exponential fork onto all centres, and nothing else",
                      .assumptions_hold = true,
                      .throughput = {throughput(visit->forks[0].count), throughput(2)}});
  }
  return bounds;
}

// With exponential service, no job waits for more than one whole visit of each of the others.
std::vector<double> LongestWaits(const Network& network) {
  std::vector<double> waits(network.stations.size());
  double others = -1;
  for (const JobClass& job_class : network.classes) others += job_class.population;
  for (const JobClass& job_class : network.classes) {
    for (const Visit& visit : job_class.visits) {
      const Station& station = network.stations[visit.station];
      if (station.kind != StationKind::kDelay)
        waits[visit.station] =
            std::max(waits[visit.station], others * UnloadedVisitTime(station, visit));
    }
  }
  return waits;
}

// A class among others gets no more than it would alone, nor more than the open work leaves.
Bound SharedBound(const Network& network, const JobClass& job_class,
                  const std::vector<Utilization>& open, const std::vector<double>& longest_waits) {
  const StationDemandList stations = StationDemands(network, job_class.visits);
  Bound bound = Asymptotic(network, job_class, stations);
  bound.crossover_population.reset();
  const StationDemandList spawned = StationDemands(network, job_class.background);
  double cycle = job_class.think;
  for (size_t k = 0; k < stations.size(); ++k) {
    cycle += stations[k].unloaded;
    if (stations[k].centre == 0 || network.stations[k].load_dependent()) continue;
    bound.throughput.upper =
        std::min(bound.throughput.upper,
                 std::max(1 - open[k].total(), 0.0) / (stations[k].centre + spawned[k].centre));
  }
  bound.throughput.lower = 0;
  if (longest_waits.empty()) return bound;
  for (const Visit& visit : job_class.visits) cycle += visit.ratio * longest_waits[visit.station];
  bound.throughput.lower = job_class.population / cycle;
  return bound;
}

}  // namespace

BoundInputs BoundInputsOf(std::span<const StationDemand> stations, const JobClass& job_class) {
  BoundInputs inputs{
      .demands = {},
      .load = {.jobs = static_cast<double>(job_class.population), .think = job_class.think}};
  int queueing_stations = 0;
  for (const StationDemand& demand : stations) {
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

std::vector<std::vector<Bound>> BoundsByClass(const Network& network) {
  std::vector<std::vector<Bound>> bounds(network.classes.size());
  if (!HasClosedClass(network)) return bounds;
  if (network.classes.size() == 1 && !HasBackground(network)) return {LoneClassBounds(network)};
  const std::vector<Utilization> open = Utilizations(network, ArrivalRates(network));
  const bool waits_are_limited = IsExponential(network) && !HasOpenClass(network) &&
                                 !HasBackground(network) && !HasLoadDependence(network);
  const std::vector<double> longest_waits =
      waits_are_limited ? LongestWaits(network) : std::vector<double>();
  for (size_t c = 0; c < bounds.size(); ++c) {
    if (network.classes[c].closed())
      bounds[c] = {SharedBound(network, network.classes[c], open, longest_waits)};
  }
  return bounds;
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
