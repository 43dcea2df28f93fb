// Finds a partition's disk by the kernel's naming rules.

#ifndef STRIPEWISE_SNAPSHOT_PARTITIONS_H_
#define STRIPEWISE_SNAPSHOT_PARTITIONS_H_

#include <string_view>

#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::snapshot {

// "sda" for "sda1" and "nvme0n1" for "nvme0n1p2". Any other name is its own disk.
std::string_view DiskOf(std::string_view name);

// Gives a parent to each partition whose disk is in the snapshot. A partition that an array,
// volume or cache uses always gets a device with a parent.
void LinkPartitions(v1::Snapshot& snapshot);

}  // namespace stripewise::snapshot

#endif  // STRIPEWISE_SNAPSHOT_PARTITIONS_H_
