// Finds the entries of a list by name.

#ifndef STRIPEWISE_SNAPSHOT_NAME_INDEX_H_
#define STRIPEWISE_SNAPSHOT_NAME_INDEX_H_

#include <functional>
#include <map>
#include <string>
#include <string_view>

#include "google/protobuf/repeated_field.h"

namespace stripewise::snapshot {

// The list may grow meanwhile, by any means, but no entry may go or change its name.
template <typename Entry>
class NameIndex {
 public:
  explicit NameIndex(google::protobuf::RepeatedPtrField<Entry>* entries) : entries_(*entries) {}

  // The first entry of that name, or null.
  Entry* Find(std::string_view name) {
    if (scans_left_ > 0) {
      --scans_left_;
      for (Entry& entry : entries_) {
        if (entry.name() == name) return &entry;
      }
      return nullptr;
    }
    for (; indexed_ < entries_.size(); ++indexed_)
      by_name_.emplace(entries_[indexed_].name(), &entries_[indexed_]);
    const auto found = by_name_.find(name);
    return found == by_name_.end() ? nullptr : found->second;
  }

  Entry& FindOrAdd(std::string_view name) {
    if (Entry* known = Find(name)) return *known;
    Entry& added = *entries_.Add();
    added.set_name(std::string(name));
    return added;
  }

 private:
  google::protobuf::RepeatedPtrField<Entry>& entries_;
  // Building the map costs about this many scans, and most users look up only a name or two.
  int scans_left_ = 32;
  int indexed_ = 0;
  std::map<std::string, Entry*, std::less<>> by_name_;
};

}  // namespace stripewise::snapshot

#endif  // STRIPEWISE_SNAPSHOT_NAME_INDEX_H_
