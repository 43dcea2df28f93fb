// A root that is sought again and again, while its function changes a little each time.

#ifndef STRIPEWISE_ADVISOR_NUMERIC_MOVING_ROOT_H_
#define STRIPEWISE_ADVISOR_NUMERIC_MOVING_ROOT_H_

#include <algorithm>
#include <cmath>

#include "advisor/numeric/root.h"

namespace stripewise::numeric {

// It keeps the last root and the slope there, from which the secant method needs two or three calls
// where a bracket needs ten. The function falls, and its values are in the units of its argument.
// `tolerance` is a share of the root, and bounds both the value there and the distance to go.
class MovingRoot {
 public:
  // For a root that is usually at the upper end, which is then tried first.
  static MovingRoot AtUpperEnd() {
    MovingRoot root;
    root.at_high_ = true;
    return root;
  }

  // As FallingRoot. The last call of `function` is at the result.
  template <class Function>
  double Find(const Function& function, double low, double high, double tolerance) {
    if (Follow(function, low, high, tolerance)) return root_;
    double at_high = NAN;
    if (at_high_ && high > low) {
      at_high = Call(function, high, tolerance);
      if (at_high >= 0) return root_;
    }
    const double root = FallingRoot(
        [&](double at) {
          return at == high && at_high < 0 ? at_high : Call(function, at, tolerance);
        },
        low, high);
    if (root != root_) Call(function, root, tolerance);
    at_high_ = root >= high;
    inside_ = root > low && root < high;
    return root;
  }

  // Only the secant method. Returns false unless it settles quickly, at root(), within the range.
  template <class Function>
  bool Follow(const Function& function, double low, double high, double tolerance) {
    constexpr int kMostCalls = 9;
    value_ = NAN;
    double at = root_;
    for (int calls = 0; inside_ && slope_ < 0 && at > low && at < high && calls < kMostCalls;
         ++calls) {
      if (Call(function, at, tolerance) == 0) return true;
      at -= value_ / slope_;
    }
    return inside_ = false;
  }

  double root() const { return root_; }

 private:
  // Gives 0 if that is near enough to the root.
  template <class Function>
  double Call(const Function& function, double at, double tolerance) {
    // A slope needs points that are far apart against the noise of iterations within the function.
    constexpr double kTolerancesApart = 30;
    constexpr double kRounding = 1e-13;
    const double value = function(at);
    const bool is_second = !std::isnan(value_);
    if (is_second && std::abs(at - root_) > kTolerancesApart * tolerance * std::abs(at))
      slope_ = (value - value_) / (at - root_);
    root_ = at;
    value_ = value;
    if (!(slope_ < 0 && std::isfinite(slope_)) || !(inside_ || is_second)) return value;
    const double allowed = std::max(tolerance * std::min(-slope_, 1.0), kRounding * -slope_);
    return std::abs(value) <= allowed * std::abs(at) ? 0 : value;
  }

  // The last call, and what it gave in the present search.
  double root_ = 0;
  double value_ = NAN;
  double slope_ = 0;
  bool inside_ = false;
  bool at_high_ = false;
};

}  // namespace stripewise::numeric

#endif  // STRIPEWISE_ADVISOR_NUMERIC_MOVING_ROOT_H_
