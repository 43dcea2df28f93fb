// Sets aside the parts of a network whose queues grow without limit, so that methods see only
// stable networks.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_OVERLOAD_H_
#define STRIPEWISE_ADVISOR_QUEUEING_OVERLOAD_H_

#include <functional>

#include "absl/status/statusor.h"
#include "advisor/queueing/network.h"

namespace stripewise::queueing {

// A utilization this close to 1 is 1 with a rounding error.
inline constexpr double kFullUtilization = 1 - 1e-12;

using StableSolver = std::function<absl::StatusOr<Solution>(const Network&)>;

// At a station that open and background work overload, residence is infinite. Open classes that
// pass it slow to the share that it serves, closed ones stop, and `solver` gets the rest.
absl::StatusOr<Solution> SolveAroundOverload(const Network& network, const StableSolver& solver);

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_OVERLOAD_H_
