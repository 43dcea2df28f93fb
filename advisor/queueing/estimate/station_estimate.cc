#include "advisor/queueing/estimate/station_estimate.h"

#include <algorithm>
#include <cmath>

#include "advisor/queueing/order_statistics.h"

namespace stripewise::queueing {

Lanes::Lanes(const Station& station) : speeds(station.speeds) {
  if (speeds.empty()) speeds = {1};
  std::ranges::sort(speeds);
  speeds.erase(std::unique(speeds.begin(), speeds.end()), speeds.end());
  for (const double speed : station.speeds)
    lane_of_centre.push_back(
        static_cast<int>(std::ranges::lower_bound(speeds, speed) - speeds.begin()));
}

// The birth-death queue, scaled for variance as Allen and Cunneen scale the M/M/m.
double LoadDependentResidual(const Station& station, const CentreLoad& load) {
  const int steady = station.steady_from();
  const double utilization = std::min(load.first / station.Rate(steady), 1.0);
  const double idle = 1 - utilization;
  double state = 1;
  double below = 0;
  double jobs_below = 0;
  for (int jobs = 0; jobs < steady; ++jobs) {
    below += state;
    jobs_below += jobs * state;
    state *= load.first / station.Rate(jobs + 1);
    if (state > 1e100) {
      below /= state;
      jobs_below /= state;
      state = 1;
    }
  }
  const double jobs_by_idle =
      (idle * idle * jobs_below + state * (steady * idle + utilization)) / (idle * below + state);
  return (jobs_by_idle / load.first - idle / station.Rate(1)) * load.second / (2 * load.first);
}

StationEstimate::StationEstimate(const Station& station, const Lanes& lanes, const Traffic& mix,
                                 const EstimateConstants& constants)
    : station_(&station), lanes_(&lanes), mix_(mix), constants_(&constants) {}

void StationEstimate::AddVisit(const Visit& visit) {
  const double unloaded = UnloadedVisitTime(*station_, visit);
  unloaded_ += visit.ratio * unloaded / station_->Rate(1);
  if (mix_.centre.first == 0) return;
  const double squared_cv = mix_.centre.squared_cv();
  for (const Fork& fork : visit.forks) {
    const double overlap = Overlap(fork.count, mix_.typical_fork_count(), station_->width);
    // Each term is bounded, and zero where the network has a product form.
    const double wide = 1 - 1 / std::sqrt(fork.count);
    const double varied = (squared_cv - 1) / (squared_cv + 1);
    const double reach = static_cast<double>(fork.count) / station_->width;
    const std::array terms{
        wide,         varied,         wide * wide,    varied * varied,       wide * varied,
        wide * reach, varied * reach, wide * overlap, wide * varied * reach, wide * reach * reach};
    std::array<double, 4> closure{};
    for (size_t i = 0; i < constants_->closure.size(); ++i)
      closure[i / terms.size()] += constants_->closure[i] * terms[i % terms.size()];
    terms_.push_back({.ratio = visit.ratio * fork.probability,
                      .service = visit.service,
                      .cv = visit.cv,
                      .count = fork.count,
                      .alike_unloaded = station_->speeds.empty()
                                            ? 0
                                            : visit.service * MeanOfMaximum(fork.count, visit.cv),
                      .wait = ForkWait(fork.count, overlap, squared_cv, *constants_),
                      .closure = closure});
  }
}

// A centre's backlog has two parts. One is common to all centres, and behaves like a single queue:
// smoother arrivals shorten it, and with all the jobs present it is fixed by their number. The
// rest is the unevenness between centres.
double StationEstimate::WaitFactor(const Term& term, const Arrival& arrival, double speed) const {
  const CentreLoad centre = arrival.traffic.centre.AtSpeed(speed);
  const CentreLoad& whole = arrival.traffic.whole;
  const CentreLoad background = arrival.background.AtSpeed(speed);
  const double stretch_variance = term.service / speed * background.second / (1 - background.first);
  const double open_common = whole.second / arrival.traffic.centre.second;
  double uneven = std::max(
      term.wait.Factor(centre, term.service / speed, term.cv, stretch_variance) - open_common, 0.0);

  const double unit = whole.first * whole.first / whole.rate / arrival.traffic.centre.second;
  double common = open_common + unit * (arrival.squared_cv - 1);
  if (arrival.closure > 0) {
    common += arrival.closure * (2 * unit - common);
    if (uneven > 0) {
      const double depth = centre.first;
      const double few = 1 / std::sqrt(arrival.jobs);
      uneven *=
          std::exp(arrival.closure * (term.closure[0] + term.closure[1] * depth +
                                      term.closure[2] * few + term.closure[3] * arrival.closure));
    }
  }
  return (common + uneven) * (arrival.rhythm == 0 ? 1 : std::exp(arrival.rhythm));
}

// A power mean over each window of centres. The power makes it exact both when the centres are
// alike and when one is far slower than the rest.
double StationEstimate::SlowestOfWindow(const Term& term, std::vector<double> if_all_alike,
                                        double one_slowest) const {
  constexpr double kHighestPower = 100;
  const double scale = if_all_alike[0];
  const double log_count = std::log(term.count);
  const double power =
      term.count == 1
          ? 1
          : std::max(log_count / std::max(std::log(scale / one_slowest), log_count / kHighestPower),
                     1.0);
  for (double& time : if_all_alike) time = std::pow(time / scale, power);
  const std::vector<int>& lanes = lanes_->lane_of_centre;
  const int starts = term.count == station_->width ? 1 : station_->width;
  double mean = 0;
  for (int start = 0; start < starts; ++start) {
    double sum = 0;
    for (int i = start; i < start + term.count; ++i)
      sum += if_all_alike[lanes[i < station_->width ? i : i - station_->width]];
    mean += std::pow(sum / term.count, 1 / power);
  }
  return scale * mean / starts;
}

double StationEstimate::UnequalDelay(const Term& term, const Arrival& arrival) const {
  std::vector<double> unloaded;
  std::vector<double> loaded;
  double one_slowest = 0;
  for (size_t lane = 0; lane < lanes_->speeds.size(); ++lane) {
    const double speed = lanes_->speeds[lane];
    const double left = 1 - arrival.background.first / speed;
    const double factor = WaitFactor(term, arrival, speed);
    unloaded.push_back(term.alike_unloaded / speed);
    loaded.push_back((unloaded.back() + arrival.found_work[lane] * factor) / left);
    if (lane == 0)
      one_slowest = (term.service / speed + arrival.found_work[0] * std::min(factor, 1.0)) / left;
  }
  return std::max(SlowestOfWindow(term, loaded, one_slowest) -
                      SlowestOfWindow(term, unloaded, term.service / lanes_->speeds[0]),
                  0.0);
}

double StationEstimate::Residence(const Arrival& arrival) const {
  if (arrival.traffic.centre.first == 0) return unloaded_;
  double delay = 0;
  if (!station_->speeds.empty()) {
    for (const Term& term : terms_) delay += term.ratio * UnequalDelay(term, arrival);
    return unloaded_ + delay;
  }
  for (const Term& term : terms_)
    delay += term.ratio * arrival.found_work[0] * WaitFactor(term, arrival, 1);
  // A station that speeds up with its queue has a negative wait, but not below its top speed.
  const double least =
      delay < 0 ? unloaded_ * station_->Rate(1) / std::max(station_->Rate(1), station_->top_rate())
                : 0;
  return std::max(unloaded_ + delay, least) / (1 - arrival.background.first);
}

}  // namespace stripewise::queueing
