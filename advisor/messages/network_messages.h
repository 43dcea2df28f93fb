// Between the network messages and the queueing core's structs.

#ifndef STRIPEWISE_ADVISOR_MESSAGES_NETWORK_MESSAGES_H_
#define STRIPEWISE_ADVISOR_MESSAGES_NETWORK_MESSAGES_H_

#include "absl/status/statusor.h"
#include "advisor/queueing/network.h"
#include "advisor/queueing/network_bounds.h"
#include "stripewise/v1/network.pb.h"

namespace stripewise::messages {

inline constexpr int kMaxWidth = 10'000;
inline constexpr int kMaxPopulation = 1'000'000;
inline constexpr double kMaxCv = 10;

// The message must have passed CheckFields.
absl::StatusOr<queueing::Network> ToNetwork(const v1::Network& message);

v1::Interval ToMessage(const queueing::Interval& interval);
v1::Bound ToMessage(const queueing::Bound& bound);
v1::SolveResponse ToMessage(const queueing::Network& network, const queueing::Solution& solution);

}  // namespace stripewise::messages

#endif  // STRIPEWISE_ADVISOR_MESSAGES_NETWORK_MESSAGES_H_
