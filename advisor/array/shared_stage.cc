#include "advisor/array/shared_stage.h"

#include <algorithm>
#include <cmath>

namespace stripewise::array {

// Sakasegawa's approximation of Erlang's formula, less what a small population cannot fill.
double AllBusyFactor(double servers, double utilization, double others) {
  if (servers <= 1) return 1;
  if (others <= servers - 1) return 0;
  return std::pow(utilization, std::sqrt(2 * (servers + 1)) - 2) * (1 - (servers - 1) / others);
}

double StageWait(const queueing::CentreLoad& seen, double servers, double others,
                 double arrival_squared_cv) {
  if (seen.first <= 0) return 0;
  const double utilization = seen.first / servers;
  if (utilization >= 1) return HUGE_VAL;
  const double in_service =
      (seen.second + (arrival_squared_cv - 1) * seen.first * seen.first / seen.rate) /
      (2 * servers * servers);
  return std::max(in_service, 0.0) * AllBusyFactor(servers, utilization, others) /
         (1 - utilization);
}

}  // namespace stripewise::array
