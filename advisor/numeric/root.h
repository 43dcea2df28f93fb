// Roots of functions of one variable.

#ifndef STRIPEWISE_ADVISOR_NUMERIC_ROOT_H_
#define STRIPEWISE_ADVISOR_NUMERIC_ROOT_H_

#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <cstdint>

#include "advisor/numeric/quiet_math.h"

namespace stripewise::numeric {

// Where a falling function reaches zero, to about ten digits. If it does not between `low` and
// `high`, the end at which it is nearest.
template <class Function>
double FallingRoot(Function function, double low, double high) {
  const double at_low = function(low);
  if (!(at_low > 0) || !(high > low)) return low;
  const double at_high = function(high);
  if (!(at_high < 0)) return high;
  std::uintmax_t steps = 100;
  return boost::math::tools::toms748_solve(function, low, high, at_low, at_high,
                                           boost::math::tools::eps_tolerance<double>(36), steps,
                                           QuietDouble())
      .first;
}

struct Tangent {
  double value = 0;
  double slope = 0;
};

// The same by Newton's method, for a function that gives its tangent. A step that leaves the range,
// or does not shrink, gives way to halving. Boost's version throws where this must not.
template <class Function>
double FallingRootFrom(double guess, Function function, double low, double high) {
  double at = guess > low && guess < high ? guess : (low + high) / 2;
  const double start = low;
  double last_step = high - low;
  for (int steps = 0; steps < 100 && high - low > 1e-11 * std::abs(high); ++steps) {
    const Tangent tangent = function(at);
    (tangent.value > 0 ? low : high) = at;
    const double step = -tangent.value / tangent.slope;
    const bool trusted = at + step >= low && at + step <= high && std::abs(step) <= last_step / 2;
    // Each step doubles the digits.
    if (trusted && std::abs(step) <= 1e-6 * std::abs(at) && std::abs(tangent.value) < 1e-4)
      return at + step;
    last_step = trusted ? std::abs(step) : high - low;
    at = trusted ? at + step : (low + high) / 2;
  }
  return low == start ? low : at;
}

}  // namespace stripewise::numeric

#endif  // STRIPEWISE_ADVISOR_NUMERIC_ROOT_H_
