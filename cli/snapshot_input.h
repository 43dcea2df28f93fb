// Where the measurements come from: the files named, or this host.

#ifndef STRIPEWISE_CLI_SNAPSHOT_INPUT_H_
#define STRIPEWISE_CLI_SNAPSHOT_INPUT_H_

#include <vector>

#include "absl/status/statusor.h"
#include "cli/verb.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::cli {

inline constexpr char kSnapshotOperandName[] = "FILE_OR_FOLDER";
inline constexpr char kSnapshotOperandHelp[] = "fio JSON, iostat -x, diskstats, mdstat, ...";

void AddSnapshotFlags(std::vector<Flag>& flags);

// Tells the snapshot's warnings on standard error.
absl::StatusOr<v1::Snapshot> ReadSnapshot(const Arguments& arguments);

}  // namespace stripewise::cli

#endif  // STRIPEWISE_CLI_SNAPSHOT_INPUT_H_
