#include "advisor/queueing/fork_join_mva.h"

#include <algorithm>
#include <limits>

#include "advisor/queueing/demands.h"

namespace stripewise::queueing {

Solution SolveClosedForkJoinMva(const Network& network) {
  const JobClass& job_class = network.classes[0];
  const std::vector<StationDemand> demands = StationDemands(network, job_class);
  ClassState state{.residence = std::vector<double>(demands.size())};
  for (int jobs = 1; jobs <= job_class.population; ++jobs) {
    for (size_t k = 0; k < demands.size(); ++k) {
      const double found = state.throughput * state.residence[k];
      state.residence[k] = demands[k].unloaded + demands[k].centre * found;
    }
    state.throughput = jobs / (job_class.think + state.response());
  }
  return {.method = "fork-join-mva", .classes = {state}};
}

Solution SolveOpenForkJoinMva(const Network& network) {
  Solution solution{.method = "fork-join-mva",
                    .classes = std::vector<ClassState>(network.classes.size())};
  const std::vector<double> utilizations = Utilizations(network, solution);
  for (size_t c = 0; c < network.classes.size(); ++c) {
    const std::vector<StationDemand> demands = StationDemands(network, network.classes[c]);
    double worst_overload = 1;
    for (size_t k = 0; k < demands.size(); ++k) {
      const double utilization = demands[k].centre > 0 ? utilizations[k] : 0;
      worst_overload = std::max(worst_overload, utilization);
      solution.classes[c].residence.push_back(utilization < 1
                                                  ? demands[k].unloaded / (1 - utilization)
                                                  : std::numeric_limits<double>::infinity());
    }
    solution.classes[c].throughput = network.classes[c].arrival_rate / worst_overload;
  }
  return solution;
}

}  // namespace stripewise::queueing
