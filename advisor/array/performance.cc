#include "advisor/array/performance.h"

#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <cmath>

#include "advisor/array/array_network.h"
#include "advisor/queueing/demands.h"
#include "advisor/queueing/solve.h"

namespace stripewise::array {
namespace {

Performance PredictAtQueue(const ArrayModel& array, const Workload& workload, double drive_queue) {
  Performance result{.network = BuildNetwork(array, workload, drive_queue), .solution = {}};
  result.solution = *queueing::Solve(result.network, "fork-join-mva");
  return result;
}

// A request's time at the drives, in units of its time there alone, is the queue that it meets.
double QueueMet(const Performance& performance) {
  const double alone =
      queueing::StationDemands(performance.network,
                               performance.network.classes[0].visits)[kDriveStation]
          .unloaded;
  return alone > 0 ? performance.solution.classes[0].residence[kDriveStation] / alone : 1;
}

}  // namespace

Performance Predict(const ArrayModel& array, const Workload& workload) {
  // A deeper queue makes the drive faster, which makes the queue shorter: one depth is consistent.
  double shallow = 1;
  double deep = array.drive.queue_gain > 0 ? array.drive.queue_depth : 1;
  while (deep > shallow * (1 + 1e-7)) {
    const double middle = std::sqrt(shallow * deep);
    (QueueMet(PredictAtQueue(array, workload, middle)) > middle ? shallow : deep) = middle;
  }
  return PredictAtQueue(array, workload, deep);
}

double Limits::iops() const {
  return controller_first() ? controller_iops.value_or(0) : drives_iops.value_or(0);
}

bool Limits::controller_first() const {
  // At the balance point the paper counts the drives as first; rounding must not decide.
  return controller_iops && (!drives_iops || *controller_iops < *drives_iops * (1 - 1e-12));
}

Limits SaturationLimits(const ArrayModel& array, const Workload& workload) {
  const queueing::Network network = BuildNetwork(array, workload, array.drive.queue_depth);
  const auto demands = queueing::StationDemands(network, network.classes[0].visits);
  const auto rate = [&](int station) {
    const double demand = demands[station].centre;
    return demand > 0 ? std::optional(1 / demand) : std::nullopt;
  };
  return {.drives_iops = rate(kDriveStation), .controller_iops = rate(kControllerStation)};
}

Performance Knee(const ArrayModel& array, const Workload& workload) {
  const double ceiling = SaturationLimits(array, workload).iops();
  const auto at_share = [&](double share) {
    Workload open = workload;
    open.outstanding = 0;
    open.think = 0;
    open.iops = share * ceiling;
    return Predict(array, open);
  };
  const auto inverse_power = [&](double share) {
    return at_share(share).latency() * ceiling / share;
  };
  constexpr int kBits = 20;
  return at_share(boost::math::tools::brent_find_minima(inverse_power, 0.01, 0.999, kBits).first);
}

}  // namespace stripewise::array
