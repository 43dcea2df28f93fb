// From the network messages to the queueing core's structs. They must have passed CheckFields.

#ifndef STRIPEWISE_ADVISOR_MESSAGES_NETWORK_MESSAGES_H_
#define STRIPEWISE_ADVISOR_MESSAGES_NETWORK_MESSAGES_H_

#include "absl/status/statusor.h"
#include "advisor/queueing/network.h"
#include "advisor/simulation/network_simulator.h"
#include "stripewise/v1/network.pb.h"

namespace stripewise::messages {

inline constexpr int kMaxWidth = 10'000;
inline constexpr int kMaxPopulation = 1'000'000;
inline constexpr double kMaxCv = 10;

// Visits that bring no work are left out.
absl::StatusOr<queueing::Network> ToNetwork(const v1::Network& message);

absl::StatusOr<simulation::Options> ToOptions(const v1::SimulationOptions& message);

}  // namespace stripewise::messages

#endif  // STRIPEWISE_ADVISOR_MESSAGES_NETWORK_MESSAGES_H_
