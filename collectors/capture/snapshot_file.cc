#include "collectors/capture/snapshot_file.h"

#include <algorithm>
#include <cstddef>
#include <optional>
#include <set>
#include <string>

#include "base/status_macros.h"
#include "collectors/arrays/e_series.h"
#include "collectors/arrays/powervault.h"
#include "collectors/text/message_file.h"
#include "collectors/text/text.h"
#include "re2/re2.h"
#include "snapshot/counter_series.h"
#include "snapshot/entries.h"
#include "snapshot/validation.h"

namespace stripewise::collectors {
namespace {

constexpr char kVersionTag = '\x08';

// Found without parsing, since a newer file is likely to have fields that we do not know.
uint32_t PeekVersion(std::string_view bytes) {
  if (bytes.size() > 1 && bytes[0] == kVersionTag) return static_cast<unsigned char>(bytes[1]);
  uint32_t version = 0;
  RE2::PartialMatch({bytes.data(), bytes.size()}, R"(format_?[vV]ersion"?\s*:\s*"?(\d+))",
                    &version);
  return version;
}

absl::Status CheckVersion(const Source& source, uint32_t version) {
  if (version <= snapshot::kFormatVersion) return absl::OkStatus();
  return source.Unusable(0,
                         Concat("format_version is ", version, ", but this Stripewise reads up to ",
                                snapshot::kFormatVersion, "; use a newer Stripewise"));
}

template <typename Entries>
absl::Status CheckNames(const Source& source, std::string_view field, const Entries& entries) {
  std::set<std::string_view> names;
  for (const auto& entry : entries) {
    if (!names.insert(entry.name()).second) {
      return source.Fault(0, Concat(field, "[", names.size(), "].name: \"", entry.name(),
                                    "\" is used twice; give each a name of its own"));
    }
  }
  return absl::OkStatus();
}

}  // namespace

bool IsBinarySnapshot(std::string_view bytes) {
  // The tags of Snapshot's fields that can come first in one with data.
  if (bytes.empty()) return false;
  if (Contains("\x08\x12\x1a\x22\x2a\x32\x3a", bytes.substr(0, 1))) return true;
  // Those of controllers and counters are letters, so look for the tag of the entry's name too.
  const std::string_view start = bytes.substr(0, 5);
  const auto length_end =
      std::ranges::find_if(start.substr(1), [](char c) { return (c & 0x80) == 0; });
  return Contains("JR", bytes.substr(0, 1)) && start.end() - length_end > 1 &&
         length_end[1] == '\x0a';
}

bool IsTextSnapshot(std::string_view text) {
  const bool is_json = Trim(text).starts_with('{');
  const int top_level = is_json ? 1 : 0;
  int depth = 0;
  for (size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '#') {
      at = std::min(text.find('\n', at), text.size());
    } else if (c == '{' || c == '}') {
      depth += c == '{' ? 1 : -1;
    } else if (IsLetter(c)) {
      const size_t start = at;
      while (at < text.size() && (IsLetter(text[at]) || text[at] == '_')) ++at;
      const std::string_view word = text.substr(start, at - start);
      const size_t next = text.find_first_not_of(" \t\n\"", at--);
      const bool is_key = next != std::string_view::npos && Contains(":{<", text.substr(next, 1));
      if (depth != top_level) continue;
      if (is_key &&
          (word == "format_version" || word == "formatVersion" || word == "devices" ||
           word == "arrays" || word == "runs" || word == "warnings" || word == "caches")) {
        return true;
      }
      // Arrays have replies with a list of controllers too.
      if (is_key && (word == "controllers" || word == "counters"))
        return !IsPowerVault(text) && !IsESeries(text);
      if (is_key && !is_json && (word == "host_name" || word == "kernel_release")) return true;
      // In the text format, as opposed to prose, a word at the top level is always a key.
      if (!is_key && !is_json) return false;
    }
  }
  return false;
}

absl::StatusOr<v1::Snapshot> ReadSnapshot(const Source& source) {
  v1::Snapshot snapshot;
  const absl::Status parsed = ParseMessage(source.name, source.text, snapshot);
  RETURN_IF_ERROR(
      CheckVersion(source, parsed.ok() ? snapshot.format_version() : PeekVersion(source.text)));
  // Other messages, such as advice, share some field names with a snapshot.
  if (!parsed.ok()) return MarkUnusable(parsed);
  RETURN_IF_ERROR(source.CheckDeviceCount(0, snapshot::EntryCount(snapshot)));
  if (const std::optional<snapshot::Fault> fault = snapshot::FindFault(snapshot))
    return source.Fault(0, Concat(fault->path, ": ", fault->problem));
  RETURN_IF_ERROR(CheckNames(source, "devices", snapshot.devices()));
  RETURN_IF_ERROR(CheckNames(source, "arrays", snapshot.arrays()));
  RETURN_IF_ERROR(CheckNames(source, "caches", snapshot.caches()));
  RETURN_IF_ERROR(CheckNames(source, "controllers", snapshot.controllers()));
  if (const absl::Status status = snapshot::CheckCounters(snapshot.counters(), "counters");
      !status.ok())
    return source.Fault(0, std::string(status.message()));
  return snapshot;
}

}  // namespace stripewise::collectors
