// Throughput bounds for one closed class in a product-form network, from Casale, Muntz and Serazzi,
// "Geometric Bounds: A Noniterative Analysis Technique for Closed Queueing Networks".

#ifndef STRIPEWISE_ADVISOR_QUEUEING_GEOMETRIC_BOUNDS_H_
#define STRIPEWISE_ADVISOR_QUEUEING_GEOMETRIC_BOUNDS_H_

#include <span>

#include "advisor/queueing/bounds.h"
#include "advisor/queueing/demands.h"

namespace stripewise::queueing {

// A station counts as unloaded / centre equal queues, which is how fork-join MVA sees it. Delay
// stations must already be in load.think. Allocates nothing.
Interval GeometricThroughput(std::span<const StationDemand> stations, const Demands& demands,
                             const ClosedLoad& load);

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_GEOMETRIC_BOUNDS_H_
