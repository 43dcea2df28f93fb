// One descent of a fit, from one start, to the nearest best parameters.

#ifndef STRIPEWISE_ADVISOR_CALIBRATION_ATTEMPT_H_
#define STRIPEWISE_ADVISOR_CALIBRATION_ATTEMPT_H_

#include <cmath>
#include <functional>
#include <span>
#include <vector>

#include "advisor/calibration/observation.h"
#include "advisor/calibration/parameters.h"

namespace stripewise::calibration {

struct Attempt {
  array::ArrayModel centre;
  Parameters parameters{};
  std::vector<double> offsets{};
  double scatter = 0.1;
  double cost = HUGE_VAL;  // Twice the negative log posterior.
};

// Each round takes up to `iterations` steps, and then estimates the scatter again.
Attempt Improve(Attempt attempt, std::span<const Observation> observations, int rounds,
                int iterations, const std::function<bool()>& go_on);

// No attempt on these observations can cost less.
double LeastCost(std::span<const Observation> observations);

}  // namespace stripewise::calibration

#endif  // STRIPEWISE_ADVISOR_CALIBRATION_ATTEMPT_H_
