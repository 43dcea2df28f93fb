// Where the measurements come from: the files named, or this host.

#ifndef STRIPEWISE_CLI_SNAPSHOT_INPUT_H_
#define STRIPEWISE_CLI_SNAPSHOT_INPUT_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "cli/verb.h"
#include "collectors/live.h"
#include "snapshot/period.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::cli {

inline constexpr char kSnapshotOperandName[] = "FILE_OR_FOLDER";
inline constexpr char kSnapshotOperandHelp[] = "iostat -x, mdstat, zpool status, fio, ...";

inline constexpr Flag kLive = {"--live", nullptr, "Sample this host, read-only"};
inline constexpr Flag kDuration = {"--duration", "TIME", "How long --live samples (default 3s)"};

inline constexpr Flag kSince = {"--since", "DATE", "Only samples from then on"};
inline constexpr Flag kUntil = {"--until", "DATE", "Only up to then: RFC 3339 or Unix seconds"};

absl::StatusOr<snapshot::Period> PeriodOf(const Arguments& arguments);

void AddSnapshotFlags(std::vector<Flag>& flags);

absl::StatusOr<collectors::LiveOptions> LiveOptionsOf(const Arguments& arguments);

// Fails if a flag that only --live uses was given.
absl::Status CheckNotLive(const Arguments& arguments);

// For the verbs that pass the snapshot on. ReadSnapshot obeys it.
inline constexpr Flag kAnonymize = {"--anonymize", nullptr,
                                    "Leave out host names and serial numbers"};

// Tells the snapshot's warnings on standard error.
absl::StatusOr<v1::Snapshot> ReadSnapshot(const Arguments& arguments);

// What ReadSnapshot does last: obeys --anonymize, and tells the warnings.
void PrepareToPassOn(const Arguments& arguments, v1::Snapshot& snapshot);

using Runs = google::protobuf::RepeatedPtrField<v1::Run>;

// The runs of a table, or of any other file or folder that has some. Tells the warnings likewise.
absl::StatusOr<Runs> ReadRuns(const Arguments& arguments, const std::string& path);

// Puts a run's name, which is its file and line, before bad input that names it only by its index.
absl::Status BlameRun(const Runs& runs, const absl::Status& status);

}  // namespace stripewise::cli

#endif  // STRIPEWISE_CLI_SNAPSHOT_INPUT_H_
