// What /sys/block says about devices.

#ifndef STRIPEWISE_COLLECTORS_SYSFS_H_
#define STRIPEWISE_COLLECTORS_SYSFS_H_

#include <filesystem>

#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::collectors {

// Sets the kind of each drive and the parent of each partition. Whatever cannot be read stays
// unset.
void DescribeFromSysfs(const std::filesystem::path& sys_block, v1::Snapshot& snapshot);

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_SYSFS_H_
