// The equations that Schweitzer's approximation, Linearizer and the dual-priority model share.
//
// Substituting them into themselves, the usual way, takes about as many steps as there are jobs
// when two bottlenecks nearly tie, and overshoots U0 = 1 under heavy background load. This takes
// Newton steps in the logarithms instead, damped by pseudo-transient continuation.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_METHODS_FIXED_POINT_H_
#define STRIPEWISE_ADVISOR_QUEUEING_METHODS_FIXED_POINT_H_

#include <vector>

#include "advisor/queueing/methods/queue_model.h"

namespace stripewise::queueing {

struct ClosedLoad {
  // By closed class. A class may have no jobs.
  std::vector<double> populations{};
  // Added to Schweitzer's estimate of the jobs found, by closed class and then contended queue.
  std::vector<double> corrections{};
};

// The model's own populations, without corrections.
ClosedLoad FullLoad(const QueueModel& model);

struct FixedPoint {
  ClosedState state{};
  // One over the cycle time, by closed class.
  std::vector<double> cycle_rates{};
  // The share of a class's jobs at a queue, by closed class and then contended queue.
  std::vector<double> shares{};
};

// Starts from the solution of a similar load, if there is one.
FixedPoint SolveFixedPoint(const QueueModel& model, const ClosedLoad& load,
                           const FixedPoint* start = nullptr);

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_METHODS_FIXED_POINT_H_
