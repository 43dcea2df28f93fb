#include "snapshot/period.h"

#include <algorithm>

namespace stripewise::snapshot {

bool KeepOnly(const Period& period, v1::Snapshot& snapshot) {
  const auto outside = [&](const v1::Sample& sample) {
    return !sample.has_end_unix_seconds() ||
           !period.Holds(sample.end_unix_seconds(), sample.duration_seconds());
  };
  bool any_left = false;
  for (v1::Device& device : *snapshot.mutable_devices()) {
    auto& samples = *device.mutable_samples();
    samples.erase(std::remove_if(samples.begin(), samples.end(), outside), samples.end());
    any_left = any_left || !samples.empty();
  }
  for (v1::MeasuredController& controller : *snapshot.mutable_controllers()) {
    auto& samples = *controller.mutable_samples();
    samples.erase(std::remove_if(samples.begin(), samples.end(), outside), samples.end());
    any_left = any_left || !samples.empty();
  }
  return any_left;
}

}  // namespace stripewise::snapshot
