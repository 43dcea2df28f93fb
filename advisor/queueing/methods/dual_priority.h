// Betser, Gerla and Popek, "A Dual Priority MVA Model": foreground classes under preemptive
// background work, by their equation 5 with Schweitzer's approximation.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_METHODS_DUAL_PRIORITY_H_
#define STRIPEWISE_ADVISOR_QUEUEING_METHODS_DUAL_PRIORITY_H_

#include "advisor/queueing/network.h"

namespace stripewise::queueing {

// For open, closed and mixed networks without load dependence. A station that only background
// work visits may be overloaded, and delays nobody. A class can also overload, with the work that
// it spawns, a station that only others visit: their residence there is infinite, and closed ones
// stop.
Solution SolveDualPriority(const Network& network);

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_METHODS_DUAL_PRIORITY_H_
