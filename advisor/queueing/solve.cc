#include "advisor/queueing/solve.h"

#include <algorithm>

#include "advisor/queueing/fork_join_mva.h"

namespace stripewise::queueing {

absl::StatusOr<Solution> Solve(const Network& network, std::string_view method) {
  if (method != "auto" && method != "fork-join-mva") {
    return absl::InvalidArgumentError("method: unknown; use auto or fork-join-mva");
  }
  if (std::ranges::none_of(network.classes, &JobClass::closed))
    return SolveOpenForkJoinMva(network);
  if (network.classes.size() == 1) return SolveClosedForkJoinMva(network);
  return absl::InvalidArgumentError("network.classes: a closed class must be the only class");
}

}  // namespace stripewise::queueing
