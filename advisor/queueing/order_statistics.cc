#include "advisor/queueing/order_statistics.h"

#include <algorithm>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>

namespace stripewise::queueing {
namespace {

namespace policies = boost::math::policies;
using QuietDouble = policies::policy<policies::promote_double<false>,
                                     policies::domain_error<policies::ignore_error>,
                                     policies::overflow_error<policies::ignore_error>,
                                     policies::evaluation_error<policies::ignore_error>>;

// Below this the gamma is as good as normal, whose maximum is linear in the deviation.
constexpr double kSmallestIntegratedCv = 0.003;

// The trapezoid rule in log time, where the density of the maximum is smooth and has one peak, so
// that the error falls exponentially with the step.
double IntegrateMeanOfMaximum(int count, double cv) {
  const double shape = 1 / (cv * cv);
  const double log_gamma = boost::math::lgamma(shape, QuietDouble());
  const double log_count = std::log(count);
  const auto integrand = [&](double log_x) {
    const double x = std::exp(log_x);
    const double below = boost::math::gamma_p(shape, x, QuietDouble());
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

}  // namespace stripewise::queueing
