// Members that take clearly longer over their share of the work than their peers do.

#ifndef STRIPEWISE_ADVISOR_ADVICE_SLOW_MEMBERS_H_
#define STRIPEWISE_ADVISOR_ADVICE_SLOW_MEMBERS_H_

#include <string>
#include <vector>

#include "advisor/array/array_model.h"
#include "stripewise/v1/array.pb.h"

namespace stripewise::advice {

struct SlowMembers {
  std::vector<std::string> names{};
  // Their mean service time over their peers', less 1.
  double excess = 0;
  // Every drive's speed if they were as fast as their peers.
  std::vector<double> replaced_speeds{};
};

// The median.
double TypicalSpeed(const array::ArrayModel& model);

// `model` is what was read from `array`.
SlowMembers FindSlowMembers(const v1::Array& array, const array::ArrayModel& model);

}  // namespace stripewise::advice

#endif  // STRIPEWISE_ADVISOR_ADVICE_SLOW_MEMBERS_H_
