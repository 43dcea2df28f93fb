#include "advisor/comparison/shift.h"

#include <algorithm>
#include <cmath>

#include "advisor/numeric/linear_fit.h"

namespace stripewise::comparison {

v1::Difference Judged(const Shift& shift, double tolerance) {
  constexpr double kBeyondChance = 0.995;
  constexpr double kRuledOut = 2.5;
  v1::Difference difference;
  difference.set_name(shift.name);
  difference.set_component(shift.component);
  difference.set_before(shift.before);
  difference.set_after(shift.after);
  const double moved = std::log(shift.after / shift.before);
  // Beyond a hundredfold, the range says only that nothing is known.
  const double reach =
      std::min(numeric::StudentQuantile(0.95, shift.freedom) * shift.deviation, std::log(100));
  difference.mutable_ratio_range()->set_lower(std::exp(moved - reach));
  difference.mutable_ratio_range()->set_upper(std::exp(moved + reach));
  if (std::abs(moved) >
      std::max(std::log1p(tolerance),
               numeric::StudentQuantile(kBeyondChance, shift.freedom) * shift.deviation)) {
    difference.set_change((moved > 0) == shift.more_is_better ? v1::CHANGE_BETTER
                                                              : v1::CHANGE_WORSE);
  } else {
    difference.set_change(std::abs(moved) + reach <= std::log1p(kRuledOut * tolerance)
                              ? v1::CHANGE_SAME
                              : v1::CHANGE_UNCLEAR);
  }
  return difference;
}

}  // namespace stripewise::comparison
