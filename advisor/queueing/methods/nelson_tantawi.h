// Nelson and Tantawi's scaling approximation for open fork-join queues with exponential service.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_METHODS_NELSON_TANTAWI_H_
#define STRIPEWISE_ADVISOR_QUEUEING_METHODS_NELSON_TANTAWI_H_

#include "advisor/queueing/network.h"

namespace stripewise::queueing {

// For open classes without background work or load dependence.
Solution SolveNelsonTantawi(const Network& network);

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_METHODS_NELSON_TANTAWI_H_
