#include "snapshot/partitions.h"

#include <algorithm>
#include <cstddef>
#include <functional>
#include <set>
#include <string>

#include "base/strings.h"

namespace stripewise::snapshot {

std::string_view DiskOf(std::string_view name) {
  const size_t number = name.find_last_not_of("0123456789") + 1;
  if (number < 3 || number == name.size()) return name;
  const std::string_view stem = name.substr(0, number);
  if (stem.ends_with('p') && IsDigit(stem[number - 2])) return stem.substr(0, number - 1);
  for (const std::string_view family : {"sd", "hd", "vd", "xvd", "dasd"}) {
    if (stem.starts_with(family) && stem != family && std::ranges::all_of(stem, IsLetter))
      return stem;
  }
  return name;
}

void LinkPartitions(v1::Snapshot& snapshot) {
  std::set<std::string, std::less<>> devices;
  std::set<std::string, std::less<>> in_use;
  for (const v1::Device& device : snapshot.devices()) devices.insert(device.name());
  const auto note = [&](const std::string& name) {
    if (DiskOf(name) != name) in_use.insert(name);
  };
  for (const v1::Array& array : snapshot.arrays()) {
    for (const v1::Member& member : array.members()) note(member.name());
  }
  for (const v1::Device& device : snapshot.devices())
    std::ranges::for_each(device.lower_devices(), note);
  for (const v1::HostCache& cache : snapshot.caches()) {
    std::ranges::for_each(cache.backing_devices(), note);
    std::ranges::for_each(cache.cache_devices(), note);
  }
  for (const std::string& name : in_use) {
    if (devices.insert(name).second) snapshot.add_devices()->set_name(name);
  }
  for (v1::Device& device : *snapshot.mutable_devices()) {
    const std::string_view disk = DiskOf(device.name());
    if (!device.parent().empty() || disk == device.name()) continue;
    if (devices.contains(disk) || in_use.contains(device.name()))
      device.set_parent(std::string(disk));
  }
}

}  // namespace stripewise::snapshot
