#include "tools/accuracy/simulated_arrays.h"

#include <algorithm>
#include <cmath>

#include "advisor/array/analysis.h"
#include "advisor/simulation/array_simulator.h"
#include "tools/accuracy/random_arrays.h"

namespace stripewise::accuracy {
namespace {

void AddError(double analytic, double simulated, ErrorSummary& summary) {
  // Where only one side finds an overload, the error counts as 100%.
  const bool finite = std::isfinite(analytic) && std::isfinite(simulated);
  const double error = analytic == simulated ? 0 : finite ? std::abs(analytic / simulated - 1) : 1;
  summary.mean += (error - summary.mean) / ++summary.count;
  summary.worst = std::max(summary.worst, error);
}

}  // namespace

SimulatorComparison CompareWithSimulator(int count, std::uint64_t seed) {
  SimulatorComparison comparison;
  for (int i = 0; i < count; ++i) {
    const auto [array, workloads] = RandomScenario(i, seed);
    const array::Flow analytic = array::Analyze(array, workloads).performance.all;
    const array::Flow simulated =
        simulation::SimulateArray(array, workloads, {.seed = seed + i}).value().all;
    if (std::ranges::any_of(workloads, &array::Workload::closed)) {
      AddError(analytic.iops, simulated.iops, comparison.throughput);
    } else {
      AddError(analytic.latency, simulated.latency, comparison.latency);
    }
    AddError(analytic.p99, simulated.p99, comparison.p99);
  }
  return comparison;
}

}  // namespace stripewise::accuracy
