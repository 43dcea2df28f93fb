#include "advisor/queueing/estimate/percentile.h"

#include <algorithm>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>

#include "advisor/numeric/quiet_math.h"
#include "advisor/queueing/estimate/traffic.h"
#include "base/interruption.h"

namespace stripewise::queueing {
namespace {

constexpr double kTail = 0.01;

// What a visit meets at its station.
struct Surroundings {
  int width = 1;
  CentreLoad load;  // At the slowest centre.
  CentreLoad background;
  double typical_fork_count = 1;
  // The most jobs that can be ahead; infinite when open work comes here.
  double most_ahead = HUGE_VAL;
  // The variance of the number of jobs that are elsewhere in the network.
  double variance_elsewhere = 0;
};

// How far above its mean the largest of `count` gamma variables is, with probability `tail`.
double ExcessOfMaximum(double count, double mean, double variance, double tail) {
  const double shape = std::clamp(mean * mean / std::max(variance, 1e-300), 1e-3, 1e8);
  const double each_above = -std::expm1(std::log1p(-tail) / count);
  const double quantile =
      boost::math::gamma_q_inv(shape, each_above, numeric::QuietDouble()) / shape;
  return mean * (quantile - 1 - MaximumExcess(count)(1 / std::sqrt(shape)));
}

// With a limited population, a queue can grow only by the jobs that are not in it already.
double LimitSwing(double open_swing, double waited, double count, const Surroundings& around,
                  const EstimateConstants& constants) {
  const auto& fitted = constants.tail;
  const double service = around.load.first / around.load.rate;
  const double reach = count / around.width;
  const double headroom = std::exp(fitted[4]) * (around.most_ahead * service - waited);
  const double supply =
      std::exp(fitted[5]) * 2 * service * reach * std::sqrt(around.variance_elsewhere) +
      std::exp(fitted[6] + fitted[7] * std::log(count)) * 4 * (waited + service) *
          std::sqrt(1 - reach);
  if (headroom <= 0 || supply <= 0) return 0;
  return open_swing /
         std::sqrt(1 + std::pow(open_swing / headroom, 2) + std::pow(open_swing / supply, 2));
}

// How far above its mean a visit's time is, with probability `tail`. One centre's response is taken
// as gamma, and a fork as the largest of as many independent ones as its centres are worth.
double VisitExcess(const Visit& visit, double service, double waited, const Surroundings& around,
                   double tail, const EstimateConstants& constants) {
  const double count = visit.mean_fork_count();
  const double left = 1 - around.background.first;
  const double own_variance =
      std::pow(service * visit.cv, 2) + service * around.background.second / (left * left);
  const CentreLoad& load = around.load;
  if (load.first == 0 || waited == 0) return ExcessOfMaximum(count, service, own_variance, tail);

  const auto& fitted = constants.tail;
  const double squared_cv = load.squared_cv();
  const ForkWait fork(
      count, Overlap(static_cast<int>(std::ceil(count)), around.typical_fork_count, around.width),
      squared_cv, constants);
  const double wait = waited / fork.Factor(load, service, visit.cv);
  const double wait_variance = wait * wait + wait * 2 * load.third / (3 * load.second) / left;
  const double waiting_share = wait / (wait + service);
  const double varied = (squared_cv - 1) / (squared_cv + 1);
  const double alike = waiting_share * (1 - fork.Independence(std::min(load.first, 1.0)));
  const double widened =
      std::exp(waiting_share * (fitted[0] * varied + fitted[1] * varied * waiting_share +
                                fitted[2] * (1 - 1 / count)));
  const double open = ExcessOfMaximum(std::pow(count, std::exp(fitted[3] * alike)), wait + service,
                                      widened * (wait_variance + own_variance), tail);
  if (std::isinf(around.most_ahead)) return open;

  // Even a queue of fixed length varies, with the services in it.
  const double queue_variance =
      waited * load.first / load.rate * squared_cv * std::exp(fitted[8] * (1 - 1 / count));
  const double fixed =
      ExcessOfMaximum(count, waited + service, queue_variance + own_variance, tail);
  if (open <= fixed || fixed < 0) return fixed;
  return std::hypot(
      fixed, LimitSwing(std::sqrt(open * open - fixed * fixed), waited, count, around, constants));
}

std::vector<Surroundings> SurroundingsOf(const Network& network, const Solution& solution) {
  std::vector<double> rates;
  std::vector<double> jobs(network.stations.size());
  std::vector<double> most_ahead(network.stations.size(), -1);
  double variance = 0;
  for (size_t c = 0; c < network.classes.size(); ++c) {
    const JobClass& job_class = network.classes[c];
    rates.push_back(solution.classes[c].throughput);
    variance += rates[c] * job_class.think;
    for (size_t k = 0; k < jobs.size(); ++k) {
      if (solution.classes[c].residence[k] == 0) continue;
      most_ahead[k] += job_class.closed() ? job_class.population : HUGE_VAL;
      if (job_class.closed()) jobs[k] += rates[c] * solution.classes[c].residence[k];
    }
  }
  // Geometric at a queue, Poisson at a delay.
  const auto variance_at = [&](size_t k) {
    return jobs[k] * (1 + (network.stations[k].kind == StationKind::kDelay
                               ? 0
                               : jobs[k] / network.stations[k].width));
  };
  for (size_t k = 0; k < jobs.size(); ++k) variance += variance_at(k);

  const std::vector<Traffic> traffic = TotalTraffic(network, rates);
  const std::vector<Traffic> background = BackgroundTraffic(network, rates);
  std::vector<Surroundings> all;
  for (size_t k = 0; k < jobs.size(); ++k) {
    const Station& station = network.stations[k];
    const double speed = (station.speeds.empty() ? 1 : std::ranges::min(station.speeds)) *
                         station.Rate(station.steady_from());
    all.push_back({.width = station.width,
                   .load = traffic[k].centre.AtSpeed(speed),
                   .background = background[k].centre.AtSpeed(speed),
                   .typical_fork_count = traffic[k].typical_fork_count(),
                   .most_ahead = background[k].centre.first > 0 ? HUGE_VAL : most_ahead[k],
                   .variance_elsewhere = std::max(variance - variance_at(k), 0.0)});
  }
  return all;
}

double ClassPercentile(const Network& network, const JobClass& job_class, const ClassState& state,
                       const std::vector<Surroundings>& around,
                       const EstimateConstants& constants) {
  Checkpoint();
  // Each visit's time with no queue, and their sums by station, to share out the waiting.
  std::vector<double> services;
  std::vector<double> unloaded;
  std::vector<double> station_unloaded(network.stations.size());
  std::vector<double> station_visits(network.stations.size());
  for (const Visit& visit : job_class.visits) {
    const Station& station = network.stations[visit.station];
    double slowness = station.speeds.empty() ? 1 / station.Rate(1) : 0;
    for (const double speed : station.speeds) slowness += 1 / speed / station.width;
    services.push_back(visit.service * slowness / (1 - around[visit.station].background.first));
    unloaded.push_back(services.back() * (1 + MaximumExcess(visit.mean_fork_count())(visit.cv)));
    station_unloaded[visit.station] += visit.ratio * unloaded.back();
    station_visits[visit.station] += visit.ratio;
  }
  // The visits' excesses over their means add about as standard deviations do.
  const double power = 2 * std::exp(constants.tail[job_class.closed() ? 9 : 10]);
  const double response = state.response();
  double excesses = 0;
  double shortfall = 0;
  for (size_t v = 0; v < job_class.visits.size(); ++v) {
    const Visit& visit = job_class.visits[v];
    const int k = visit.station;
    const double shrink = std::min(state.residence[k] / station_unloaded[k], 1.0);
    const double waited =
        std::max(state.residence[k] - station_unloaded[k], 0.0) / station_visits[k];
    const double mean = shrink * unloaded[v] + waited;
    const double chance = std::min(visit.ratio, 1.0);
    // A visit that is rarer than the tail adds to the mean but not to the percentile.
    const double quantile = chance <= kTail || mean == 0
                                ? 0
                                : std::max(mean + VisitExcess(visit, shrink * services[v], waited,
                                                              around[k], kTail / chance, constants),
                                           0.0);
    const double excess = quantile - chance * mean;
    shortfall += std::max(-excess, 0.0);
    excesses += visit.ratio / chance * std::pow(std::max(excess, 0.0) / response, power);
  }
  return std::max(response * (1 + std::pow(excesses, 1 / power)) - shortfall, 0.0);
}

}  // namespace

void EstimatePercentiles(const Network& network, Solution& solution,
                         const EstimateConstants& constants) {
  const std::vector<Surroundings> around = SurroundingsOf(network, solution);
  for (size_t c = 0; c < network.classes.size(); ++c) {
    ClassState& state = solution.classes[c];
    const double p99 = state.response() > 0
                           ? ClassPercentile(network, network.classes[c], state, around, constants)
                           : 0;
    // There is none where spawned work fills a station, to within rounding.
    state.response_p99 = std::isfinite(p99) ? std::optional(p99) : std::nullopt;
  }
}

}  // namespace stripewise::queueing
