// Seeded random arrays and workloads, over every layout, state and kind of drive.

#ifndef STRIPEWISE_TOOLS_ACCURACY_RANDOM_ARRAYS_H_
#define STRIPEWISE_TOOLS_ACCURACY_RANDOM_ARRAYS_H_

#include <cstdint>
#include <vector>

#include "advisor/array/array_model.h"

namespace stripewise::accuracy {

struct Scenario {
  array::ArrayModel array;
  std::vector<array::Workload> workloads;
};

// Any 11 consecutive indices cover the layouts, and any 44 cover each in each state that it can be
// in. Rates and controller costs are scaled by a short simulation, never by the analytic model.
Scenario RandomScenario(int index, std::uint64_t seed);

}  // namespace stripewise::accuracy

#endif  // STRIPEWISE_TOOLS_ACCURACY_RANDOM_ARRAYS_H_
