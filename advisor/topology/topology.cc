#include "advisor/topology/topology.h"

#include <algorithm>
#include <iterator>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "advisor/messages/array_messages.h"
#include "advisor/messages/stack_messages.h"
#include "advisor/topology/device_graph.h"
#include "advisor/topology/nested_arrays.h"
#include "advisor/topology/pools.h"
#include "advisor/topology/stated.h"
#include "base/interruption.h"
#include "base/status_macros.h"
#include "snapshot/device_kind.h"
#include "snapshot/device_names.h"
#include "snapshot/members.h"
#include "snapshot/validation.h"

namespace stripewise::topology {
namespace {

using snapshot::ElementPath;
using snapshot::FieldError;
using Names = DeviceGraph::Names;

// These only pass requests on, or serve them from memory.
bool IsVirtual(const v1::Device& device, const Names& lower_devices) {
  const v1::DeviceKind kind = snapshot::KindOf(device);
  return kind == v1::DEVICE_KIND_STACKED || kind == v1::DEVICE_KIND_VIRTUAL ||
         !device.lower_devices().empty() ||
         (snapshot::MayBeLogicalVolume(device) && !lower_devices.contains(device.name()));
}

// A run on a logical volume measures what is under it, unless a cache is in between.
std::string TargetOf(const v1::Run& run, const DeviceGraph& graph) {
  if (run.target().empty()) return kUnnamedArray;
  const v1::Device* device = graph.Find(run.target());
  const bool cached = std::ranges::any_of(
      graph.Chain(run.target()), [&](const std::string& each) { return graph.IsCache(each); });
  const bool stacked = device != nullptr && !device->lower_devices().empty();
  return stacked && !cached ? graph.Base(run.target()) : run.target();
}

using snapshot::IsActive;

// How many of the arrays each drive serves.
using DriveUsers = absl::flat_hash_map<std::string, int>;

DriveUsers CountUsers(const std::vector<v1::Array>& arrays, const DeviceGraph& graph) {
  DriveUsers users;
  for (const v1::Array& array : arrays) {
    Names drives;
    for (const v1::Member& member : array.members()) {
      if (IsActive(member)) drives.insert(graph.Base(member.name()));
    }
    for (const std::string& drive : drives) ++users[drive];
  }
  return users;
}

void AttachDrives(const DeviceGraph& graph, const DriveUsers& users, Target& target) {
  v1::Array& array = target.array;
  const bool has_own_load = graph.IsSampled(array.name()) || !target.runs.empty();
  bool shares_drives = false;
  for (const v1::Member& member : array.members()) {
    if (!IsActive(member)) continue;
    const std::string drive = graph.Base(member.name());
    const bool shared = users.contains(drive) && users.at(drive) > 1;
    shares_drives = shares_drives || shared;
    // Its load would be worked out from the drive's, which is the other arrays' too.
    const bool own_part_only = shared && !has_own_load && graph.IsSampled(drive);
    target.drive_names.push_back(own_part_only ? graph.Chain(member.name())[0] : drive);
  }
  if (array.drive_count() == 0) array.set_drive_count(target.drive_names.size());
  if (array.level() == v1::RAID_LEVEL_SINGLE && target.drive_names.empty()) {
    target.drive_names.push_back(array.name());
    array.set_drive_count(1);
  }
  for (const std::string& drive : target.drive_names) {
    if (const v1::Device* device = graph.Find(drive)) target.drives.push_back(device);
  }
  if (target.drives.empty() || shares_drives || array.drive().has_capacity_bytes()) return;
  const auto capacity = [](const v1::Device* device) { return device->drive().capacity_bytes(); };
  if (const double least = capacity(std::ranges::min(target.drives, {}, capacity)); least > 0)
    array.mutable_drive()->set_capacity_bytes(least);
}

// Snapshots of release 0.1.0, and captures without a layout, do not name their stack.
void NameInferredStack(Target& target) {
  v1::Array& array = target.array;
  if (messages::StackOf(array) == v1::STACK_UNSPECIFIED) {
    if (target.stack == Stack::kRaidCard) array.set_stack(v1::STACK_HARDWARE);
    if (target.stack == Stack::kMd && array.level() != v1::RAID_LEVEL_SPREAD)
      array.set_stack(v1::STACK_MD);
    const bool md_level =
        array.level() >= v1::RAID_LEVEL_RAID5 && array.level() <= v1::RAID_LEVEL_RAID60;
    if (target.stack == Stack::kZfs && !md_level) array.set_stack(v1::STACK_ZFS);
  }
  if (messages::StackOf(array) == v1::STACK_ZFS) array.set_stack(v1::STACK_ZFS);
  // mdadm cannot change what the user says is not md.
  if (target.stack == Stack::kMd && messages::StackOf(array) != v1::STACK_MD)
    target.stack = Stack::kUnknown;
}

void AttachStack(const DeviceGraph& graph, Target& target) {
  const v1::Array& array = target.array;
  std::vector<std::string> names = {array.name()};
  if (target.device != nullptr)
    names.insert(names.end(), target.device->aliases().begin(), target.device->aliases().end());
  for (const std::string& name : names) {
    if (snapshot::KindByName(name) == v1::DEVICE_KIND_CONTROLLER_VOLUME) target.volume = name;
  }
  // Snapshots of release 0.1.0 show a pool only by the ARC in front of it.
  const bool is_pool = target.collected_layout.stack() == v1::STACK_ZFS ||
                       std::ranges::any_of(target.caches, [&](const v1::HostCache* cache) {
                         return cache->name() == "arc" &&
                                std::ranges::count(cache->backing_devices(), array.name()) > 0;
                       });
  if (!target.volume.empty()) target.stack = Stack::kRaidCard;
  if (target.kind == v1::DEVICE_KIND_SOFTWARE_ARRAY) target.stack = Stack::kMd;
  if (is_pool) target.stack = Stack::kZfs;
  NameInferredStack(target);

  target.stripe_unit_above = graph.StripeUnitAbove(array.name());
  // Flattened from md arrays, which commands would have to name one by one.
  const v1::Array* listed = graph.FindArray(array.name());
  if (listed != nullptr && listed->level() != target.collected_layout.level()) {
    target.stack = Stack::kUnknown;
    target.stripe_unit_above = listed->stripe_unit_bytes();
  }
  target.partitions = graph.PartitionsOf(array.name());
  for (const v1::Member& member : array.members()) {
    const v1::Device* device = graph.Find(member.name());
    if (device != nullptr && !device->parent().empty()) target.partitions.push_back(device);
  }
}

void AttachOwner(const DeviceGraph& graph, Target& target) {
  target.volumes = graph.VolumesOn(target.array.name());
  // Another host's devices are not this one's work.
  if (target.array.owner().empty() && !snapshot::HostOf(target.array.name()).empty()) return;
  target.owner = graph.FindController(target.array.owner());
  if (target.owner == nullptr || target.owner->partner().empty()) return;
  target.partner = graph.FindController(target.owner->partner());
  if (target.partner == target.owner) target.partner = nullptr;
  if (target.partner != nullptr && target.owner->failed()) std::swap(target.owner, target.partner);
}

void Attach(const v1::Snapshot& snapshot, const DeviceGraph& graph, const DriveUsers& users,
            Target& target) {
  const std::string& name = target.array.name();
  // A pool may be called what another device's alias is.
  const v1::Device* device = graph.Find(name);
  target.kind = graph.KindOf(name);
  target.device = device != nullptr && device->name() == name ? device : nullptr;
  for (const v1::Run& run : snapshot.runs()) {
    if (run.target() == name || TargetOf(run, graph) == name) target.runs.push_back(&run);
  }
  AttachDrives(graph, users, target);
  target.caches = graph.CachesBefore(target.array);
  AttachStack(graph, target);
  AttachOwner(graph, target);
  AttachPool(snapshot, graph, target);
}

// Whether it, or some of its drives, may be among the lone devices under other names.
bool MayHideAmongLoneDevices(const Target& target, const DeviceGraph& graph) {
  if (target.array.members().empty())
    return target.kind == v1::DEVICE_KIND_SOFTWARE_ARRAY || target.stack == Stack::kZfs;
  return std::ranges::any_of(target.drive_names, [&](const std::string& name) {
    return snapshot::IsPersistentName(name) || graph.KindOf(name) == v1::DEVICE_KIND_STACKED;
  });
}

bool HoldsACache(const v1::Snapshot& snapshot, const DeviceGraph& graph, const std::string& name) {
  return std::ranges::any_of(snapshot.caches(), [&](const v1::HostCache& cache) {
    return std::ranges::any_of(cache.cache_devices(),
                               [&](const std::string& each) { return graph.Base(each) == name; });
  });
}

// Notes what a lone device may be, besides one drive of its own.
void DoubtLoneDevices(const v1::Snapshot& snapshot, const DeviceGraph& graph,
                      const v1::Array& stated, std::vector<Target>& targets) {
  const bool members_missing = std::ranges::any_of(
      targets, [&](const Target& target) { return MayHideAmongLoneDevices(target, graph); });
  // A volume keeps the controller's name until the files match it to the kernel's.
  const bool volumes_missing =
      std::ranges::count(targets, v1::DEVICE_KIND_CONTROLLER_VOLUME, &Target::kind) > 0;
  const bool described = stated.level() != v1::RAID_LEVEL_UNSPECIFIED || stated.drive_count() > 0 ||
                         stated.has_drive();
  for (Target& target : targets) {
    if (target.array.level() != v1::RAID_LEVEL_SINGLE || !target.array.members().empty()) continue;
    target.may_be_member = members_missing && !HoldsACache(snapshot, graph, target.array.name());
    if (described || !target.runs.empty() || target.device == nullptr) continue;
    // Collectors give a controller's or a SAN's volume a model but no drive. Its busy time would
    // pass for a full disk's.
    const bool has_model = !target.device->identity().model().empty();
    if (!target.device->has_drive() && (has_model || volumes_missing)) target.array.clear_level();
  }
}

std::tuple<int, std::uint32_t, std::uint32_t, std::uint32_t, std::uint32_t> LayoutKey(
    const v1::Array& array) {
  return {array.level(), array.drive_count(), array.data_units(), array.parity_units(),
          array.stripe_unit_bytes()};
}

// Of those that the target's runs give themselves, as the rows of a table do.
v1::Array CommonestLayout(const v1::Snapshot& snapshot, const std::string& target) {
  absl::flat_hash_map<decltype(LayoutKey({})), int> counts;
  const v1::Array* commonest = &v1::Array::default_instance();
  int most = 0;
  for (const v1::Run& run : snapshot.runs()) {
    if (run.target() != target || !run.has_array()) continue;
    const int count = ++counts[LayoutKey(run.array())];
    if (count > most) commonest = &run.array();
    most = std::max(most, count);
  }
  v1::Array layout = *commonest;
  layout.clear_name();
  return layout;
}

// The arrays listed, then whatever else was measured and is no part of one.
std::vector<v1::Array> DrivesThatReportHealth(const v1::Snapshot& snapshot,
                                              const DeviceGraph& graph) {
  std::vector<v1::Array> drives;
  for (const v1::Device& device : snapshot.devices()) {
    if (device.identity().has_healthy() || !device.identity().defects().empty())
      drives.push_back(Unlisted(device.name(), graph));
  }
  return drives;
}

std::vector<v1::Array> Candidates(const v1::Snapshot& snapshot, const DeviceGraph& graph) {
  std::vector<v1::Array> arrays = CountedArrays(snapshot, graph);
  std::ranges::move(UnlistedPools(snapshot), std::back_inserter(arrays));
  Names covered;
  for (const v1::Array& array : snapshot.arrays()) covered.insert(array.name());
  for (const v1::Array& array : arrays) covered.merge(graph.Reach(array.name()));
  for (const v1::Run& run : snapshot.runs()) {
    const std::string name = TargetOf(run, graph);
    if (!covered.insert(name).second) continue;
    arrays.push_back(Unlisted(name, graph));
    arrays.back().MergeFrom(CommonestLayout(snapshot, run.target()));
  }
  Names lower_devices;
  for (const v1::Device& device : snapshot.devices())
    lower_devices.insert(device.lower_devices().begin(), device.lower_devices().end());
  std::vector<v1::Array> virtual_devices;
  for (const v1::Device& device : snapshot.devices()) {
    if (device.kind() == v1::DEVICE_KIND_DATASET || covered.contains(device.name()) ||
        graph.IsSampled(device.parent()))
      continue;
    if (device.samples().empty() && !messages::HasTiming(StatedDrive(device))) continue;
    // A volume is the only witness of drives that were not monitored.
    const bool only_witness =
        !device.lower_devices().empty() &&
        std::ranges::none_of(graph.Reach(device.name()), [&](const std::string& below) {
          return below != device.name() && graph.IsSampled(below);
        });
    (IsVirtual(device, lower_devices) && !only_witness ? virtual_devices : arrays)
        .push_back(Unlisted(device.name(), graph));
  }
  if (arrays.empty()) arrays = std::move(virtual_devices);
  return arrays.empty() ? DrivesThatReportHealth(snapshot, graph) : arrays;
}

absl::Status CheckOneKindOfDrive(const Target& target) {
  for (const v1::Run* run : target.runs) {
    const v1::DriveKind kind = run->array().drive().kind();
    const v1::DriveKind usual = target.collected_layout.drive().kind();
    if (kind != v1::DRIVE_KIND_UNSPECIFIED && usual != v1::DRIVE_KIND_UNSPECIFIED &&
        kind != usual) {
      return FieldError(
          run->name(),
          "has another drive_kind than the other runs; give each kind's runs by themselves");
    }
  }
  return absl::OkStatus();
}

absl::Status CheckSnapshot(const v1::Snapshot& snapshot) {
  Names names;
  for (int i = 0; i < snapshot.devices_size(); ++i) {
    const v1::Device& device = snapshot.devices(i);
    const std::string path = ElementPath("snapshot.devices", i);
    if (device.name().empty() || !names.insert(device.name()).second)
      return FieldError(path + ".name", "must be given, and unique");
    RETURN_IF_ERROR(messages::CheckDrive(device.drive(), path + ".drive"));
    RETURN_IF_ERROR(messages::CheckZfs(device.dataset(), path + ".dataset"));
  }
  names.clear();
  for (int i = 0; i < snapshot.arrays_size(); ++i) {
    const v1::Array& array = snapshot.arrays(i);
    const std::string path = ElementPath("snapshot.arrays", i);
    if (array.name().empty() || !names.insert(array.name()).second)
      return FieldError(path + ".name", "must be given, and unique");
    RETURN_IF_ERROR(messages::CheckArray(array, path));
    if (array.level() != v1::RAID_LEVEL_UNSPECIFIED && array.drive_count() > 0)
      RETURN_IF_ERROR(messages::ToLayout(array, path).status());
  }
  names.clear();
  for (int i = 0; i < snapshot.controllers_size(); ++i) {
    const std::string& name = snapshot.controllers(i).name();
    if (name.empty() || !names.insert(name).second)
      return FieldError(ElementPath("snapshot.controllers", i) + ".name",
                        "must be given, and unique");
  }
  return absl::OkStatus();
}

}  // namespace

v1::Drive StatedDrive(const v1::Device& device) {
  v1::Drive drive = device.drive();
  drive.clear_rotational_latency_seconds();
  if (messages::HasTiming(drive)) return device.drive();
  drive.set_kind(messages::ImpliedKind(device.drive()));
  return drive;
}

bool RanOn(const v1::Run& run, const v1::Array& layout) {
  return run.array().level() == v1::RAID_LEVEL_UNSPECIFIED ||
         LayoutKey(run.array()) == LayoutKey(layout);
}

absl::StatusOr<std::vector<Target>> FindTargets(const v1::Snapshot& snapshot,
                                                const v1::Array& stated) {
  RETURN_IF_ERROR(messages::CheckArray(stated, "stated"));
  RETURN_IF_ERROR(CheckSnapshot(snapshot));
  const DeviceGraph graph(snapshot);
  RETURN_IF_ERROR(CheckStatedMembers(snapshot, graph, stated));
  std::vector<v1::Array> arrays = Candidates(snapshot, graph);
  if (arrays.empty())
    return FieldError("snapshot",
                      "has no arrays, samples or runs; capture some with \"iostat -x 5 12\"");
  RETURN_IF_ERROR(Select(stated, graph, arrays));
  const DriveUsers users = CountUsers(arrays, graph);

  std::vector<Target> targets;
  targets.reserve(arrays.size());
  for (v1::Array& array : arrays) {
    Checkpoint();
    Target& target = targets.emplace_back(Target{.array = array, .collected_layout = array});
    LayOver(stated, target.array);
    Attach(snapshot, graph, users, target);
    RETURN_IF_ERROR(CheckOneKindOfDrive(target));
    const bool widened = !array.members().empty() && stated.members().empty() &&
                         array.drive_count() > 0 && stated.drive_count() > array.drive_count();
    if (widened ||
        (target.drive_names.size() > target.array.drive_count() && stated.drive_count() > 0)) {
      return FieldError("stated.drive_count", "is ", stated.drive_count(), ", but the files show ",
                        target.drive_names.size(), " drives in ", target.array.name());
    }
    if (StatesLayout(stated) && target.array.level() != v1::RAID_LEVEL_UNSPECIFIED &&
        target.array.drive_count() > 0) {
      RETURN_IF_ERROR(messages::ToLayout(target.array, "stated").status());
    }
  }
  DoubtLoneDevices(snapshot, graph, stated, targets);
  return targets;
}

absl::StatusOr<std::vector<Target>> UnchosenTargets(const v1::Snapshot& snapshot,
                                                    const v1::Array& stated,
                                                    const std::vector<Target>& chosen) {
  if (snapshot.controllers().empty() || stated.name().empty() || !stated.members().empty())
    return std::vector<Target>();
  ASSIGN_OR_RETURN(std::vector<Target> others, FindTargets(snapshot, {}));
  const Target& one = chosen[0];
  std::erase_if(others, [&](const Target& other) {
    return other.array.name() == one.array.name() ||
           std::ranges::count(one.drive_names, other.array.name()) > 0 ||
           std::ranges::count(other.drive_names, one.array.name()) > 0;
  });
  return others;
}

}  // namespace stripewise::topology
