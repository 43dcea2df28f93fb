// Turns captured statistics into a Snapshot. docs/formats.md lists the formats.
// The functions are thread-safe. Bad input is kInvalidArgument, naming the file and line or field.

#ifndef STRIPEWISE_COLLECTORS_COLLECT_H_
#define STRIPEWISE_COLLECTORS_COLLECT_H_

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "collectors/files/unpacker.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::collectors {

// Reads one capture, whose format is told by its content. `source_name` labels messages and runs.
absl::StatusOr<v1::Snapshot> CollectBytes(std::string_view source_name, std::string_view bytes);

// Reads files and folders of one host into one snapshot; "-" is standard input. A file that holds
// nothing usable is an error when it is named, and a warning when it is found in a folder.
absl::StatusOr<v1::Snapshot> CollectPaths(const std::vector<std::string>& paths);

struct CollectOptions {
  // Keeps only the samples of one period, in seconds since 1970 UTC. A long log keeps the detail of
  // that period. It is kInvalidArgument if no dated sample lies in it.
  std::optional<double> since_unix_seconds{};
  std::optional<double> until_unix_seconds{};
  // Opens compressed files and archives: give ArchiveUnpacker() from collectors/archives.h. When
  // empty, they are refused.
  Unpacker unpacker = nullptr;
  // Where to look for sadf, which reads sysstat's binary files. When empty, no process is started.
  std::vector<std::string> program_folders{};
};

// CollectPaths, with options.
absl::StatusOr<v1::Snapshot> CollectFiles(const std::vector<std::string>& paths,
                                          const CollectOptions& options);

// The same for one file that is in memory, such as an upload.
absl::StatusOr<v1::Snapshot> CollectFileBytes(std::string_view name, std::string_view bytes,
                                              const CollectOptions& options);

struct NamedBytes {
  std::string name;
  std::string_view bytes;
};

// The same for several, which are read as the files of one folder are.
absl::StatusOr<v1::Snapshot> CollectUploads(const std::vector<NamedBytes>& files,
                                            const CollectOptions& options);

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_COLLECT_H_
