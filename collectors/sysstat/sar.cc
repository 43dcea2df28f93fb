#include "collectors/sysstat/sar.h"

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/status_macros.h"
#include "collectors/sysstat/core_table.h"
#include "collectors/sysstat/iostat_columns.h"
#include "collectors/sysstat/sar_reports.h"
#include "collectors/sysstat/sysstat_log.h"
#include "collectors/text/text.h"
#include "collectors/text/timestamp.h"

namespace stripewise::collectors {
namespace {

using Fields = std::span<const std::string_view>;

bool HasDigit(std::string_view text) { return std::ranges::any_of(text, IsDigit); }

struct DiskHeader {
  IostatHeader titles;
  // sar's titles follow the time at which the first interval began.
  std::string_view time;
};

std::optional<DiskHeader> ParseDiskHeader(Fields fields) {
  const size_t device = FindTitle(fields, "dev");
  const size_t first_figure = FindTitle(fields, "tps");
  const bool device_last = device + 1 == fields.size();
  if (first_figure == fields.size() || (!device_last && device + 1 != first_figure)) {
    return std::nullopt;
  }
  DiskHeader header{.titles = {.columns = {}, .device_last = device_last},
                    .time = Spanned(fields.first(std::min(device, first_figure)))};
  for (size_t at = first_figure; at < fields.size(); ++at) {
    if (at != device) header.titles.columns.push_back(FindIostatColumn(fields[at]));
  }
  return header;
}

class SarReader : public LogReader {
 public:
  explicit SarReader(const Source& source) : mixed_(source.mixed), reports_(source) {}

  absl::Status Read(const LineCursor& cursor) override {
    const std::string_view line = cursor.line();
    SplitFields(line, fields_);
    if (fields_.empty()) return absl::OkStatus();
    const bool follows_empty_line = cursor.number() > std::exchange(line_, cursor.number()) + 1;
    if (reports_.log().ReadBanner(line) || Contains(line, "RESTART")) {
      RETURN_IF_ERROR(reports_.End());
      reports_.log().StartInvocation();
      start_time_.reset();
      cores_ = {};
      seen_sysstat_ = true;
      return absl::OkStatus();
    }
    if (IsComment() || cores_.ReadRow(cursor, fields_, reports_.log().processor()))
      return absl::OkStatus();
    if (StartsWithTime() && !HasFigures() && !cursor.unterminated() &&
        (follows_empty_line || Contains(line, "/") || Contains(line, "%"))) {
      return StartTable();
    }
    if (header_) return ReadInTable(*header_, cursor);
    if (!seen_sysstat_) reports_.log().NoteStrayLine(line_);
    return absl::OkStatus();
  }

  void NotePrompt(std::string_view /*prompt*/) override {
    if (mixed_) header_.reset();
  }

  size_t device_count() const override { return reports_.device_count(); }

  absl::StatusOr<v1::Snapshot> Finish(size_t /*line_ends*/) override {
    return reports_.Finish(line_);
  }

 private:
  bool IsComment() const {
    const Fields start = Fields(fields_).first(std::min<size_t>(fields_.size(), 3));
    return std::ranges::find(start, "COM") != start.end();
  }

  // Korean has a field each for hours, minutes and seconds, which ends with its unit.
  bool TimeIsThreeFields() const {
    const auto has_unit = [](std::string_view field) {
      return IsDigit(field.front()) && !IsDigit(field.back());
    };
    return fields_.size() > 3 && std::ranges::all_of(Fields(fields_).first(3), has_unit) &&
           ParseTimeOfDay(Spanned(Fields(fields_).first(3)));
  }

  // Some languages put "AM" or "PM" first.
  bool StartsWithTime() const {
    return ParseTimeOfDay(fields_[0]) || TimeIsThreeFields() ||
           (fields_.size() > 2 && !HasDigit(fields_[0]) && ParseTimeOfDay(fields_[1]));
  }

  bool HasFigures() const {
    return std::ranges::any_of(
        Fields(fields_).subspan(TimeIsThreeFields() ? 3 : 1),
        [](std::string_view field) { return ParseQuantity(field) && !ParseTimeOfDay(field); });
  }

  absl::Status StartTable() {
    seen_sysstat_ = true;
    RETURN_IF_ERROR(reports_.End());
    cores_.ReadTitles(fields_, reports_.log().processor());
    const bool follows_disks = std::exchange(header_, std::nullopt).has_value();
    std::optional<DiskHeader> header = ParseDiskHeader(fields_);
    if (!header) return absl::OkStatus();
    header_ = std::move(header->titles);
    const std::optional<Timestamp> time = ParseTimeOfDay(header->time);
    // Under -z, an interval in which every device was idle leaves only its titles.
    const std::optional<double> idle_seconds =
        SecondsBetween(std::exchange(start_time_, time), time);
    if (!follows_disks || !idle_seconds) return absl::OkStatus();
    return reports_.log().Add(
        {.line = line_, .time = time, .duration_seconds = idle_seconds, .rows = {}});
  }

  absl::Status ReadInTable(const IostatHeader& header, const LineCursor& cursor) {
    const bool starts_like_row = StartsWithTime() && (HasFigures() || cursor.unterminated());
    if (cursor.unterminated() && (starts_like_row ? IsCutShort(header) : fields_.size() <= 3)) {
      reports_.NoteCutRow(line_);
      return absl::OkStatus();
    }
    if (starts_like_row) return ReadRow(header);
    // "Average:", in any language.
    const bool is_summary = !HasDigit(fields_[0]) && (fields_[0].ends_with(':') || HasFigures());
    if (is_summary) return absl::OkStatus();
    reports_.log().NoteStrayLine(line_);
    if (mixed_) header_.reset();
    return absl::OkStatus();
  }

  bool IsCutShort(const IostatHeader& header) const {
    if (fields_.size() < std::max(row_fields_, header.columns.size() + 2)) return true;
    return header.device_last ? fields_.back() != reports_.previous_last_device()
                              : LastFigureIsCutShort(fields_);
  }

  absl::Status ReadRow(const IostatHeader& header) {
    const size_t columns = header.columns.size();
    const auto mismatch = [&] {
      return reports_.log().Damaged(line_,
                                    Concat("not a time, a device and ", columns, " figures"));
    };
    if (fields_.size() < columns + 2) return mismatch();
    const Fields cells = Fields(fields_).last(columns + 1);
    const std::string_view name = header.device_last ? cells.back() : cells.front();
    const std::string_view time_text =
        Spanned(Fields(fields_).first(fields_.size() - cells.size()));
    if (ParseNumber(name)) return mismatch();
    if (!reports_.Continues(time_text, name)) {
      const std::optional<Timestamp> time = ParseTimeOfDay(time_text);
      if (!time) return mismatch();
      RETURN_IF_ERROR(reports_.Start(
          line_, time_text, time, SecondsBetween(std::exchange(start_time_, std::nullopt), time)));
    }
    row_fields_ = fields_.size();
    return reports_.log().ReadFigures(line_, header,
                                      cells.subspan(header.device_last ? 0 : 1, columns),
                                      reports_.AddRow(line_, name));
  }

  bool mixed_;
  SarReports reports_;
  CoreTable cores_;
  std::vector<std::string_view> fields_;
  size_t line_ = 0;
  bool seen_sysstat_ = false;
  // Absent in the tables of other activities.
  std::optional<IostatHeader> header_;
  std::optional<Timestamp> start_time_;
  size_t row_fields_ = 0;
};

}  // namespace

bool IsSar(std::string_view text) {
  std::vector<std::string_view> fields;
  for (LineCursor cursor(text); cursor.Next();) {
    const std::string_view line = cursor.line();
    if (!Contains(line, "%") || Contains(line, "{")) continue;
    SplitFields(line, fields);
    // The processor table is there by default, and may be all that the start of a long log shows.
    const bool is_cpu_header = fields.size() > 3 && ParseTimeOfDay(fields[0]) &&
                               Contains(line, " CPU ") && Contains(line, "%iowait");
    if (is_cpu_header || (!Contains(Lower(line), "timestamp") && ParseDiskHeader(fields)))
      return true;
  }
  return false;
}

std::unique_ptr<LogReader> NewSarReader(const Source& source) {
  return std::make_unique<SarReader>(source);
}

}  // namespace stripewise::collectors
