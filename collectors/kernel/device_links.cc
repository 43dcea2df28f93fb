#include "collectors/kernel/device_links.h"

#include <optional>
#include <string>

#include "base/status_macros.h"
#include "collectors/text/text.h"
#include "snapshot/device_names.h"
#include "snapshot/entries.h"

namespace stripewise::collectors {
namespace {

constexpr std::string_view kArrow = " -> ../";

struct Link {
  std::string alias;
  std::string_view device;
};

// "lrwxrwxrwx 1 root root 9 Jan 5 10:00 wwn-0x5000c500a1b2c3d4 -> ../../sda"
std::optional<Link> ParseLink(std::string_view line) {
  const size_t arrow = line.find(kArrow);
  if (arrow == std::string_view::npos) return std::nullopt;
  const std::string_view before = Trim(line.substr(0, arrow));
  const std::string_view device = line.substr(line.rfind('/') + 1);
  const std::string alias = snapshot::PlainName(before.substr(before.find_last_of(" \t") + 1));
  if (!snapshot::IsKernelName(device) || alias.empty() || snapshot::IsKernelName(alias))
    return std::nullopt;
  return Link{.alias = alias, .device = device};
}

}  // namespace

bool IsDeviceLinks(std::string_view text) {
  if (!Contains(text, kArrow)) return false;
  for (LineCursor cursor(text); cursor.Next();) {
    if (ParseLink(cursor.line())) return true;
  }
  return false;
}

absl::StatusOr<v1::Snapshot> ReadDeviceLinks(const Source& source) {
  v1::Snapshot snapshot;
  snapshot::DeviceIndex devices(snapshot.mutable_devices());
  for (LineCursor cursor(source.text); cursor.Next();) {
    if (const std::optional<Link> link = ParseLink(cursor.line()))
      snapshot::AddOnce(link->alias, *devices.FindOrAdd(link->device).mutable_aliases());
    RETURN_IF_ERROR(source.CheckDeviceCount(cursor.number(), snapshot.devices_size()));
  }
  return snapshot;
}

}  // namespace stripewise::collectors
