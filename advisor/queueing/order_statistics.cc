#include "advisor/queueing/order_statistics.h"

#include <algorithm>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <deque>
#include <vector>

#include "advisor/numeric/quiet_math.h"

namespace stripewise::queueing {
namespace {

// Below this the gamma is as good as normal, whose maximum is linear in the deviation.
constexpr double kSmallestIntegratedCv = 0.003;

// The trapezoid rule in log time, where the density of the maximum is smooth and has one peak, so
// that the error falls exponentially with the step.
double IntegrateMeanOfMaximum(int count, double cv) {
  const double shape = 1 / (cv * cv);
  const double log_gamma = boost::math::lgamma(shape, numeric::QuietDouble());
  const double log_count = std::log(count);
  const auto integrand = [&](double log_x) {
    const double x = std::exp(log_x);
    const double below = boost::math::gamma_p(shape, x, numeric::QuietDouble());
    return count * std::pow(below, count - 1) * std::exp((shape + 1) * log_x - x - log_gamma);
  };
  const double peak = std::log(shape + std::sqrt(shape * log_count) + log_count / 2);
  const double step = 0.45 / (std::sqrt(shape * (1 + log_count)) + log_count / 2 + 0.5);
  double sum = integrand(peak);
  for (const double direction : {step, -step}) {
    for (int node = 1;; ++node) {
      const double term = integrand(peak + node * direction);
      sum += term;
      if (!(term > 1e-10 * sum)) break;
    }
  }
  return sum * step / shape;
}

// The chance that a service time with mean 1 is at most x.
double Below(Distribution distribution, double cv, double x) {
  if (distribution == Distribution::kGamma) {
    return boost::math::gamma_p(1 / (cv * cv), x / (cv * cv), numeric::QuietDouble());
  }
  const double p = LongPhaseProbability(cv);
  return 1 - p * std::exp(-2 * p * x) - (1 - p) * std::exp(-2 * (1 - p) * x);
}

// The chance that some subtask of the visit runs longer than `x` mean service times.
double AnyAbove(const Station& station, const Visit& visit, double cv, double x) {
  const int starts = station.speeds.empty() ? 1 : station.width;
  // Sums of logarithms over two turns round the station give every window's product.
  std::vector<double> sums(2 * starts + 1);
  double log_below = 0;
  for (int i = 0; i < starts; ++i) {
    if (i == 0 || station.Speed(i) != station.Speed(i - 1)) {
      log_below = std::log(std::max(Below(visit.distribution, cv, x * station.Speed(i)), 1e-30));
    }
    sums[i + 1] = sums[i] + log_below;
  }
  for (int i = 1; i <= starts; ++i) sums[starts + i] = sums[starts] + sums[i];
  double above = 0;
  for (const Fork& fork : visit.forks) {
    for (int start = 0; start < starts; ++start) {
      const double log_all =
          starts == 1 ? fork.count * log_below : sums[start + fork.count] - sums[start];
      above -= fork.probability * std::expm1(log_all) / starts;
    }
  }
  return above;
}

// The integral of AnyAbove, again by the trapezoid rule in log time.
double IntegrateAnyAbove(const Station& station, const Visit& visit, double cv) {
  const double step = 0.45 * std::min(cv, 1.0) / std::sqrt(1 + 2 * std::log(station.width));
  const double middle = 1 / station.Speed(0);
  double sum = 0;
  for (double x = middle;; x *= std::exp(step)) {
    const double above = AnyAbove(station, visit, cv, x);
    sum += x * above;
    if (!(x * above > 1e-11 * sum)) break;
  }
  for (double x = middle * std::exp(-step);; x *= std::exp(-step)) {
    const double above = AnyAbove(station, visit, cv, x);
    // From here down the terms are a geometric series.
    if (!(x * (1 - above) > 1e-11 * sum)) return step * (sum - x / std::expm1(-step));
    sum += x * above;
  }
}

// The mean over all windows of the slowest centre's time, which is the answer for constant service.
double SlowestInWindow(const Station& station, const Visit& visit) {
  double mean = 0;
  for (const Fork& fork : visit.forks) {
    const auto speed = [&](int centre) { return station.Speed(centre % station.width); };
    std::deque<int> slowest;  // The window's centres that are slower than all after them.
    for (int last = 0; last < station.width + fork.count - 1; ++last) {
      while (!slowest.empty() && speed(slowest.back()) >= speed(last)) slowest.pop_back();
      slowest.push_back(last);
      if (slowest.front() == last - fork.count) slowest.pop_front();
      if (last >= fork.count - 1) mean += fork.probability / speed(slowest.front()) / station.width;
    }
  }
  return mean;
}

}  // namespace

double Harmonic(int count) {
  double sum = 0;
  for (int i = count; i >= 1; --i) sum += 1.0 / i;
  return sum;
}

double MeanOfMaximum(int count, double cv) {
  if (count == 1 || cv == 0) return 1;
  if (cv == 1) return Harmonic(count);
  const double integrated_cv = std::max(cv, kSmallestIntegratedCv);
  return 1 + (IntegrateMeanOfMaximum(count, integrated_cv) - 1) * cv / integrated_cv;
}

double UnloadedVisitTime(const Station& station, const Visit& visit) {
  if (station.speeds.empty() && (visit.distribution == Distribution::kGamma || visit.cv == 1)) {
    double mean = 0;
    for (const Fork& fork : visit.forks)
      mean += fork.probability * MeanOfMaximum(fork.count, visit.cv);
    return visit.service * mean;
  }
  if (visit.mean_fork_count() == 1 || visit.cv == 0)
    return visit.service * SlowestInWindow(station, visit);
  if (visit.cv >= kSmallestIntegratedCv)
    return visit.service * IntegrateAnyAbove(station, visit, visit.cv);
  return visit.service * std::lerp(SlowestInWindow(station, visit),
                                   IntegrateAnyAbove(station, visit, kSmallestIntegratedCv),
                                   visit.cv / kSmallestIntegratedCv);
}

double LongPhaseProbability(double cv) {
  return (1 - std::sqrt((cv * cv - 1) / (cv * cv + 1))) / 2;
}

}  // namespace stripewise::queueing
