#include "collectors/diskstats.h"

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "base/status_macros.h"
#include "collectors/activity.h"
#include "collectors/disk_counters.h"
#include "collectors/text.h"

namespace stripewise::collectors {
namespace {

// Major number, minor number and name.
constexpr size_t kLeadingFields = 3;
// Newer kernels add discards and flushes after these.
constexpr size_t kDiskFields = 14;
// Partitions in early Linux 2.6 have counts but no times.
constexpr size_t kOldPartitionFields = 7;

constexpr std::string_view kHowToCapture =
    "capture with \"while sleep 5; do date +%s.%N; cat /proc/diskstats; done\"";

bool StartsLikeRow(const std::vector<std::string_view>& fields) {
  return fields.size() > kLeadingFields && ParseCount(fields[0]) && ParseCount(fields[1]) &&
         IsLetter(fields[2].front());
}

class Reader {
 public:
  explicit Reader(const Source& source) : source_(source), cursor_(source.text) {}

  absl::StatusOr<v1::Snapshot> Read() {
    while (cursor_.Next()) {
      SplitFields(cursor_.line(), fields_);
      if (StartsLikeRow(fields_)) {
        RETURN_IF_ERROR(ReadRow());
      } else if (std::optional<Timestamp> time = ParseTimestamp(cursor_.line())) {
        next_time_ = std::move(time);
      } else {
        skipped_.Add(cursor_.number());
      }
    }
    return Finish();
  }

 private:
  struct Disk {
    DiskCounters counters;
    size_t fields = 0;
    // The number of the last reading that listed the disk, from 1.
    size_t reading = 0;
    v1::Device* device = nullptr;
  };

  absl::StatusOr<DiskCounters> ParseCounters() const {
    if (fields_.size() < kDiskFields && fields_.size() != kOldPartitionFields) {
      return source_.Fault(cursor_.number(),
                           Concat(fields_.size(), " fields where diskstats has ", kDiskFields,
                                  " or more; mend or remove the line"));
    }
    std::array<uint64_t, kDiskFields> values{};
    for (size_t at = kLeadingFields; at < kDiskFields && at < fields_.size(); ++at) {
      constexpr size_t kInFlight = 11;  // Unused, and some kernels let it go negative.
      const std::optional<uint64_t> value = at == kInFlight ? 0 : ParseCount(fields_[at]);
      if (!value) {
        return source_.Fault(
            cursor_.number(),
            Concat("\"", fields_[at], "\" is not a count; mend or remove the line"));
      }
      values[at] = *value;
    }
    if (fields_.size() == kOldPartitionFields) {
      return DiskCounters{.reads = values[3],
                          .read_sectors = values[4],
                          .writes = values[5],
                          .write_sectors = values[6]};
    }
    return DiskCounters{.reads = values[3],
                        .read_sectors = values[5],
                        .read_milliseconds = values[6],
                        .writes = values[7],
                        .write_sectors = values[9],
                        .write_milliseconds = values[10],
                        .busy_milliseconds = values[12],
                        .weighted_milliseconds = values[13]};
  }

  absl::Status ReadRow() {
    auto found = disks_.find(fields_[2]);
    if (found == disks_.end()) found = disks_.emplace(fields_[2], Disk()).first;
    Disk& disk = found->second;
    if (readings_ == 0 || next_time_ || disk.reading == readings_) StartReading();

    if (cursor_.unterminated() && fields_.size() < (disk.fields > 0 ? disk.fields : kDiskFields)) {
      return absl::OkStatus();
    }
    if (fields_.size() == kOldPartitionFields && disk.fields > kOldPartitionFields) {
      return source_.Fault(cursor_.number(), "the line has lost its end; mend or remove it");
    }
    ASSIGN_OR_RETURN(const DiskCounters counters, ParseCounters());
    if (seconds_ && disk.reading > 0 && disk.reading + 1 == readings_) {
      const std::optional<DiskCounters> advance = Advance(disk.counters, counters);
      // A last counter that lost digits seems to fall.
      if (cursor_.unterminated() &&
          counters.weighted_milliseconds < disk.counters.weighted_milliseconds) {
        return absl::OkStatus();
      }
      if (advance) {
        AddSample(found->first, *advance, disk);
      } else {
        resets_.Add(cursor_.number());
      }
    }
    disk.counters = counters;
    disk.fields = fields_.size();
    disk.reading = readings_;
    ++rows_;
    return absl::OkStatus();
  }

  void StartReading() {
    seconds_ = SecondsBetween(time_, next_time_);
    if (readings_ > 0 && !seconds_) untimed_.Add(cursor_.number());
    time_ = std::exchange(next_time_, std::nullopt);
    reading_line_ = cursor_.number();
    previous_rows_ = std::exchange(rows_, 0);
    ++readings_;
  }

  void AddSample(const std::string& name, const DiskCounters& advance, Disk& disk) {
    if (disk.device == nullptr) {
      disk.device = snapshot_.add_devices();
      disk.device->set_name(name);
    }
    Activity activity = ActivityOver(advance, *seconds_);
    activity.end_unix_seconds = time_->UnixSeconds();
    *disk.device->add_samples() = ToSample(activity);
  }

  absl::StatusOr<v1::Snapshot> Finish() {
    constexpr std::string_view kReset = "the counters fell, as when a device is created again";
    if (snapshot_.devices().empty()) {
      std::string_view lack = "no device is in two complete readings";
      if (readings_ == 1)
        lack = "one reading holds only totals since boot, and rates need two with their times";
      if (!untimed_.empty()) lack = "the readings lack times that advance, which rates need";
      if (!resets_.empty()) lack = kReset;
      return source_.Unusable(reading_line_, Concat(lack, "; ", kHowToCapture));
    }
    if (!resets_.empty()) {
      snapshot_.add_warnings(
          resets_.Describe(source_, Concat("left out an interval as a reset: ", kReset)));
    }
    if (!untimed_.empty()) {
      snapshot_.add_warnings(untimed_.Describe(
          source_, "left out an interval whose times are missing or do not advance"));
    }
    if (rows_ < previous_rows_) {
      snapshot_.add_warnings(source_.At(
          reading_line_, "the last reading lacks some devices; it may have been cut short"));
    }
    if (!skipped_.empty() && !source_.mixed) {
      snapshot_.add_warnings(
          skipped_.Describe(source_, "skipped a line that is neither diskstats nor a time"));
    }
    return std::move(snapshot_);
  }

  const Source& source_;
  LineCursor cursor_;
  std::vector<std::string_view> fields_;
  std::map<std::string, Disk, std::less<>> disks_;

  size_t readings_ = 0;
  size_t reading_line_ = 0;
  size_t rows_ = 0;
  size_t previous_rows_ = 0;
  std::optional<Timestamp> time_;
  std::optional<Timestamp> next_time_;
  // Since the reading before.
  std::optional<double> seconds_;

  v1::Snapshot snapshot_;
  Tally resets_;
  Tally untimed_;
  Tally skipped_;
};

}  // namespace

bool IsDiskstats(std::string_view text) {
  std::vector<std::string_view> fields;
  for (LineCursor cursor(text); cursor.Next();) {
    if (!IsDigit(cursor.line().front())) continue;
    SplitFields(cursor.line(), fields);
    if (fields.size() >= kDiskFields && StartsLikeRow(fields) && ParseCount(fields.back())) {
      return true;
    }
  }
  return false;
}

absl::StatusOr<v1::Snapshot> ReadDiskstats(const Source& source) { return Reader(source).Read(); }

std::optional<Timestamp> FirstReadingTime(std::string_view text) {
  std::optional<Timestamp> time;
  for (LineCursor cursor(text); cursor.Next();) {
    if (IsDiskstats(cursor.line())) return time;
    if (std::optional<Timestamp> stamp = ParseTimestamp(cursor.line())) time = std::move(stamp);
  }
  return std::nullopt;
}

}  // namespace stripewise::collectors
