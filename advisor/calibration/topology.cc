#include "advisor/calibration/topology.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "advisor/calibration/activity.h"
#include "advisor/messages/array_messages.h"
#include "advisor/messages/validation.h"
#include "base/status_macros.h"

namespace stripewise::calibration {
namespace {

using messages::ElementPath;
using messages::FieldError;
using DeviceIndex = absl::flat_hash_map<std::string, const v1::Device*>;
using Names = absl::flat_hash_set<std::string>;

const v1::Device* Find(const DeviceIndex& devices, const std::string& name) {
  const auto found = devices.find(name);
  return found == devices.end() ? nullptr : found->second;
}

bool IsSoftwareArray(const std::string& name) { return absl::StartsWith(name, "md"); }

// These only pass requests on, or serve them from memory.
bool IsVirtual(const std::string& name) {
  return std::ranges::any_of(std::array{"dm-", "loop", "ram", "zram", "sr", "fd"},
                             [&](const char* prefix) { return absl::StartsWith(name, prefix); });
}

// A partition's disk shows all that the drive does, so its counters are the ones to use.
std::string DriveName(const DeviceIndex& devices, const std::string& member) {
  const v1::Device* device = Find(devices, member);
  if (device == nullptr || device->parent().empty()) return member;
  const v1::Device* disk = Find(devices, device->parent());
  const bool disk_shows_more =
      device->samples().empty() || (disk != nullptr && !disk->samples().empty());
  return disk_shows_more ? device->parent() : member;
}

void Attach(const v1::Snapshot& snapshot, const DeviceIndex& devices, Target& target) {
  const std::string& name = target.array.name();
  target.device = Find(devices, name);
  for (const v1::Member& member : target.array.members()) {
    if (member.role() > v1::Member::ROLE_ACTIVE) continue;
    target.drive_names.push_back(DriveName(devices, member.name()));
  }
  if (target.array.drive_count() == 0) target.array.set_drive_count(target.drive_names.size());
  if (target.array.level() == v1::RAID_LEVEL_SINGLE && target.drive_names.empty()) {
    target.drive_names.push_back(name);
    target.array.set_drive_count(1);
  }
  for (const std::string& drive : target.drive_names) {
    if (const v1::Device* device = Find(devices, drive)) target.drives.push_back(device);
  }
  for (const v1::Run& run : snapshot.runs()) {
    if (run.target() == name || (run.target().empty() && name == kUnnamedArray))
      target.runs.push_back(&run);
  }
}

v1::Array Unlisted(const std::string& name) {
  v1::Array array;
  array.set_name(name);
  if (!IsSoftwareArray(name) && name != kUnnamedArray) array.set_level(v1::RAID_LEVEL_SINGLE);
  return array;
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
std::vector<v1::Array> Candidates(const v1::Snapshot& snapshot, const DeviceIndex& devices) {
  std::vector<v1::Array> arrays(snapshot.arrays().begin(), snapshot.arrays().end());
  Names covered;
  for (const v1::Array& array : arrays) {
    covered.insert(array.name());
    for (const v1::Member& member : array.members())
      covered.insert(DriveName(devices, member.name()));
  }
  for (const v1::Run& run : snapshot.runs()) {
    const std::string name = run.target().empty() ? kUnnamedArray : run.target();
    if (!covered.insert(name).second) continue;
    arrays.push_back(Unlisted(name));
    arrays.back().MergeFrom(CommonestLayout(snapshot, run.target()));
  }
  std::vector<v1::Array> virtual_devices;
  for (const v1::Device& device : snapshot.devices()) {
    const v1::Device* parent = Find(devices, device.parent());
    if (covered.contains(device.name()) || (parent != nullptr && !parent->samples().empty()))
      continue;
    if (device.samples().empty() && !messages::HasTiming(device.drive())) continue;
    (IsVirtual(device.name()) ? virtual_devices : arrays).push_back(Unlisted(device.name()));
  }
  return arrays.empty() ? virtual_devices : arrays;
}

bool StatesLayout(const v1::Array& stated) {
  return stated.level() != v1::RAID_LEVEL_UNSPECIFIED || stated.drive_count() > 0 ||
         !stated.members().empty();
}

// Narrows the candidates to those that the user's statement is about.
absl::Status Select(const v1::Array& stated, const DeviceIndex& devices,
                    std::vector<v1::Array>& arrays) {
  const auto names = [&] {
    return absl::StrJoin(
        arrays, ", ", [](std::string* out, const v1::Array& array) { out->append(array.name()); });
  };
  if (!stated.name().empty()) {
    const auto named = std::ranges::find(arrays, stated.name(), &v1::Array::name);
    if (named == arrays.end() && !devices.contains(stated.name()) && stated.members().empty()) {
      return FieldError("stated.name", "nothing is named \"", stated.name(), "\"; the files show ",
                        names());
    }
    arrays = {named != arrays.end() ? *named : Unlisted(stated.name())};
    return absl::OkStatus();
  }
  if (!StatesLayout(stated) || stated.level() == v1::RAID_LEVEL_SINGLE) return absl::OkStatus();

  const auto is_lone = [](const v1::Array& array) {
    return array.level() == v1::RAID_LEVEL_SINGLE;
  };
  if (!std::ranges::all_of(arrays, is_lone)) {
    std::erase_if(arrays, is_lone);
  } else if (!stated.members().empty() || arrays.size() > 1) {
    if (stated.members().empty() && arrays.size() != stated.drive_count()) {
      return FieldError("stated.members", "the files do not say which of ", names(),
                        " form the array; name them with --members, or name a volume with --array");
    }
    v1::Array joined = Unlisted(kUnnamedArray);
    for (const v1::Array& drive : arrays) joined.add_members()->set_name(drive.name());
    arrays = {joined};
  }
  if (arrays.size() == 1) return absl::OkStatus();
  return FieldError("stated.name", "the layout could be that of ", names(),
                    "; choose with --array");
}

void LayOver(const v1::Array& stated, v1::Array& array) {
  if (!stated.members().empty()) {
    array.clear_members();
    array.clear_drive_count();
  }
  // A lone device that is said to have several drives is a volume, and its level is no longer
  // known.
  if (array.level() == v1::RAID_LEVEL_SINGLE &&
      (stated.drive_count() > 1 || stated.members_size() > 1))
    array.clear_level();
  array.MergeFrom(stated);
  if (stated.maintenance() == v1::MAINTENANCE_REBUILD && array.failed_drive_count() == 0)
    array.set_failed_drive_count(1);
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

absl::Status CheckStatedMembers(const v1::Snapshot& snapshot, const DeviceIndex& devices,
                                const v1::Array& stated) {
  Names seen;
  for (int i = 0; i < stated.members_size(); ++i) {
    const std::string& name = stated.members(i).name();
    const std::string path = ElementPath("stated.members", i);
    if (!seen.insert(name).second) return FieldError(path, "\"", name, "\" is named twice");
    const bool in_a_run = std::ranges::any_of(snapshot.runs(), [&](const v1::Run& run) {
      return std::ranges::count(run.devices(), name, &v1::Device::name) > 0;
    });
    if (!devices.contains(name) && !in_a_run)
      return FieldError(path, "the files show no device named \"", name, "\"");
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
  return absl::OkStatus();
}

}  // namespace

bool RanOn(const v1::Run& run, const v1::Array& layout) {
  return run.array().level() == v1::RAID_LEVEL_UNSPECIFIED ||
         LayoutKey(run.array()) == LayoutKey(layout);
}

absl::StatusOr<std::vector<Target>> FindTargets(const v1::Snapshot& snapshot,
                                                const v1::Array& stated) {
  RETURN_IF_ERROR(messages::CheckArray(stated, "stated"));
  RETURN_IF_ERROR(CheckSnapshot(snapshot));
  DeviceIndex devices;
  for (const v1::Device& device : snapshot.devices()) devices[device.name()] = &device;
  RETURN_IF_ERROR(CheckStatedMembers(snapshot, devices, stated));
  std::vector<v1::Array> arrays = Candidates(snapshot, devices);
  if (arrays.empty())
    return FieldError("snapshot",
                      "has no arrays, samples or runs; capture some with \"iostat -x 5 12\"");
  RETURN_IF_ERROR(Select(stated, devices, arrays));

  std::vector<Target> targets;
  for (v1::Array& array : arrays) {
    Target& target = targets.emplace_back(Target{.array = array, .collected_layout = array});
    LayOver(stated, target.array);
    Attach(snapshot, devices, target);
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
  const bool members_missing = std::ranges::any_of(targets, [](const Target& target) {
    return IsSoftwareArray(target.array.name()) && target.array.members().empty();
  });
  for (Target& target : targets)
    target.may_be_member = members_missing && target.array.level() == v1::RAID_LEVEL_SINGLE;
  return targets;
}

absl::StatusOr<const Target*> OnlyMeasured(const std::vector<Target>& targets) {
  const bool any_runs =
      std::ranges::any_of(targets, [](const Target& target) { return !target.runs.empty(); });
  std::vector<const Target*> measured;
  for (const Target& target : targets) {
    const bool loaded = (target.device != nullptr && WasLoaded(target.device)) ||
                        std::ranges::any_of(target.drives, WasLoaded);
    if (any_runs ? !target.runs.empty() : loaded) measured.push_back(&target);
  }
  if (measured.size() <= 1) return measured.empty() ? targets.data() : measured[0];
  const auto name = [](std::string* out, const Target* target) {
    out->append(target->array.name());
  };
  return FieldError("stated.name", "the files measure ", absl::StrJoin(measured, ", ", name),
                    "; choose with --array");
}

}  // namespace stripewise::calibration
