// Mean value analysis with fork-join stations, from Varki, "Response Time Analysis of Parallel
// Computer and Storage Systems". Exact when service is exponential and no job forks.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_FORK_JOIN_MVA_H_
#define STRIPEWISE_ADVISOR_QUEUEING_FORK_JOIN_MVA_H_

#include "advisor/queueing/network.h"

namespace stripewise::queueing {

// Section 4.2, for a network with one closed class: R = s (O + v A), where the jobs A found on
// arrival are the mean queue with one job fewer.
Solution SolveClosedForkJoinMva(const Network& network);

// For a network of open classes: the same formula with A from Little's law, R = s O / (1 - U).
Solution SolveOpenForkJoinMva(const Network& network);

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_FORK_JOIN_MVA_H_
