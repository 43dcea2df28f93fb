// The constants of the variance-aware estimate that are fitted to the simulator.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_ESTIMATE_CONSTANTS_H_
#define STRIPEWISE_ADVISOR_QUEUEING_ESTIMATE_CONSTANTS_H_

#include <array>

namespace stripewise::queueing {

// Each is the coefficient of a term that vanishes where the estimate is exact.
struct EstimateConstants {
  // How far the centres' waits move together, in an open network.
  std::array<double, 20> correlation{};
  // How an earlier queue smooths or bunches the arrivals.
  std::array<double, 5> upstream{};
  // A station's share of a closed class's jobs.
  std::array<double, 2> share{};
  // How a limited population evens out the centres' queues.
  std::array<double, 40> closure{};
  // How a few jobs with regular service fall into step, and so avoid each other.
  std::array<double, 36> rhythm{};
  // The 99th percentile.
  std::array<double, 11> tail{};
};

// From //tools/accuracy:fit_estimate.
const EstimateConstants& FittedConstants();

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_ESTIMATE_CONSTANTS_H_
