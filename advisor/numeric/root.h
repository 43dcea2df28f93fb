// Roots of functions of one variable.

#ifndef STRIPEWISE_ADVISOR_NUMERIC_ROOT_H_
#define STRIPEWISE_ADVISOR_NUMERIC_ROOT_H_

#include <boost/math/tools/toms748_solve.hpp>
#include <cstdint>

#include "advisor/queueing/quiet_math.h"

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
                                           queueing::QuietDouble())
      .first;
}

}  // namespace stripewise::numeric

#endif  // STRIPEWISE_ADVISOR_NUMERIC_ROOT_H_
