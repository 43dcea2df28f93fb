// Our estimate for networks that have no exact solution: any service-time variance, any forks.
//
// It is mean value analysis on the work that an arriving job finds. The closed classes grow
// together, one job at a time, and each step sees the last. With a product form and one closed
// class, this is exact MVA; with Poisson arrivals at one queue, it is Pollaczek and Khinchine's
// formula. fork_wait.h and station_estimate.h turn the work found into a fork's waiting time.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_ESTIMATE_VARIANCE_AWARE_H_
#define STRIPEWISE_ADVISOR_QUEUEING_ESTIMATE_VARIANCE_AWARE_H_

#include "advisor/queueing/estimate/constants.h"
#include "advisor/queueing/network.h"

namespace stripewise::queueing {

// The open and background work must leave every station that a class visits below 100%.
Solution SolveVarianceAware(const Network& network,
                            const EstimateConstants& constants = FittedConstants());

// About the number of waiting times that it computes.
double VarianceAwareWork(const Network& network);

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_ESTIMATE_VARIANCE_AWARE_H_
