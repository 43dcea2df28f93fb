// The size of a program that links the core library, and the memory that it takes to advise on a
// pair of controllers with 240 disks and 200 volumes, from an hour of counters. It fails above 32
// MB.

#include <sys/resource.h>

#include <cstdio>

#include "advisor/running_advisor.h"
#include "bench/advisor/busy_pairs.h"

// The linker's marks for the start of the program and the end of its data.
// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" char __executable_start, end;

int main() {
  constexpr double kMostBytes = 32e6;
  const stripewise::v1::AdviseRequest request =
      stripewise::bench::BusyPairs({.arrays = 10, .disks = 12, .volumes = 10, .intervals = 60});
  stripewise::RunningAdvisor advisor;
  for (int round = 0; round < 3; ++round) {
    const auto advice = advisor.Advise(request);
    if (!advice.ok() || advice->arrays_size() != 20 || !advice->arrays(0).has_saturation())
      return 1;
  }
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  const double peak = 1024.0 * static_cast<double>(usage.ru_maxrss);
  std::printf("code and data %.1f MB\npeak resident memory %.1f MB, of which the request %.1f MB\n",
              static_cast<double>(&end - &__executable_start) / 1e6, peak / 1e6,
              static_cast<double>(request.SpaceUsedLong()) / 1e6);
  return peak < kMostBytes ? 0 : 1;
}
