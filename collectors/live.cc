#include "collectors/live.h"

#include <chrono>
#include <filesystem>
#include <system_error>
#include <thread>
#include <utility>

#include "absl/strings/str_format.h"
#include "base/status_macros.h"
#include "collectors/diskstats.h"
#include "collectors/mdstat.h"
#include "collectors/merge.h"
#include "collectors/message_file.h"
#include "collectors/partitions.h"
#include "collectors/snapshot_file.h"
#include "collectors/source.h"
#include "collectors/sysfs.h"
#include "collectors/text_decoder.h"

namespace stripewise::collectors {
namespace {

namespace fs = std::filesystem;
using Seconds = std::chrono::duration<double>;

constexpr double kLongestInterval = 24 * 3600;

// Steady, so that a step of the wall clock cannot distort an interval.
std::function<double()> SystemClock() {
  return [wall = std::chrono::system_clock::now(), start = std::chrono::steady_clock::now()] {
    return Seconds(wall.time_since_epoch() + (std::chrono::steady_clock::now() - start)).count();
  };
}

void Sleep(double seconds) { std::this_thread::sleep_for(Seconds(seconds)); }

// Makes the same log that a user would, so that there is one path from counters to samples.
absl::StatusOr<v1::Snapshot> SampleDisks(const std::string& path, const LiveOptions& options) {
  const std::function<double()> now = options.now ? options.now : SystemClock();
  const std::function<void(double)> sleep = options.sleep ? options.sleep : Sleep;
  std::string log;
  for (int reading = -1; reading < options.intervals; ++reading) {
    if (reading >= 0) sleep(options.interval_seconds);
    ASSIGN_OR_RETURN(const std::string counters, ReadFile(path));
    absl::StrAppendFormat(&log, "TS %.6f\n%s\n", now(), counters);
  }
  absl::StatusOr<v1::Snapshot> snapshot =
      ReadDiskstats({.name = ToUtf8(path), .text = ToUtf8(log)});
  if (!snapshot.ok()) return absl::InvalidArgumentError(snapshot.status().message());
  return snapshot;
}

absl::StatusOr<v1::Snapshot> ReadArrays(const std::string& path) {
  ASSIGN_OR_RETURN(const std::string text, ReadFile(path));
  return ReadMdstat({.name = ToUtf8(path), .text = ToUtf8(text)});
}

}  // namespace

absl::StatusOr<v1::Snapshot> CollectLive(const LiveOptions& options) {
  if (options.intervals < 1) return absl::InvalidArgumentError("intervals: give 1 or more");
  if (!(options.interval_seconds > 0 && options.interval_seconds <= kLongestInterval)) {
    return absl::InvalidArgumentError("interval_seconds: give a time above zero, up to a day");
  }
  const fs::path root = options.root;
  ASSIGN_OR_RETURN(v1::Snapshot snapshot, SampleDisks(root / "proc/diskstats", options));

  const std::string mdstat = root / "proc/mdstat";
  if (std::error_code ignored; fs::exists(mdstat, ignored)) {
    if (absl::StatusOr<v1::Snapshot> arrays = ReadArrays(mdstat); arrays.ok()) {
      Merge({.name = ToUtf8(mdstat)}, *std::move(arrays), snapshot);
    } else {
      snapshot.add_warnings(ToUtf8(std::string(arrays.status().message())));
    }
  }
  DescribeFromSysfs(root / "sys/block", snapshot);
  LinkPartitions(snapshot);
  snapshot.set_format_version(kSnapshotFormatVersion);
  return snapshot;
}

}  // namespace stripewise::collectors
