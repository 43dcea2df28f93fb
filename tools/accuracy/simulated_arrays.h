// The analytic array model's errors against the simulator, on seeded random arrays.

#ifndef STRIPEWISE_TOOLS_ACCURACY_SIMULATED_ARRAYS_H_
#define STRIPEWISE_TOOLS_ACCURACY_SIMULATED_ARRAYS_H_

#include <cstdint>

namespace stripewise::accuracy {

// Of |analytic / simulated - 1|.
struct ErrorSummary {
  int count = 0;
  double mean = 0;
  double worst = 0;
  double median = 0;
  int over_15_percent = 0;
};

struct SimulatorComparison {
  ErrorSummary throughput;  // Of all requests, for each array with a closed workload.
  ErrorSummary latency;     // The mean, for each array whose workloads are all given by rate.
  ErrorSummary p99;         // For every array.
};

// Takes a few tenths of a second of one core's time for each array, and uses every core.
SimulatorComparison CompareWithSimulator(int count, std::uint64_t seed);

}  // namespace stripewise::accuracy

#endif  // STRIPEWISE_TOOLS_ACCURACY_SIMULATED_ARRAYS_H_
