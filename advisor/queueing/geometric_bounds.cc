#include "advisor/queueing/geometric_bounds.h"

#include <cmath>

namespace stripewise::queueing {
namespace {

// ratio + ratio^2 + ... + ratio^terms, for a ratio below 1.
double GeometricSum(double ratio, double terms) {
  return ratio * -std::expm1(terms * std::log(ratio)) / (1 - ratio);
}

}  // namespace

// Exactly, N / X(N) = Z + D + d_max (N - 1 - Z X(N - 1)) - sum of (d_max - d_k) Q_k(N - 1).
// Each Q_k lies between two geometric sums, and X(N - 1) between (N - 1) / N X(N) and X(N).
Interval GeometricThroughput(std::span<const StationDemand> stations, const Demands& demands,
                             const ClosedLoad& load) {
  const double others = load.jobs - 1;
  const double unloaded_cycle = load.think + demands.unloaded_response;
  if (others == 0) return {1 / unloaded_cycle, 1 / unloaded_cycle};
  const double all_at_bottleneck = unloaded_cycle + others * demands.bottleneck;
  const double least_rate = others / all_at_bottleneck;
  const double most_rate = AsymptoticThroughput(demands, {others, load.think}).upper;

  double longest = all_at_bottleneck;
  double shortest = all_at_bottleneck;
  for (const StationDemand& station : stations) {
    const double slack = demands.bottleneck - station.centre;
    if (station.centre == 0 || station.centre * most_rate >= 1) continue;
    const double queues = station.unloaded / station.centre;
    longest -= queues * slack * GeometricSum(station.centre * least_rate, others);
    shortest -= queues * slack * GeometricSum(station.centre * most_rate, others);
  }
  // The smaller root of N = X (cycle - thinking X), or none.
  const auto root = [&](double cycle, double thinking) {
    const double discriminant = cycle * cycle - 4 * thinking * load.jobs;
    return cycle > 0 && discriminant >= 0 ? 2 * load.jobs / (cycle + std::sqrt(discriminant))
                                          : HUGE_VAL;
  };
  const double thinking = load.think * demands.bottleneck;
  const double ceiling = AsymptoticThroughput(demands, load).upper;
  const double lower = root(longest, thinking * others / load.jobs);
  // The inequality for the upper bound also allows rates beyond the larger root.
  const double upper = root(shortest, thinking);
  const bool larger_root_excluded = upper * thinking * ceiling <= load.jobs;
  return {.lower = std::isfinite(lower) ? std::min(lower, ceiling) : load.jobs / longest,
          .upper = larger_root_excluded ? std::min(upper, ceiling) : ceiling};
}

}  // namespace stripewise::queueing
