// Makes one topology of what several sources said under different names.

#ifndef STRIPEWISE_SNAPSHOT_JOIN_H_
#define STRIPEWISE_SNAPSHOT_JOIN_H_

#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::snapshot {

// Gives each device one name, the kernel's where that is known, and keeps the others as aliases.
// Links partitions to their disks, and gives devices their kinds. Warns of each join that is
// assumed or cannot be made, with what would settle it. Joining twice changes nothing.
void JoinDevices(v1::Snapshot& snapshot);

}  // namespace stripewise::snapshot

#endif  // STRIPEWISE_SNAPSHOT_JOIN_H_
