#include "snapshot/pool_totals.h"

#include <algorithm>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "base/strings.h"
#include "snapshot/device_names.h"
#include "snapshot/entries.h"
#include "snapshot/partitions.h"
#include "snapshot/sample_rules.h"

namespace stripewise::snapshot {
namespace {

using Names = std::vector<std::string>;

// zpool iostat repeats the I/O that the kernel counts, without its busy time. An interval goes for
// all drives or for none, so that they stay in step.
void PreferKernelCounters(const std::string& pool, const Names& names, v1::Snapshot& snapshot) {
  DeviceIndex devices(snapshot.mutable_devices());
  std::set<v1::Device*> drives;
  for (const std::string& name : names) {
    if (IsSampled(devices, name)) drives.insert(devices.Find(name));
  }
  if (drives.empty()) return;
  std::vector<bool> from_kernel((*drives.begin())->samples_size());
  for (const v1::Device* drive : drives) {
    if (std::cmp_not_equal(drive->samples_size(), from_kernel.size())) return;
    for (int at = 0; at < drive->samples_size(); ++at) {
      if (drive->samples(at).has_busy_fraction()) from_kernel[at] = true;
    }
  }
  if (std::ranges::count(from_kernel, true) == 0 || std::ranges::count(from_kernel, false) == 0)
    return;
  for (v1::Device* drive : drives) {
    google::protobuf::RepeatedPtrField<v1::Sample> kept;
    for (int at = 0; at < drive->samples_size(); ++at) {
      if (from_kernel[at]) kept.Add(std::move(*drive->mutable_samples(at)));
    }
    *drive->mutable_samples() = std::move(kept);
  }
  WarnOnce(Concat("left out zpool iostat's load on ", pool,
                  ", as the kernel's counters of its drives tell more"),
           snapshot);
}

// zpool iostat's row for a pool sums its drives' I/Os, so it must not pass for the pool's requests.
void DissolvePoolTotal(const v1::Device& total, const Names& drives, v1::Snapshot& snapshot) {
  DeviceIndex devices(snapshot.mutable_devices());
  const bool drives_sampled = std::ranges::any_of(drives, [&](const std::string& name) {
    return IsSampled(devices, name) || IsSampled(devices, DiskOf(name));
  });
  if (drives_sampled) return PreferKernelCounters(total.name(), drives, snapshot);
  WarnOnce(Concat("took the drives of ", total.name(),
                  " to share its operations evenly; \"zpool iostat -vl 5 13\" shows each drive"),
           snapshot);
  for (const std::string& name : drives) {
    v1::Device& drive = devices.FindOrAdd(name);
    for (const v1::Sample& sample : total.samples())
      *drive.add_samples() = ShareOf(sample, 1.0 / static_cast<double>(drives.size()));
  }
}

}  // namespace

void JoinPoolTotals(v1::Snapshot& snapshot) {
  auto& devices = *snapshot.mutable_devices();
  for (int at = devices.size() - 1; at >= 0; --at) {
    const std::string pool = devices[at].name();
    if (!Lists(devices[at].aliases(), PoolTotalAlias(pool))) continue;
    Names drives;
    for (const v1::Array& array : snapshot.arrays()) {
      if (array.name() != pool && !array.name().starts_with(Concat(pool, "/"))) continue;
      for (std::string& name : ActiveMembers(array)) drives.push_back(std::move(name));
    }
    if (drives.empty()) {
      WarnOnce(Concat("the operations of pool ", pool,
                      " are those of all its drives, not its requests; add \"zpool status -LP\""),
               snapshot);
    } else if (drives.size() == 1) {
      devices[at].clear_lower_devices();
    } else {
      const v1::Device total = std::move(devices[at]);
      devices.DeleteSubrange(at, 1);
      DissolvePoolTotal(total, drives, snapshot);
    }
  }
}

}  // namespace stripewise::snapshot
