// Members that take clearly longer over their share of the work than their peers do.

#ifndef STRIPEWISE_ADVISOR_ADVICE_SLOW_MEMBERS_H_
#define STRIPEWISE_ADVISOR_ADVICE_SLOW_MEMBERS_H_

#include <string>
#include <vector>

#include "stripewise/v1/array.pb.h"

namespace stripewise::advice {

struct SlowMembers {
  std::vector<std::string> names{};
  // Their mean service time over their peers', less 1.
  double excess = 0;
  // The array if they were as fast as their peers.
  v1::Array replaced{};
};

SlowMembers FindSlowMembers(const v1::Array& array);

}  // namespace stripewise::advice

#endif  // STRIPEWISE_ADVISOR_ADVICE_SLOW_MEMBERS_H_
