#include "collectors/collect.h"

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <iterator>
#include <map>
#include <set>
#include <system_error>
#include <utility>

#include "base/status_macros.h"
#include "collectors/capture/capture.h"
#include "collectors/capture/formats.h"
#include "collectors/capture/held_readings.h"
#include "collectors/text/message_file.h"
#include "collectors/text/source.h"
#include "collectors/text/text.h"
#include "collectors/text/text_decoder.h"
#include "collectors/text/timestamp.h"
#include "snapshot/counters.h"
#include "snapshot/join.h"
#include "snapshot/merge.h"
#include "snapshot/validation.h"

namespace stripewise::collectors {
namespace {

namespace fs = std::filesystem;

absl::Status AsInvalidArgument(const absl::Status& status) {
  return absl::InvalidArgumentError(status.message());
}

v1::Snapshot Complete(v1::Snapshot snapshot) {
  snapshot.set_format_version(snapshot::kFormatVersion);
  snapshot::JoinDevices(snapshot);
  return snapshot;
}

// The entries of `folder` that are not hidden, by name.
absl::StatusOr<std::vector<std::string>> ListFolder(const std::string& folder) {
  std::vector<std::string> paths;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    if (!entry->path().filename().string().starts_with('.')) paths.push_back(entry->path());
  }
  if (error) {
    return Source{.name = ToUtf8(folder)}.Unusable(
        0, Concat("cannot list: ", error.message(), "; name the files"));
  }
  std::ranges::sort(paths);
  return paths;
}

bool HasSamples(const v1::Snapshot& snapshot) {
  return std::any_of(snapshot.devices().begin(), snapshot.devices().end(),
                     [](const v1::Device& device) { return !device.samples().empty(); });
}

// A path as the user gave it.
struct Argument {
  std::string name;
  bool is_folder = false;
  bool gave_data = false;
  // Why its first unusable file is so.
  absl::Status lack;
};

// A file with only an uptime, for a reading of diskstats in the same folder.
struct UptimeFile {
  size_t argument;
  std::string line;
};

std::string FolderOf(const std::string& name) { return fs::path(name).parent_path(); }

class Collector {
 public:
  explicit Collector(const snapshot::Period& period) : period_(period) {}

  absl::Status AddArgument(const std::string& path) {
    std::error_code ignored;
    const bool is_folder = path != "-" && fs::is_directory(path, ignored);
    arguments_.push_back({.name = ToUtf8(path), .is_folder = is_folder, .lack = {}});
    return is_folder ? AddFolder(path) : AddFile(path);
  }

  absl::StatusOr<v1::Snapshot> Finish() {
    RETURN_IF_ERROR(ReadReplies());
    RETURN_IF_ERROR(ReadHeldReadings());
    for (const Argument& argument : arguments_) {
      if (argument.gave_data) continue;
      if (!argument.is_folder) return AsInvalidArgument(argument.lack);
      const std::string why = argument.lack.ok() ? "it has no files; save the captures in it"
                                                 : std::string(argument.lack.message());
      return Source{.name = argument.name}.Fault(0, Concat("nothing usable in this folder: ", why));
    }
    RETURN_IF_ERROR(snapshot::ConvertCounters(whole_, target_.views));
    return Complete(std::move(whole_));
  }

 private:
  // Links to folders are not followed, so the depth is that of the file system.
  absl::Status AddFolder(const std::string& folder) {  // NOLINT(misc-no-recursion)
    const absl::StatusOr<std::vector<std::string>> paths = ListFolder(folder);
    if (!paths.ok()) return Take(arguments_.size() - 1, folder, paths.status());
    for (const std::string& path : *paths) {
      std::error_code ignored;
      if (fs::is_directory(fs::symlink_status(path, ignored))) {
        RETURN_IF_ERROR(AddFolder(path));
      } else if (fs::is_regular_file(path, ignored)) {
        RETURN_IF_ERROR(AddFile(path));
      } else {
        // Reading a pipe or a device could block for ever.
        NoteLack(arguments_.back(), Source{.name = ToUtf8(path)}.Unusable(0, "not a regular file"));
      }
    }
    return absl::OkStatus();
  }

  absl::Status AddFile(const std::string& path) {
    constexpr size_t kLongestUptime = 200;
    const std::string name = path == "-" ? "standard input" : ToUtf8(path);
    const size_t argument = arguments_.size() - 1;
    CaptureReader reader(name, period_, &replies_);
    std::string start;
    absl::Status content;
    const absl::Status reading = ReadFileInPieces(path, [&](std::string_view piece) {
      if (start.empty()) start = piece.substr(0, kLongestUptime);
      return content = reader.Add(piece);
    });
    if (!reading.ok()) return Take(argument, name, content.ok() ? MarkUnusable(reading) : content);

    std::vector<HeldReading> held;
    absl::StatusOr<v1::Snapshot> part = reader.Finish(&held);
    if (reader.gave_replies()) first_replies_.try_emplace(argument, name);
    for (HeldReading& each : held) {
      TakeTimeFromName(readings_.emplace_back(ReadingFile{name, argument, std::move(each)}));
    }
    if (!part.ok() && start.size() < kLongestUptime) {
      std::string line(Trim(DecodeText(name, start).value_or("")));
      if (ParseUptime(line)) {
        uptimes_[FolderOf(name)] = {argument, std::move(line)};
        arguments_[argument].lack.Update(Source{.name = name}.Unusable(
            0, "only an uptime; give a copy of /proc/diskstats beside it"));
        return absl::OkStatus();
      }
    }
    return Take(argument, name, std::move(part));
  }

  absl::Status Take(size_t argument, std::string_view name, absl::StatusOr<v1::Snapshot> part) {
    if (part.ok()) {
      if (HasData(*part)) arguments_[argument].gave_data = true;
      snapshot::Merge(name, *std::move(part), target_);
    } else if (IsUnusable(part.status())) {
      NoteLack(arguments_[argument], part.status());
    } else {
      return part.status();
    }
    return absl::OkStatus();
  }

  void NoteLack(Argument& argument, const absl::Status& lack) {
    argument.lack.Update(lack);
    whole_.add_warnings(Concat("left out ", std::string(lack.message())));
  }

  absl::Status ReadReplies() {
    if (first_replies_.empty()) return absl::OkStatus();
    const auto& [first, name] = *first_replies_.begin();
    bool any_data = false;
    for (const auto& [format, reader] : replies_) {
      absl::StatusOr<v1::Snapshot> part = reader->Finish();
      any_data = any_data || (part.ok() && HasData(*part));
      RETURN_IF_ERROR(Take(first, name, std::move(part)));
    }
    for (const auto& [argument, file] : first_replies_) {
      arguments_[argument].gave_data = arguments_[argument].gave_data || any_data;
      arguments_[argument].lack.Update(Source{.name = file}.Unusable(
          0, "says nothing by itself; add the array's other replies, which docs/formats.md lists"));
    }
    return absl::OkStatus();
  }

  absl::Status ReadHeldReadings() {
    std::vector<ReadingFile*> unjoined;
    for (ReadingFile& file : readings_) unjoined.push_back(&file);
    std::set<const Format*> formats;
    for (const ReadingFile& file : readings_) {
      if (formats.insert(file.held.format).second) Join(file.held.format, unjoined);
    }
    for (ReadingFile* file : unjoined) {
      if (const auto uptime = uptimes_.find(FolderOf(file->name)); uptime != uptimes_.end()) {
        TakeUptime(uptime->second.line, *file);
        arguments_[uptime->second.argument].gave_data = true;
      }
      if (file->held.alone.ok()) DropMeansIfMeasured(file->name, *file->held.alone);
      RETURN_IF_ERROR(Take(file->argument, file->name, file->held.alone));
    }
    // A reading without rates still tells which device sar's "dev8-0" is.
    if (whole_.devices().empty()) return absl::OkStatus();
    for (const ReadingFile* file : unjoined) {
      v1::Snapshot names = file->held.reading.names;
      if (file->held.alone.ok() || !NamesKnownDevice(names)) continue;
      RETURN_IF_ERROR(Take(file->argument, file->name, std::move(names)));
    }
    return absl::OkStatus();
  }

  // Weighed by their length, means since boot would drown the intervals of other inputs.
  void DropMeansIfMeasured(std::string_view name, v1::Snapshot& means) const {
    if (!HasSamples(means) || !HasSamples(whole_)) return;
    for (v1::Device& device : *means.mutable_devices()) device.clear_samples();
    means.add_warnings(
        Source{.name = name}.At(0, "left out its means since boot, as another input has the load"));
  }

  // Takes the timed readings of one format out of `files`, if they make a series.
  void Join(const Format* format, std::vector<ReadingFile*>& files) {
    const auto belongs = [format](const ReadingFile* file) {
      return file->held.format == format && file->held.reading.time;
    };
    std::vector<const ReadingFile*> series;
    std::ranges::copy_if(files, std::back_inserter(series), belongs);
    if (series.size() < 2) return;
    absl::StatusOr<v1::Snapshot> part = JoinReadings(series);
    if (!part.ok()) {
      whole_.add_warnings(std::string(part.status().message()));
      return;
    }
    snapshot::Merge(series[0]->name, *std::move(part), target_);
    for (const ReadingFile* file : series) arguments_[file->argument].gave_data = true;
    std::erase_if(files, belongs);
  }

  bool NamesKnownDevice(const v1::Snapshot& names) const {
    return std::any_of(
        names.devices().begin(), names.devices().end(), [this](const v1::Device& named) {
          return std::any_of(whole_.devices().begin(), whole_.devices().end(),
                             [&](const v1::Device& known) {
                               return !named.aliases().empty() && known.name() == named.aliases(0);
                             });
        });
  }

  snapshot::Period period_;
  std::vector<Argument> arguments_;
  std::vector<ReadingFile> readings_;
  ReplyReaders replies_;
  // The first file of each argument that went to them.
  std::map<size_t, std::string> first_replies_;
  // By folder.
  std::map<std::string, UptimeFile> uptimes_;
  v1::Snapshot whole_;
  snapshot::MergeTarget target_{whole_};
};

absl::StatusOr<v1::Snapshot> ReadPaths(const std::vector<std::string>& paths,
                                       const snapshot::Period& period) {
  if (paths.empty()) return absl::InvalidArgumentError("no input; name a file or a folder");
  Collector collector(period);
  for (const std::string& path : paths) RETURN_IF_ERROR(collector.AddArgument(path));
  return collector.Finish();
}

}  // namespace

absl::StatusOr<v1::Snapshot> CollectBytes(std::string_view source_name, std::string_view bytes) {
  const std::string name = ToUtf8(source_name);
  CaptureReader reader(name);
  if (const absl::Status status = reader.Add(bytes); !status.ok()) return AsInvalidArgument(status);
  absl::StatusOr<v1::Snapshot> snapshot = reader.Finish();
  if (!snapshot.ok()) return AsInvalidArgument(snapshot.status());
  if (const absl::Status status = snapshot::ConvertCounters(*snapshot); !status.ok())
    return Source{.name = name}.Fault(0, std::string(status.message()));
  return Complete(*std::move(snapshot));
}

absl::StatusOr<v1::Snapshot> CollectPaths(const std::vector<std::string>& paths) {
  return ReadPaths(paths, {});
}

absl::StatusOr<v1::Snapshot> CollectPeriod(const std::vector<std::string>& paths,
                                           double since_unix_seconds, double until_unix_seconds) {
  const snapshot::Period period = {since_unix_seconds, until_unix_seconds};
  ASSIGN_OR_RETURN(v1::Snapshot snapshot, ReadPaths(paths, period));
  int undated = 0;
  const auto count_undated = [&](const auto& entries) {
    for (const auto& entry : entries) {
      for (const v1::Sample& sample : entry.samples())
        undated += sample.has_end_unix_seconds() ? 0 : 1;
    }
  };
  count_undated(snapshot.devices());
  count_undated(snapshot.controllers());
  const char* const how_to_date =
      "dates with a time zone; \"S_TIME_FORMAT=ISO iostat -xt 5\" gives them";
  if (!snapshot::KeepOnly(period, snapshot))
    return absl::InvalidArgumentError(undated > 0
                                          ? Concat("a period needs samples that have ", how_to_date)
                                          : "no sample lies in that period");
  if (undated > 0)
    snapshot.add_warnings(Concat("left out ", undated, " samples that lack ", how_to_date));
  return snapshot;
}

}  // namespace stripewise::collectors
