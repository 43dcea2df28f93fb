// Chooses an analytic method for a network and runs it. docs/methods.md describes each.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_SOLVE_H_
#define STRIPEWISE_ADVISOR_QUEUEING_SOLVE_H_

#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "advisor/queueing/network.h"

namespace stripewise::queueing {

// Fails with kInvalidArgument, at once and naming a method that would work, when the method is
// unknown, does not fit the network, or would take too long.
absl::StatusOr<Solution> Solve(const Network& network, std::string_view method = "auto");

// Without "auto" and "exact", which choose among these.
std::vector<std::string_view> MethodNames();

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_SOLVE_H_
