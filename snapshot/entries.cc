#include "snapshot/entries.h"

namespace stripewise::snapshot {

size_t EntryCount(const v1::Snapshot& snapshot) {
  int members = 0;
  for (const v1::Array& array : snapshot.arrays()) members += array.members_size();
  // Both controllers of a pair may have a series of counters for one device.
  return std::max({snapshot.devices_size(), snapshot.arrays_size(), members, snapshot.caches_size(),
                   snapshot.controllers_size(), snapshot.counters_size() / 2});
}

bool IsSampled(DeviceIndex& devices, std::string_view name) {
  const v1::Device* device = devices.Find(name);
  return device != nullptr && !device->samples().empty();
}

std::vector<std::string> ActiveMembers(const v1::Array& array) {
  std::vector<std::string> names;
  for (const v1::Member& member : array.members()) {
    if (member.role() <= v1::Member::ROLE_ACTIVE) names.push_back(member.name());
  }
  return names;
}

}  // namespace stripewise::snapshot
