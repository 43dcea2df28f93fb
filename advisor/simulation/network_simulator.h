// A discrete-event simulation of a queueing network. Arrivals are Poisson and thinking exponential.

#ifndef STRIPEWISE_ADVISOR_SIMULATION_NETWORK_SIMULATOR_H_
#define STRIPEWISE_ADVISOR_SIMULATION_NETWORK_SIMULATOR_H_

#include <cstdint>
#include <optional>

#include "absl/status/statusor.h"
#include "advisor/queueing/network.h"
#include "advisor/simulation/statistics.h"

namespace stripewise::simulation {

struct Options {
  std::uint64_t seed = 0;
  // Over all classes. The defaults are those of SimulationOptions in network.proto.
  std::optional<std::int64_t> cycles{};
  std::optional<std::int64_t> warm_up{};
  Progress progress{};
};

// The network must be stable. Fails with kInvalidArgument if the run would take hours or a class
// completes nothing, and with kCancelled if `progress` stops it.
absl::StatusOr<queueing::Solution> Simulate(const queueing::Network& network,
                                            const Options& options = {});

}  // namespace stripewise::simulation

#endif  // STRIPEWISE_ADVISOR_SIMULATION_NETWORK_SIMULATOR_H_
