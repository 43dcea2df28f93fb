// What an array's own latency tells, beyond its drives' counters.

#ifndef STRIPEWISE_ADVISOR_CALIBRATION_LATENCY_FIT_H_
#define STRIPEWISE_ADVISOR_CALIBRATION_LATENCY_FIT_H_

#include <optional>

#include "advisor/topology/topology.h"

namespace stripewise::calibration {

// A queue that every request passes, in front of the drives.
struct SharedStage {
  double service = 0;
  // The rate of requests at which it saturates.
  double limit = 0;
  // Whether the wait there grew with the load. If not, the load did not vary.
  bool seen_to_grow = false;
};

// From the gap between a healthy array's latency and its drives'. A short stay there could as well
// be a fixed delay, so it gives nothing.
std::optional<SharedStage> InferSharedStage(const topology::Target& target);

// A rebuild's or scrub's I/O is in the drives' counters, where it cannot be told from the load's.
// This puts in their place the generic disk, scaled until the scenario has the measured latency.
absl::Status ScaleDisksToLatency(double latency, v1::Scenario& scenario);

}  // namespace stripewise::calibration

#endif  // STRIPEWISE_ADVISOR_CALIBRATION_LATENCY_FIT_H_
