#include "advisor/queueing/estimate/fork_wait.h"

#include <algorithm>
#include <boost/math/special_functions/digamma.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <cmath>
#include <numbers>

#include "advisor/numeric/quiet_math.h"

namespace stripewise::queueing {

void CentreLoad::Add(double subtask_rate, double service, double cv) {
  const double work = subtask_rate * service;
  rate += subtask_rate;
  first += work;
  second += work * service * (1 + cv * cv);
  third += work * service * service * (1 + cv * cv) * (1 + 2 * cv * cv);
}

void CentreLoad::Add(const CentreLoad& other, double times) {
  rate += times * other.rate;
  first += times * other.first;
  second += times * other.second;
  third += times * other.third;
}

CentreLoad CentreLoad::AtSpeed(double speed) const {
  if (speed == 1) return *this;
  return {rate, first / speed, second / (speed * speed), third / (speed * speed * speed)};
}

MaximumExcess::MaximumExcess(double count) : ceiling_(count - 1) {
  if (count <= 1) return;
  // Blom's approximation of the normal maximum, and the harmonic number for the exponential one.
  linear_ = std::numbers::sqrt2 *
            boost::math::erfc_inv(2 * 0.625 / (count + 0.25), numeric::QuietDouble());
  const double exponential =
      boost::math::digamma(count + 1, numeric::QuietDouble()) + std::numbers::egamma - 1;
  const double unsaturated = exponential / std::sqrt(1 - std::pow(exponential / ceiling_, 2));
  linear_ = std::min(linear_, unsaturated);
  quadratic_ = unsaturated - linear_;
}

double MaximumExcess::operator()(double cv) const {
  if (ceiling_ <= 0) return 0;
  const double unsaturated = cv * (linear_ + quadratic_ * cv);
  return unsaturated * ceiling_ / std::sqrt(ceiling_ * ceiling_ + unsaturated * unsaturated);
}

double Overlap(int count, double others, int width) {
  if (count == 1) return 0;
  double shared = 0;
  for (int distance = 1; distance < count; ++distance) {
    shared += (count - distance) *
              (std::max(others - distance, 0.0) + std::max(others - (width - distance), 0.0));
  }
  return shared / others / (count * (count - 1.0) / 2);
}

ForkWait::ForkWait(double count, double overlap, double mix_squared_cv,
                   const EstimateConstants& constants)
    : forks_(count > 1), excess_(count) {
  // In heavy traffic two centres' backlogs are Brownian motions with this correlation.
  const double correlation = std::min(overlap / (1 + mix_squared_cv), 1 - 1e-12);
  // Each term is bounded, and zero for the two-way exponential fork, whose exponent is exact.
  const double wide = 1 - std::sqrt(2 / std::max(count, 2.0));
  const double varied = (mix_squared_cv - 1) / (mix_squared_cv + 1);
  const double apart = 1 - overlap;
  const std::array terms{
      wide,          varied,        apart,        wide * wide,    varied * varied,
      apart * apart, wide * varied, wide * apart, varied * apart, wide * varied * apart};
  double when_full = 0;
  double when_idle = 0;
  for (size_t i = 0; i < terms.size(); ++i) {
    when_full += constants.correlation[i] * terms[i];
    when_idle += constants.correlation[terms.size() + i] * terms[i];
  }
  const double two_way_exponent = std::log(0.75) / std::log(0.5);
  log_independence_when_full_ = two_way_exponent * std::exp(when_full) * std::log1p(-correlation);
  log_independence_when_idle_ = two_way_exponent * std::exp(when_idle) * std::log1p(-correlation);
}

double ForkWait::Independence(double utilization) const {
  return std::exp(log_independence_when_idle_ +
                  utilization * (log_independence_when_full_ - log_independence_when_idle_));
}

double ForkWait::Factor(const CentreLoad& load, double service, double cv,
                        double stretch_variance) const {
  return forks_
             ? 1 + Independence(load.first) * IndependentExcess(load, service, cv, stretch_variance)
             : 1;
}

double ForkWait::IndependentExcess(const CentreLoad& load, double service, double cv,
                                   double stretch_variance) const {
  // Pollaczek and Khinchine's moments, each multiplied by a power of 1 - U to stay finite.
  const double idle = std::max(1 - load.first, 0.0);
  const double wait = load.second / 2;
  const double mean = wait + service * idle;
  const double variance = wait * wait + load.third * idle / 3 +
                          idle * idle * (service * service * cv * cv + stretch_variance);
  const double if_independent = mean * excess_(std::sqrt(variance) / mean);
  const double if_equal = service * idle * excess_(cv);
  return std::max(if_independent - if_equal, 0.0) / wait;
}

}  // namespace stripewise::queueing
