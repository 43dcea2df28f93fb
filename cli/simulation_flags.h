// The flags that go with --method=simulate.

#ifndef STRIPEWISE_CLI_SIMULATION_FLAGS_H_
#define STRIPEWISE_CLI_SIMULATION_FLAGS_H_

#include "absl/status/statusor.h"
#include "cli/verb.h"
#include "stripewise/v1/network.pb.h"

namespace stripewise::cli {

inline constexpr Flag kSeedFlag = {"--seed", "N", "Simulation: the seed (default 0)"};
inline constexpr Flag kCyclesFlag = {"--cycles", "N", "Simulation: requests to measure", "Options",
                                     "simulation.cycles"};
inline constexpr Flag kWarmUpFlag = {"--warm-up", "N", "Simulation: requests to discard first"};

absl::StatusOr<v1::SimulationOptions> SimulationOptionsFrom(const Arguments& arguments);

}  // namespace stripewise::cli

#endif  // STRIPEWISE_CLI_SIMULATION_FLAGS_H_
