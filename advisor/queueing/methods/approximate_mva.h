// Mean value analysis at a cost that does not grow with the population. Both methods take open,
// closed and mixed networks without background work or load dependence.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_METHODS_APPROXIMATE_MVA_H_
#define STRIPEWISE_ADVISOR_QUEUEING_METHODS_APPROXIMATE_MVA_H_

#include "advisor/queueing/network.h"

namespace stripewise::queueing {

// Schweitzer's approximation: one job fewer shrinks its class's queues in proportion.
Solution SolveSchweitzer(const Network& network);

// Chandy and Neuse's Linearizer: it also estimates how one job fewer shifts those proportions.
Solution SolveLinearizer(const Network& network);

// About the number of inner-loop steps that SolveLinearizer takes.
double LinearizerWork(const Network& network);

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_METHODS_APPROXIMATE_MVA_H_
