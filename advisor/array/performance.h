// What an array delivers under a load, from the analytic model or the simulator.

#ifndef STRIPEWISE_ADVISOR_ARRAY_PERFORMANCE_H_
#define STRIPEWISE_ADVISOR_ARRAY_PERFORMANCE_H_

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "advisor/array/array_model.h"
#include "advisor/array/latency_distribution.h"

namespace stripewise::array {

enum class Component : std::uint8_t { kHost, kController, kLink, kCache, kDrives };
inline constexpr int kComponents = 5;

template <class Value>
struct ByComponent {
  std::array<Value, kComponents> values{};

  Value& operator[](Component component) { return values[static_cast<int>(component)]; }
  const Value& operator[](Component component) const { return values[static_cast<int>(component)]; }
};

// Some of the requests. Latencies are infinite when the array is overloaded, and zero when there
// are no such requests.
struct Flow {
  double iops = 0;
  double bytes_per_second = 0;
  double latency = 0;
  double p99 = 0;
  // For the other percentiles. Null where they were skipped, or there is no latency to tell.
  std::shared_ptr<const LatencyDistribution> distribution{};
};

struct ComponentLoad {
  // The busy share of the busiest core, link, job or drive.
  double utilization = 0;
  // The mean request's time there. All the components' times sum to its latency.
  double service = 0;
  double waiting = 0;
};

// What a host's counters would show of one drive. Percentiles are left out.
struct DriveActivity {
  ByDirection<Flow> flows{};
  double busy = 0;  // The share of the time with an I/O at the drive.
};

struct Performance {
  Flow all{};
  ByDirection<Flow> by_direction{};
  std::vector<Flow> by_workload{};
  ByComponent<ComponentLoad> components{};
  // The workloads given by rate are then slowed to what the array can serve, and the others stop.
  bool overloaded = false;
  double maintenance_rate = 0;
  // From the analysis only: by what share a closed workload's rate still misses its own equation.
  double unsettled = 0;
  // From the simulator only: each drive's activity, and the share of the time with a request in the
  // array.
  std::vector<DriveActivity> drives{};
  double busy = 0;
};

}  // namespace stripewise::array

#endif  // STRIPEWISE_ADVISOR_ARRAY_PERFORMANCE_H_
