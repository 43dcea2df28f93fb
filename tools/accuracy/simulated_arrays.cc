#include "tools/accuracy/simulated_arrays.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "advisor/array/analysis.h"
#include "advisor/simulation/array_simulator.h"
#include "tools/accuracy/in_parallel.h"
#include "tools/accuracy/random_arrays.h"

namespace stripewise::accuracy {
namespace {

double Error(double analytic, double simulated) {
  // Where only one side finds an overload, the error counts as 100%.
  const bool finite = std::isfinite(analytic) && std::isfinite(simulated);
  return analytic == simulated ? 0 : finite ? std::abs(analytic / simulated - 1) : 1;
}

ErrorSummary Summarize(std::vector<double> errors) {
  if (errors.empty()) return {};
  std::ranges::sort(errors);
  const int count = static_cast<int>(errors.size());
  return {count, std::reduce(errors.begin(), errors.end()) / count, errors.back(),
          errors[count / 2],
          static_cast<int>(errors.end() - std::ranges::upper_bound(errors, 0.15))};
}

}  // namespace

SimulatorComparison CompareWithSimulator(int count, std::uint64_t seed) {
  std::vector<double> throughput;
  std::vector<double> latency;
  std::vector<double> p99;
  std::vector<array::Flow> simulations(count);
  InParallel(count, [&](int i) {
    const auto [array, workloads] = RandomScenario(i, seed);
    simulations[i] = simulation::SimulateArray(array, workloads, {.seed = seed + i}).value().all;
  });
  for (int i = 0; i < count; ++i) {
    const auto [array, workloads] = RandomScenario(i, seed);
    const array::Flow analytic = array::Analyze(array, workloads).performance.all;
    const array::Flow& simulated = simulations[i];
    if (std::ranges::any_of(workloads, &array::Workload::closed)) {
      throughput.push_back(Error(analytic.iops, simulated.iops));
    } else {
      latency.push_back(Error(analytic.latency, simulated.latency));
    }
    p99.push_back(Error(analytic.p99, simulated.p99));
  }
  return {Summarize(throughput), Summarize(latency), Summarize(p99)};
}

}  // namespace stripewise::accuracy
