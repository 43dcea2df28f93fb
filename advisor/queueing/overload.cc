#include "advisor/queueing/overload.h"

#include <algorithm>
#include <cmath>

#include "advisor/queueing/demands.h"

namespace stripewise::queueing {

absl::StatusOr<Solution> SolveAroundOverload(const Network& network, const StableSolver& solver) {
  const std::vector<Utilization> offered = Utilizations(network, ArrivalRates(network));
  const auto is_full = [](const Utilization& load) { return load.total() >= kFullUtilization; };
  if (std::ranges::none_of(offered, is_full)) return solver(network);

  const auto overloaded = [&](const Visit& visit) { return is_full(offered[visit.station]); };
  Network stable{.stations = network.stations, .classes = {}, .background = network.background};
  for (BackgroundLoad& load : stable.background) std::erase_if(load.visits, overloaded);
  std::vector<double> shares;
  for (JobClass job_class : network.classes) {
    double& share = shares.emplace_back(1);
    for (const Visit& visit : job_class.visits) {
      const Utilization& load = offered[visit.station];
      if (overloaded(visit))
        share = job_class.closed() || load.background >= kFullUtilization
                    ? 0
                    : std::min(share, (1 - load.background) / load.foreground);
    }
    job_class.arrival_rate *= share;
    std::erase_if(job_class.visits, overloaded);
    std::erase_if(job_class.background, overloaded);
    if (share > 0) stable.classes.push_back(std::move(job_class));
  }

  absl::StatusOr<Solution> rest = stable.classes.empty()
                                      ? Solution{.method = "utilization-law", .exact = true}
                                      : solver(stable);
  if (!rest.ok()) return rest;
  Solution solution{.method = rest->method, .converged = rest->converged, .exact = rest->exact};
  auto next = rest->classes.begin();
  for (size_t c = 0; c < shares.size(); ++c) {
    ClassState& state = solution.classes.emplace_back(
        shares[c] > 0 ? *next++ : ClassState{.residence = std::vector<double>(offered.size())});
    for (const Visit& visit : network.classes[c].visits) {
      if (!overloaded(visit)) continue;
      state.residence[visit.station] = HUGE_VAL;
      state.response_p99.reset();
      state.sampled.reset();
    }
  }
  return solution;
}

}  // namespace stripewise::queueing
