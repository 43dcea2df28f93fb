// How far one figure moved between two states, and whether that is beyond chance.

#ifndef STRIPEWISE_ADVISOR_COMPARISON_SHIFT_H_
#define STRIPEWISE_ADVISOR_COMPARISON_SHIFT_H_

#include <string>

#include "stripewise/v1/compare.pb.h"

namespace stripewise::comparison {

struct Shift {
  std::string name;
  v1::Component component = v1::COMPONENT_UNSPECIFIED;
  double before = 0;
  double after = 0;
  // Of the logarithm of after over before, and the freedom with which that was estimated.
  double deviation = 0;
  int freedom = 1;
  bool more_is_better = false;
};

// The figure has moved if the shift is over the tolerance, and chance alone would give it less than
// once in 200 times. It is the same if it has not, and two and a half tolerances are ruled out.
v1::Difference Judged(const Shift& shift, double tolerance);

}  // namespace stripewise::comparison

#endif  // STRIPEWISE_ADVISOR_COMPARISON_SHIFT_H_
