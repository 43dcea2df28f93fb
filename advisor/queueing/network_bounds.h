// Applies the bounds to a network, and tells which of them hold there.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_NETWORK_BOUNDS_H_
#define STRIPEWISE_ADVISOR_QUEUEING_NETWORK_BOUNDS_H_

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "advisor/queueing/bounds.h"
#include "advisor/queueing/demands.h"
#include "advisor/queueing/network.h"

namespace stripewise::queueing {

struct Bound {
  std::string_view name;
  std::string_view assumptions;
  bool assumptions_hold = false;
  Interval throughput;
  std::optional<double> crossover_population{};
};

// A closed class as the bounds see it: time at delay stations counts as think time.
struct BoundInputs {
  Demands demands;
  ClosedLoad load;
};
BoundInputs BoundInputsOf(std::span<const StationDemand> stations, const JobClass& job_class);

// For each class, every bound that is defined for it. An open class has none.
std::vector<std::vector<Bound>> BoundsByClass(const Network& network);

// The intersection of the bounds whose assumptions hold.
std::optional<Interval> ProvenThroughput(const std::vector<Bound>& bounds);

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_NETWORK_BOUNDS_H_
