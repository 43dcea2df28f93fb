// A discrete-event simulation of a queueing network. Arrivals are Poisson and thinking exponential.

#ifndef STRIPEWISE_ADVISOR_SIMULATION_NETWORK_SIMULATOR_H_
#define STRIPEWISE_ADVISOR_SIMULATION_NETWORK_SIMULATOR_H_

#include "absl/status/statusor.h"
#include "advisor/queueing/network.h"
#include "advisor/simulation/options.h"

namespace stripewise::simulation {

// The options default as SimulationOptions in network.proto does.
// The network must be stable. Fails with kInvalidArgument if the run would take hours or a class
// completes nothing, and with kCancelled if `progress` stops it.
absl::StatusOr<queueing::Solution> Simulate(const queueing::Network& network,
                                            const Options& options = {});

}  // namespace stripewise::simulation

#endif  // STRIPEWISE_ADVISOR_SIMULATION_NETWORK_SIMULATOR_H_
