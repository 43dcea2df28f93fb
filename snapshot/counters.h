// Turns a snapshot's raw cumulative counters into samples.

#ifndef STRIPEWISE_SNAPSHOT_COUNTERS_H_
#define STRIPEWISE_SNAPSHOT_COUNTERS_H_

#include "absl/status/status.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::snapshot {

class Views;

// Gives each series' device or controller its samples, adding the entry if need be, and clears the
// counters. What several controllers counted of one device adds up. Resets, and means over the
// whole time since one, get a warning. An error starts with the field's path, and leaves the
// counters as they are.
absl::Status ConvertCounters(v1::Snapshot& snapshot);

// The same, and takes in the samples that merging has set aside.
absl::Status ConvertCounters(v1::Snapshot& snapshot, Views& views);

}  // namespace stripewise::snapshot

#endif  // STRIPEWISE_SNAPSHOT_COUNTERS_H_
