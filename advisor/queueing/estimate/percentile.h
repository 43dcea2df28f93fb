// The 99th percentile of response time, estimated from any method's mean times.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_ESTIMATE_PERCENTILE_H_
#define STRIPEWISE_ADVISOR_QUEUEING_ESTIMATE_PERCENTILE_H_

#include "advisor/queueing/estimate/constants.h"
#include "advisor/queueing/network.h"

namespace stripewise::queueing {

// Sets response_p99 for each class of a stable network. Exact for one M/M/1 queue.
void EstimatePercentiles(const Network& network, Solution& solution,
                         const EstimateConstants& constants = FittedConstants());

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_ESTIMATE_PERCENTILE_H_
