#include "advisor/system/volumes.h"

#include <algorithm>

#include "advisor/evidence/activity.h"

namespace stripewise::system {

std::vector<v1::VolumeShare> VolumeShares(const topology::Target& target,
                                          const Processor* processor) {
  const WorkMeter meter(target.array);
  std::vector<Work> works;
  Work all;
  for (const v1::Device* volume : target.volumes) {
    // One that spans several arrays is taken to use them alike.
    all += works.emplace_back(meter.Of(evidence::MeanSample(*volume)) *
                              (1.0 / volume->lower_devices_size()));
  }
  const double load_cores = processor == nullptr ? 0 : processor->LoadCores();
  std::vector<v1::VolumeShare> shares;
  for (size_t i = 0; i < works.size() && all.drive_ios > 0; ++i) {
    v1::VolumeShare& share = shares.emplace_back();
    share.set_name(target.volumes[i]->name());
    share.set_array(target.array.name());
    share.set_iops(works[i].requests());
    share.set_drive_fraction(works[i].drive_ios / all.drive_ios);
    if (load_cores > 0 && processor->costs)
      share.set_processor_fraction(
          std::clamp(processor->costs->CostOf(works[i]).value / load_cores, 0.0, 1.0));
  }
  std::ranges::stable_sort(shares, std::greater(), &v1::VolumeShare::drive_fraction);
  return shares;
}

}  // namespace stripewise::system
