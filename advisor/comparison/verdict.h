// What the figures that moved add up to.

#ifndef STRIPEWISE_ADVISOR_COMPARISON_VERDICT_H_
#define STRIPEWISE_ADVISOR_COMPARISON_VERDICT_H_

#include <string>
#include <vector>

#include "advisor/comparison/shift.h"

namespace stripewise::comparison {

struct Shifts {
  // Any of these can decide.
  std::vector<Shift> deciding{};
  // These can only explain.
  std::vector<Shift> details{};
};

v1::ArrayComparison Concluded(const std::string& name, const Shifts& shifts, double tolerance);

}  // namespace stripewise::comparison

#endif  // STRIPEWISE_ADVISOR_COMPARISON_VERDICT_H_
