// Applies the bounds to a network, and tells which of them hold there.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_NETWORK_BOUNDS_H_
#define STRIPEWISE_ADVISOR_QUEUEING_NETWORK_BOUNDS_H_

#include <optional>
#include <string_view>
#include <vector>

#include "advisor/queueing/bounds.h"
#include "advisor/queueing/network.h"

namespace stripewise::queueing {

struct Bound {
  std::string_view name;
  std::string_view assumptions;
  bool assumptions_hold = false;
  Interval throughput;
  Interval response;
  std::optional<double> crossover_population;
};

// A closed class as the bounds see it: time at delay stations counts as think time.
struct BoundInputs {
  Demands demands;
  ClosedLoad load;
};
BoundInputs BoundInputsOf(const Network& network, const JobClass& job_class);

// The bounds of a network that has one closed class and a station that can queue; otherwise none.
std::vector<Bound> ClosedBounds(const Network& network);

// The intersection of the bounds whose assumptions hold.
std::optional<Interval> ProvenThroughput(const std::vector<Bound>& bounds);

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_NETWORK_BOUNDS_H_
