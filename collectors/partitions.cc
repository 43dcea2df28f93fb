#include "collectors/partitions.h"

#include <algorithm>
#include <cstddef>
#include <functional>
#include <set>
#include <string>

#include "collectors/text.h"

namespace stripewise::collectors {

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
  std::set<std::string, std::less<>> members;
  for (const v1::Device& device : snapshot.devices()) devices.insert(device.name());
  for (const v1::Array& array : snapshot.arrays()) {
    for (const v1::Member& member : array.members()) {
      if (DiskOf(member.name()) == member.name()) continue;
      members.insert(member.name());
      if (devices.insert(member.name()).second) snapshot.add_devices()->set_name(member.name());
    }
  }
  for (v1::Device& device : *snapshot.mutable_devices()) {
    const std::string_view disk = DiskOf(device.name());
    if (!device.parent().empty() || disk == device.name()) continue;
    if (devices.contains(disk) || members.contains(device.name()))
      device.set_parent(std::string(disk));
  }
}

}  // namespace stripewise::collectors
