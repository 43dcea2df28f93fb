// Chooses a method for a network and runs it.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_SOLVE_H_
#define STRIPEWISE_ADVISOR_QUEUEING_SOLVE_H_

#include <string_view>

#include "absl/status/statusor.h"
#include "advisor/queueing/network.h"

namespace stripewise::queueing {

// Fails with kInvalidArgument when the method is unknown or does not fit the network.
absl::StatusOr<Solution> Solve(const Network& network, std::string_view method = "auto");

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_SOLVE_H_
