// Turns what a simulated array did in the measured period into its performance.

#ifndef STRIPEWISE_ADVISOR_SIMULATION_ARRAY_METER_H_
#define STRIPEWISE_ADVISOR_SIMULATION_ARRAY_METER_H_

#include <vector>

#include "advisor/array/performance.h"
#include "advisor/simulation/device_counters.h"
#include "advisor/simulation/statistics.h"

namespace stripewise::simulation {

// Running totals, since the start of a simulation.
struct Reading {
  double time = 0;
  array::ByComponent<std::vector<double>> busy_times{};  // One for each server.
  double maintained_bytes = 0;
  DeviceTotals array{};
  std::vector<DeviceTotals> drives{};
};

// Where one request's time went.
struct RequestTimes {
  array::ByComponent<double> service{};
  array::ByComponent<double> residence{};
};

class ArrayMeter {
 public:
  ArrayMeter(int workloads, Reading start);

  void Add(int workload, bool writes, double bytes, const RequestTimes& times);
  // Some time must have passed since the start.
  array::Performance Summarize(const Reading& end) const;

  double start_time() const { return start_.time; }

 private:
  struct FlowMeter {
    ResponseRecorder responses;
    double bytes = 0;

    void Add(const FlowMeter& other);
    array::Flow Summarize(double duration) const;
  };

  Reading start_;
  std::vector<array::ByDirection<FlowMeter>> by_workload_;
  RequestTimes totals_;
};

}  // namespace stripewise::simulation

#endif  // STRIPEWISE_ADVISOR_SIMULATION_ARRAY_METER_H_
