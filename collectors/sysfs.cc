#include "collectors/sysfs.h"

#include <algorithm>
#include <functional>
#include <initializer_list>
#include <map>
#include <string>
#include <string_view>
#include <system_error>

#include "collectors/message_file.h"
#include "collectors/text.h"

namespace stripewise::collectors {
namespace {

namespace fs = std::filesystem;

std::string ReadAttribute(const fs::path& path) {
  return Lower(Trim(ReadFile(path.string()).value_or("")));
}

bool StartsWithAny(std::string_view text, std::initializer_list<std::string_view> prefixes) {
  return std::ranges::any_of(prefixes, [text](auto prefix) { return text.starts_with(prefix); });
}

// Virtual disks claim to rotate whatever is behind them, and md, dm and loop devices are no drives.
v1::DriveKind KindOf(const fs::path& disk) {
  const std::string name = disk.filename().string();
  if (name.starts_with("nvme")) return v1::DRIVE_KIND_NVME;
  if (!StartsWithAny(name, {"sd", "hd", "mmcblk"})) return v1::DRIVE_KIND_UNSPECIFIED;
  const std::string rotational = ReadAttribute(disk / "queue/rotational");
  if (rotational == "0") return v1::DRIVE_KIND_SSD;
  const bool is_virtual =
      StartsWithAny(ReadAttribute(disk / "device/vendor"), {"qemu", "vmware", "msft", "google"}) ||
      StartsWithAny(ReadAttribute(disk / "device/model"), {"qemu", "vbox", "vmware", "virtual"});
  return rotational == "1" && !is_virtual ? v1::DRIVE_KIND_HDD : v1::DRIVE_KIND_UNSPECIFIED;
}

// sysfs spells "cciss/c0d0" as "cciss!c0d0".
std::string DeviceName(const fs::path& folder) {
  std::string name = folder.filename().string();
  std::ranges::replace(name, '!', '/');
  return name;
}

void ForEachEntry(const fs::path& folder, const std::function<void(const fs::path&)>& visit) {
  std::error_code error;
  for (fs::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    visit(entry->path());
  }
}

}  // namespace

void DescribeFromSysfs(const fs::path& sys_block, v1::Snapshot& snapshot) {
  std::map<std::string, v1::Device*> devices;
  for (v1::Device& device : *snapshot.mutable_devices()) devices[device.name()] = &device;
  ForEachEntry(sys_block, [&](const fs::path& disk) {
    const v1::DriveKind kind = KindOf(disk);
    const auto found = devices.find(DeviceName(disk));
    if (found != devices.end() && kind != v1::DRIVE_KIND_UNSPECIFIED) {
      found->second->mutable_drive()->set_kind(kind);
    }
    ForEachEntry(disk, [&](const fs::path& entry) {
      const auto partition = devices.find(DeviceName(entry));
      if (partition != devices.end()) partition->second->set_parent(DeviceName(disk));
    });
  });
}

}  // namespace stripewise::collectors
