// What each text, list and part of a Snapshot means, for whatever renames, merges, stores or
// anonymises one. A test fails when such a field is not in the table. A single number, flag or enum
// needs no entry: it is one value, which merging takes from the first source that has it and the
// history from the latest. A Sample's figures are in sample_rules.h.

#ifndef STRIPEWISE_SNAPSHOT_FIELD_RULES_H_
#define STRIPEWISE_SNAPSHOT_FIELD_RULES_H_

#include <cstdint>
#include <functional>
#include <string>

#include "google/protobuf/message.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::snapshot {

enum class Meaning : std::uint8_t {
  // Of a device, array or cache, or a reference to one. A list of them is a set.
  kName,
  // Of a controller, or a reference to one. A device may be called the same.
  kControllerName,
  // May quote a name, a host or a serial number. A list of them is a set.
  kText,
  // A host's name or a serial number.
  kSecret,
  // Facts that come one by one, from different sources.
  kFacts,
  // A report that the next one replaces as a whole.
  kReport,
  // A list of things that each have their own name.
  kEntries,
  kSamples,
};

struct FieldRule {
  const char* field;  // "Device.parent".
  Meaning meaning;
};

// Null for a field that has no entry.
const FieldRule* FindRule(const google::protobuf::FieldDescriptor& field);

// Visits each text of that meaning, at any depth, unless it is empty.
void ForEachText(Meaning meaning, google::protobuf::Message& message,
                 const std::function<void(std::string&)>& visit);

inline void ForEachName(v1::Snapshot& snapshot, const std::function<void(std::string&)>& visit) {
  ForEachText(Meaning::kName, snapshot, visit);
  ForEachText(Meaning::kControllerName, snapshot, visit);
}

// Moves the texts in `other`'s own lists to `known`'s, unless those have them.
void UniteLists(google::protobuf::Message& other, google::protobuf::Message& known);

// Most snapshots say little of a device, so what `newer` leaves out stays. Copies no samples.
void LayOver(const v1::Device& newer, v1::Device& device);
void LayOver(const v1::MeasuredController& newer, v1::MeasuredController& controller);

}  // namespace stripewise::snapshot

#endif  // STRIPEWISE_SNAPSHOT_FIELD_RULES_H_
