#include "collectors/kernel/sysfs_tree.h"

#include <algorithm>
#include <array>

#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "collectors/text/text.h"
#include "snapshot/device_names.h"

namespace stripewise::collectors {
namespace {

constexpr auto kFolders =
    std::to_array<std::string_view>({"md", "queue", "dm", "bcache", "slaves", "holders", "device"});

// Paths have colons too, as in "pci0000:00/", "target3:0:0/" and "device:07/".
size_t FindSeparator(std::string_view line) {
  for (size_t at = line.find(':', 1); at != kNone; at = line.find(':', at + 1)) {
    const std::string_view after = line.substr(at + 1);
    const bool in_path = after.size() > 2 && IsDigit(after[0]) && after[2] == '/';
    if (IsLetter(line[at - 1]) && !in_path) return at;
  }
  return kNone;
}

}  // namespace

std::string FromSysfsName(std::string_view name) {
  std::string plain(name);
  std::ranges::replace(plain, '!', '/');
  return plain;
}

std::optional<SysfsLine> ParseSysfsLine(std::string_view line) {
  const size_t separator = FindSeparator(line);
  if (separator == kNone) return std::nullopt;
  const std::string path(line.substr(0, separator));
  if (!Contains(path, "/") || Contains(path, " ")) return std::nullopt;
  const std::vector<std::string> parts = absl::StrSplit(path, '/', absl::SkipEmpty());
  if (parts.size() < 2) return std::nullopt;
  SysfsLine parsed{
      .device = {}, .parent = {}, .attribute = {}, .value = Trim(line.substr(separator + 1))};

  auto rest =
      std::find_first_of(parts.begin() + 1, parts.end() - 1, kFolders.begin(), kFolders.end());
  const auto owner = rest - 1;
  if (*owner == "fs" && *rest == kCacheSet && parts.end() - rest > 2) {
    parsed.device = kCacheSet;
    parsed.attribute = Concat("bcache/", absl::StrJoin(rest + 2, parts.end(), "/"));
    return parsed;
  }
  parsed.device = FromSysfsName(*owner);
  const std::string above = owner == parts.begin() ? "" : FromSysfsName(*(owner - 1));
  if (above != "block" && !snapshot::IsKernelName(parsed.device)) return std::nullopt;
  if (snapshot::IsKernelName(above) && parsed.device.starts_with(above)) parsed.parent = above;
  parsed.attribute = absl::StrJoin(rest, parts.end(), "/");
  return parsed;
}

void SysfsDevice::Add(const SysfsLine& line, size_t line_number) {
  if (!line.parent.empty()) parent_ = line.parent;
  Value& value = values_.try_emplace(line.attribute, Value{line.value, {}, 0}).first->second;
  value.last = line.value;
  value.line = line_number;
}

std::string_view SysfsDevice::Text(std::string_view attribute) const {
  return Has(attribute) ? values_.find(attribute)->second.last : "";
}

std::string_view SysfsDevice::FirstText(std::string_view attribute) const {
  return Has(attribute) ? values_.find(attribute)->second.first : "";
}

size_t SysfsDevice::Line(std::string_view attribute) const {
  return Has(attribute) ? values_.find(attribute)->second.line : 0;
}

std::vector<std::string> SysfsDevice::NamesAfter(std::string_view prefix) const {
  std::vector<std::string> names;
  for (auto entry = values_.lower_bound(prefix);
       entry != values_.end() && entry->first.starts_with(prefix); ++entry) {
    const std::string rest = entry->first.substr(prefix.size());
    const std::string name = rest.substr(0, rest.find('/'));
    if (!name.empty() && (names.empty() || names.back() != name)) names.push_back(name);
  }
  return names;
}

absl::Status SysfsDevice::Unreadable(const Source& source, std::string_view attribute) const {
  return source.Fault(Line(attribute), Concat("cannot read \"", Text(attribute), "\" as ",
                                              attribute, "; capture it again with grep -r"));
}

}  // namespace stripewise::collectors
