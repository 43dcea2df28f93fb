// How a snapshot's devices are stacked: partitions on disks, and mappers and caches on others.

#ifndef STRIPEWISE_ADVISOR_TOPOLOGY_DEVICE_GRAPH_H_
#define STRIPEWISE_ADVISOR_TOPOLOGY_DEVICE_GRAPH_H_

#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::topology {

// Points into the snapshot, which must outlive it. Loops in the stack are harmless.
class DeviceGraph {
 public:
  using Names = absl::flat_hash_set<std::string>;

  explicit DeviceGraph(const v1::Snapshot& snapshot);

  // By name or alias. Null if there is none.
  const v1::Device* Find(const std::string& name) const;
  const v1::Array* FindArray(const std::string& name) const;

  // Also of a name that only an array's list of members has.
  v1::DeviceKind KindOf(const std::string& name) const;
  bool IsSampled(const std::string& name) const;

  // The device, and then each that gets all of its I/O, down to an array or a drive.
  std::vector<std::string> Chain(const std::string& name) const;

  // The array in that chain, or else the lowest device with samples: it shows all that the drive
  // does.
  std::string Base(const std::string& name) const;

  // The device and all that its I/O can reach, through arrays too.
  Names Reach(const std::string& name) const;

  std::vector<const v1::HostCache*> CachesBefore(const v1::Array& array) const;
  std::vector<const v1::Device*> PartitionsOf(const std::string& name) const;
  // Those with samples that pass their requests straight to this device.
  std::vector<const v1::Device*> VolumesOn(const std::string& name) const;
  // Null if there is none.
  const v1::MeasuredController* FindController(const std::string& name) const;
  // The stripe unit of a stripe that has this array as a member. Otherwise 0.
  std::uint32_t StripeUnitAbove(const std::string& name) const;
  bool IsCache(const std::string& name) const { return caches_.contains(name); }

 private:
  std::string OwnName(const std::string& name) const;
  std::string NextBelow(const std::string& name) const;

  const v1::Snapshot& snapshot_;
  absl::flat_hash_map<std::string, const v1::Device*> devices_;
  absl::flat_hash_map<std::string, const v1::Array*> arrays_;
  absl::flat_hash_map<std::string, const v1::HostCache*> caches_;
  absl::flat_hash_map<std::string, std::vector<const v1::Device*>> partitions_;
  absl::flat_hash_map<std::string, std::vector<const v1::Device*>> volumes_;
  // The empty name is the one that serves arrays without an owner.
  absl::flat_hash_map<std::string, const v1::MeasuredController*> controllers_;
  absl::flat_hash_map<std::string, std::uint32_t> units_above_;
  // What each of the snapshot's caches is in front of.
  std::vector<Names> behind_caches_;
};

}  // namespace stripewise::topology

#endif  // STRIPEWISE_ADVISOR_TOPOLOGY_DEVICE_GRAPH_H_
