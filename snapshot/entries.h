// Finds, adds and renames the named entries of a snapshot.

#ifndef STRIPEWISE_SNAPSHOT_ENTRIES_H_
#define STRIPEWISE_SNAPSHOT_ENTRIES_H_

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "snapshot/name_index.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::snapshot {

using DeviceIndex = NameIndex<v1::Device>;
using NameList = google::protobuf::RepeatedPtrField<std::string>;

inline bool Lists(const NameList& names, std::string_view name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

inline void AddOnce(std::string_view name, NameList& names) {
  if (!Lists(names, name)) names.Add(std::string(name));
}

inline void WarnOnce(std::string_view message, v1::Snapshot& snapshot) {
  AddOnce(message, *snapshot.mutable_warnings());
}

// The devices, or the arrays, their members, the caches or the controllers if there are more of
// those.
size_t EntryCount(const v1::Snapshot& snapshot);

bool IsSampled(DeviceIndex& devices, std::string_view name);

// The members that are at work, or whose role is not known.
std::vector<std::string> ActiveMembers(const v1::Array& array);

}  // namespace stripewise::snapshot

#endif  // STRIPEWISE_SNAPSHOT_ENTRIES_H_
