// The exact Markov chain of a closed fork-join system: Varki, "Response Time Analysis", section 2.2
// and appendix A, extended to think time.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_METHODS_MARKOV_CHAIN_H_
#define STRIPEWISE_ADVISOR_QUEUEING_METHODS_MARKOV_CHAIN_H_

#include "advisor/queueing/network.h"

namespace stripewise::queueing {

// For a closed network that has a StandAloneFork.
Solution SolveMarkovChain(const Network& network);

// The number of states in the chain of such a network.
double MarkovChainStates(const Network& network);

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_METHODS_MARKOV_CHAIN_H_
