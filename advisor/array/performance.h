// What an array delivers under a load, and where it saturates. The array must do some work for
// the workload: a request reaches a drive, or the controller's cost is known.

#ifndef STRIPEWISE_ADVISOR_ARRAY_PERFORMANCE_H_
#define STRIPEWISE_ADVISOR_ARRAY_PERFORMANCE_H_

#include <optional>

#include "advisor/array/array_model.h"
#include "advisor/queueing/network.h"

namespace stripewise::array {

struct Performance {
  // At the drives' queue depth under this load.
  queueing::Network network;
  queueing::Solution solution;

  double iops() const { return solution.classes[0].throughput; }
  // Infinite when the array is overloaded.
  double latency() const { return solution.classes[0].response(); }
};

Performance Predict(const ArrayModel& array, const Workload& workload);

// Processor against drives, from "Designing for Performance".
struct Limits {
  std::optional<double> drives_iops;      // Absent when no request reaches a drive.
  std::optional<double> controller_iops;  // Absent when the controller's cost is unknown.

  double iops() const;
  bool controller_first() const;
};

Limits SaturationLimits(const ArrayModel& array, const Workload& workload);

// The rate with the best ratio of throughput to latency (Kleinrock's power).
Performance Knee(const ArrayModel& array, const Workload& workload);

}  // namespace stripewise::array

#endif  // STRIPEWISE_ADVISOR_ARRAY_PERFORMANCE_H_
