// Runs an array in the simulator, and writes down what its host's kernel would show.

#ifndef STRIPEWISE_TESTS_ADVISOR_ADVICE_SIMULATED_HOST_H_
#define STRIPEWISE_TESTS_ADVISOR_ADVICE_SIMULATED_HOST_H_

#include <cstdint>
#include <string>
#include <vector>

#include "advisor/array/array_model.h"
#include "advisor/array/performance.h"
#include "stripewise/v1/advice.pb.h"

namespace stripewise::testing {

struct SimulatedArray {
  array::ArrayModel array;
  std::vector<array::Workload> workloads;
  // A hardware volume shows only as one device.
  bool drives_hidden = false;
};

// "sda", "sdb" and so on.
std::string DriveName(int position);

struct CaptureLength {
  int intervals = 4;
  // In each. Fewer make noisier counters.
  std::int64_t requests = 4000;
};

// A timed series of /proc/diskstats, in which the array is md0, or sda for a hardware volume. Rates
// vary by a tenth from interval to interval.
std::string Diskstats(const SimulatedArray& simulated, std::uint64_t seed,
                      const CaptureLength& length);

// The advice on those counters and on what else the host would tell.
v1::ArrayAdvice AdviseOn(const SimulatedArray& simulated, std::uint64_t seed,
                         const CaptureLength& length = {});

array::Flow Simulate(const SimulatedArray& simulated);
// With so many requests outstanding that the busiest drive never runs dry.
double Saturation(SimulatedArray simulated);

// /proc/mdstat, for RAID 0, 10, 5 or 6.
std::string Mdstat(const array::ArrayModel& array);

}  // namespace stripewise::testing

#endif  // STRIPEWISE_TESTS_ADVISOR_ADVICE_SIMULATED_HOST_H_
