// Turns captured statistics into a Snapshot. docs/formats.md lists the formats.
// Both functions are thread-safe. Bad input is kInvalidArgument, naming the file and line or field.

#ifndef STRIPEWISE_COLLECTORS_COLLECT_H_
#define STRIPEWISE_COLLECTORS_COLLECT_H_

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::collectors {

// Reads one capture, whose format is told by its content. `source_name` labels messages and runs.
absl::StatusOr<v1::Snapshot> CollectBytes(std::string_view source_name, std::string_view bytes);

// Reads files and folders of one host into one snapshot; "-" is standard input. A file that holds
// nothing usable is an error when it is named, and a warning when it is found in a folder.
absl::StatusOr<v1::Snapshot> CollectPaths(const std::vector<std::string>& paths);

// The same with only the samples of one period, in seconds since 1970 UTC. A long log keeps the
// detail of that period. It is kInvalidArgument if no dated sample lies in it.
absl::StatusOr<v1::Snapshot> CollectPeriod(const std::vector<std::string>& paths,
                                           double since_unix_seconds, double until_unix_seconds);

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_COLLECT_H_
