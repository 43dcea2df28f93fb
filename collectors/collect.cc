#include "collectors/collect.h"

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <optional>
#include <system_error>
#include <utility>

#include "base/status_macros.h"
#include "collectors/diskstats.h"
#include "collectors/formats.h"
#include "collectors/merge.h"
#include "collectors/message_file.h"
#include "collectors/partitions.h"
#include "collectors/snapshot_file.h"
#include "collectors/source.h"
#include "collectors/text.h"
#include "collectors/text_decoder.h"
#include "collectors/timestamp.h"

namespace stripewise::collectors {
namespace {

namespace fs = std::filesystem;

absl::Status AsInvalidArgument(const absl::Status& status) {
  return absl::InvalidArgumentError(status.message());
}

v1::Snapshot Complete(v1::Snapshot snapshot) {
  snapshot.set_format_version(kSnapshotFormatVersion);
  LinkPartitions(snapshot);
  return snapshot;
}

// Everything under `folder` but folders and hidden entries, by name. Links to folders are listed,
// not followed.
absl::StatusOr<std::vector<std::string>> ListFolder(const std::string& folder) {
  std::vector<std::string> paths;
  std::error_code error;
  for (fs::recursive_directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    std::error_code ignored;
    if (entry->path().filename().string().starts_with('.')) {
      entry.disable_recursion_pending();
    } else if (!fs::is_directory(entry->symlink_status(ignored))) {
      paths.push_back(entry->path().string());
    }
  }
  if (error) {
    return Source{.name = folder}.Fault(
        0, Concat("cannot list: ", error.message(), "; name the files"));
  }
  std::ranges::sort(paths);
  return paths;
}

// A path as the user gave it.
struct Argument {
  std::string name;
  bool is_folder = false;
  bool gave_data = false;
  // Why its first unusable file is so.
  absl::Status lack;
};

// A file with one timed reading of diskstats, which is of use only with others.
struct LoneReading {
  size_t argument;
  std::string name;
  std::string text;
  Timestamp time;
  absl::Status lack;
};

class Collector {
 public:
  absl::Status AddArgument(const std::string& path) {
    std::error_code ignored;
    const bool is_folder = path != "-" && fs::is_directory(path, ignored);
    arguments_.push_back({.name = ToUtf8(path), .is_folder = is_folder, .lack = {}});
    if (!is_folder) return AddFile(path);
    ASSIGN_OR_RETURN(const std::vector<std::string> files, ListFolder(path));
    for (const std::string& file : files) {
      // Reading a pipe or a device could block for ever.
      if (fs::is_regular_file(file, ignored)) {
        RETURN_IF_ERROR(AddFile(file));
      } else {
        NoteLack(arguments_.back(), Source{.name = ToUtf8(file)}.Unusable(0, "not a regular file"));
      }
    }
    return absl::OkStatus();
  }

  absl::StatusOr<v1::Snapshot> Finish() {
    JoinLoneReadings();
    for (const Argument& argument : arguments_) {
      if (argument.gave_data) continue;
      if (!argument.is_folder) return AsInvalidArgument(argument.lack);
      const std::string why = argument.lack.ok() ? "it has no files; save the captures in it"
                                                 : std::string(argument.lack.message());
      return Source{.name = argument.name}.Fault(0, Concat("nothing usable in this folder: ", why));
    }
    return Complete(std::move(whole_));
  }

 private:
  absl::Status AddFile(const std::string& path) {
    const std::string name = path == "-" ? "standard input" : ToUtf8(path);
    ASSIGN_OR_RETURN(const std::string bytes, ReadFile(path));
    absl::StatusOr<v1::Snapshot> part = ReadAnyFormat(name, bytes);
    if (part.ok()) {
      Merge({.name = name}, *std::move(part), whole_);
      arguments_.back().gave_data = true;
      return absl::OkStatus();
    }
    if (!IsUnusable(part.status())) return part.status();
    std::string text = DecodeText(name, bytes).value_or("");
    if (std::optional<Timestamp> time = FirstReadingTime(text)) {
      lone_readings_.push_back(
          {arguments_.size() - 1, name, std::move(text), *std::move(time), part.status()});
    } else {
      NoteLack(arguments_.back(), part.status());
    }
    return absl::OkStatus();
  }

  void NoteLack(Argument& argument, const absl::Status& lack) {
    argument.lack.Update(lack);
    whole_.add_warnings(Concat("left out ", std::string(lack.message())));
  }

  void JoinLoneReadings() {
    if (lone_readings_.empty()) return;
    // Clock times that span days cannot be sorted, so those stay in the order given.
    const std::string day = lone_readings_[0].time.day;
    if (std::ranges::all_of(lone_readings_,
                            [&](const auto& each) { return each.time.day == day; })) {
      std::ranges::sort(lone_readings_, {}, [](const auto& each) { return each.time.seconds; });
    }
    std::string text;
    for (const LoneReading& reading : lone_readings_) text += Concat(reading.text, "\n");
    const std::string name = Concat(lone_readings_[0].name, " and the readings joined to it");
    const Source source{.name = name, .text = text};
    const absl::StatusOr<v1::Snapshot> part = ReadDiskstats(source);
    if (part.ok()) Merge(source, *part, whole_);
    for (const LoneReading& reading : lone_readings_) {
      if (part.ok()) {
        arguments_[reading.argument].gave_data = true;
      } else {
        NoteLack(arguments_[reading.argument], reading.lack);
      }
    }
  }

  std::vector<Argument> arguments_;
  std::vector<LoneReading> lone_readings_;
  v1::Snapshot whole_;
};

}  // namespace

absl::StatusOr<v1::Snapshot> CollectBytes(std::string_view source_name, std::string_view bytes) {
  absl::StatusOr<v1::Snapshot> snapshot = ReadAnyFormat(ToUtf8(source_name), bytes);
  if (!snapshot.ok()) return AsInvalidArgument(snapshot.status());
  return Complete(*std::move(snapshot));
}

absl::StatusOr<v1::Snapshot> CollectPaths(const std::vector<std::string>& paths) {
  if (paths.empty()) return absl::InvalidArgumentError("no input; name a file or a folder");
  Collector collector;
  for (const std::string& path : paths) RETURN_IF_ERROR(collector.AddArgument(path));
  return collector.Finish();
}

}  // namespace stripewise::collectors
