// Finds the names in a snapshot that mean the same device.

#ifndef STRIPEWISE_SNAPSHOT_ALIASES_H_
#define STRIPEWISE_SNAPSHOT_ALIASES_H_

#include <map>
#include <string>

#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::snapshot {

using Renames = std::map<std::string, std::string>;

// From each name in use to a better one for the same device: by aliases, World Wide Names, serial
// numbers and sar's device numbers. A name that could mean two devices is left as it is.
Renames FindBetterNames(v1::Snapshot& snapshot);

// Renames throughout, and merges the entries that then share a name.
void Rename(const Renames& renames, v1::Snapshot& snapshot);

}  // namespace stripewise::snapshot

#endif  // STRIPEWISE_SNAPSHOT_ALIASES_H_
