#include "advisor/calibration/observation.h"

#include <cmath>

#include "advisor/array/analysis.h"

namespace stripewise::calibration {

array::ArrayModel AsObserved(array::ArrayModel array, const Observation& observation) {
  if (!observation.layout) return array;
  const array::Layout own = array.layout;
  array.layout = *observation.layout;
  if (array.layout.stripe_unit == 0) array.layout.stripe_unit = own.stripe_unit;
  array.cache.destage_depth =
      std::max(array.cache.destage_depth * array.layout.drives / own.drives, 1);
  array.speeds.clear();
  array.state = {};
  if (observation.bare_drive) array = {.layout = array.layout, .drive = array.drive};
  return array;
}

PhysicalModel::PhysicalModel(const array::ArrayModel& array,
                             std::span<const Observation> observations)
    : observations_(observations) {
  for (const Observation& observation : observations)
    profiles_.push_back(array::ProfileOf(AsObserved(array, observation), observation.workload));
}

std::vector<double> PhysicalModel::LogThroughputs(const array::ArrayModel& array) const {
  std::vector<double> logs;
  logs.reserve(observations_.size());
  for (size_t i = 0; i < observations_.size(); ++i) {
    logs.push_back(std::log(array::ClosedThroughput(AsObserved(array, observations_[i]),
                                                    observations_[i].workload, profiles_[i])));
  }
  return logs;
}

}  // namespace stripewise::calibration
