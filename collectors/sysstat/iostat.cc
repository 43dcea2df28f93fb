#include "collectors/sysstat/iostat.h"

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/status_macros.h"
#include "collectors/logs/line_stamps.h"
#include "collectors/sysstat/iostat_columns.h"
#include "collectors/sysstat/sysstat_log.h"
#include "collectors/text/text.h"
#include "collectors/text/timestamp.h"
#include "snapshot/device_names.h"

namespace stripewise::collectors {
namespace {

bool IsFigure(std::string_view field) { return IsDigit(field.front()); }

bool IsHeader(std::span<const std::string_view> fields) {
  return ParseIostatHeader(fields).has_value();
}

// The lines that can come first, and that no stamp can be taken for a part of.
bool IsOwnLine(std::span<const std::string_view> fields) {
  return IsHeader(fields) || (fields.size() > 2 && (fields[0] == "avg-cpu:" ||
                                                    (fields[0] == "Linux" && fields[2][0] == '(')));
}

class IostatReader : public LogReader {
 public:
  explicit IostatReader(const Source& source)
      : mixed_(source.mixed), log_(source, SysstatLog::Tool::kIostat) {}

  absl::Status Read(const LineCursor& stamped) override {
    const LineCursor cursor = stamps_.Strip(stamped);
    SplitFields(cursor.line(), fields_);
    if (fields_.empty()) return absl::OkStatus();
    const size_t previous_line = std::exchange(line_, cursor.number());
    if (std::exchange(expect_cpu_figures_, false) && IsFigure(fields_[0])) {
      if (!cursor.unterminated()) ReadProcessorFigures();
      return absl::OkStatus();
    }
    if (!wrapped_name_.empty()) {
      const std::string name = std::exchange(wrapped_name_, {});
      if (IsFigure(fields_[0]) && fields_.size() == header_.columns.size()) {
        fields_.insert(fields_.begin(), name);
        return ReadRow(cursor, false);
      }
      Skip(previous_line);
    }
    if (LooksLikeRow() && !StartsWithAnyCase(cursor.line(), "linux ") && !MayBeTime(cursor)) {
      return ReadRow(cursor, IsGroup(cursor));
    }
    // sysstat 12 leaves an empty line in place of the report that -y skips.
    if (banner_line_ != 0 && previous_line == banner_line_)
      gap_after_banner_ = line_ - banner_line_ - 1;
    return ReadOtherLine(cursor);
  }

  void NotePrompt(std::string_view prompt) override {
    // The report under way belongs to the command before.
    prompts_.emplace_back(prompt);
    if (prompts_.size() > kMostPrompts) prompts_.erase(prompts_.begin());
    if (mixed_) in_table_ = false;
    banner_line_ = 0;
  }

  size_t device_count() const override {
    return std::max(log_.device_count(), report_.rows.size());
  }

  absl::StatusOr<v1::Snapshot> Finish(size_t line_ends) override {
    if (!wrapped_name_.empty()) Skip(line_);
    const bool ends_with_empty_line = line_ends > last_row_line_;
    if (tables_ > 0 &&
        (row_was_cut_ || tables_ < previous_tables_ || rows_in_table_ < report_.rows.size() ||
         (report_.rows.size() < previous_rows_ && !ends_with_empty_line))) {
      log_.NoteCutShort(report_.line);
    } else {
      RETURN_IF_ERROR(EndReport());
      if (next_time_ && !header_.columns.empty()) log_.NoteCutShort(line_);
    }
    return log_.Finish(line_);
  }

 private:
  static constexpr size_t kMostPrompts = 8;

  absl::Status ReadOtherLine(const LineCursor& cursor) {
    const std::string_view line = cursor.line();
    if (std::optional<IostatHeader> header = ParseIostatHeader(fields_)) {
      return StartTable(cursor, *std::move(header));
    }
    if (StartsWithAnyCase(line, "avg-cpu")) {
      ReadProcessorTitles(line);
    } else if (log_.ReadBanner(line)) {
      RETURN_IF_ERROR(EndReport());
      log_.StartInvocation();
      banner_line_ = line_;
      next_time_.reset();
      next_processor_.reset();
    } else if (std::optional<Timestamp> time = ParseTimestamp(line)) {
      if (!mixed_ || in_table_ || tables_ == 0) next_time_ = std::move(time);
    } else if (fields_.size() == 1 && in_table_ && !cursor.unterminated()) {
      // Old versions put a long name on a line of its own.
      wrapped_name_ = fields_[0];
    } else {
      Skip(line_);
    }
    return absl::OkStatus();
  }

  void ReadProcessorTitles(std::string_view line) {
    expect_cpu_figures_ = true;
    next_processor_.reset();
    if (line == processor_titles_) return;
    processor_titles_ = line;
    processor_uses_.clear();
    for (const std::string_view title : std::span(fields_).subspan(1))
      processor_uses_.push_back(CoreUseOfTitle(title));
  }

  void ReadProcessorFigures() {
    CoreTimes& times = next_processor_.emplace();
    if (fields_.size() != processor_uses_.size()) return;
    for (size_t at = 0; at < fields_.size(); ++at)
      times.AddPercent(processor_uses_[at], fields_[at]);
    if (!header_.columns.empty()) return;
    for (const std::string& prompt : std::exchange(prompts_, {})) log_.NotePrompt(prompt);
    log_.AddProcessorAlone({.line = line_,
                            .time = next_time_ ? next_time_ : stamps_.time(),
                            .duration_seconds = {},
                            .rows = {},
                            .processor = times});
  }

  void Skip(size_t line) {
    log_.NoteStrayLine(line);
    // Another tool's rows may follow.
    interrupted_ = true;
    if (mixed_) in_table_ = false;
  }

  bool LooksLikeRow() const {
    if (!in_table_ || (interrupted_ && fields_.size() != header_.columns.size() + 1)) return false;
    const auto figures = static_cast<size_t>(std::ranges::count_if(fields_, IsFigure));
    // Rows of diskstats start and end with a whole number; ours have a name at one end.
    const bool named = !ParseCount(header_.device_last ? fields_.back() : fields_.front());
    return named && 2 * figures >= fields_.size() && !(mixed_ && fields_.size() < 4);
  }

  bool MayBeTime(const LineCursor& cursor) const {
    if (fields_.size() == header_.columns.size() + 1) return false;
    const bool starts_next_report =
        cursor.unterminated() && line_ > last_row_line_ + 1 && IsFigure(fields_[0]);
    return starts_next_report || ParseTimestamp(cursor.line());
  }

  // The white space before the name, or before "Device" in a header.
  size_t GapBeforeName(const LineCursor& cursor) const {
    if (!header_.device_last) return cursor.indent();
    if (fields_.size() < 2) return 0;
    const std::string_view before = fields_[fields_.size() - 2];
    return static_cast<size_t>(fields_.back().data() - before.data()) - before.size();
  }

  // iostat puts a space before a group's name. So might an editor before a device's.
  bool IsGroup(const LineCursor& cursor) const {
    return GapBeforeName(cursor) == header_gap_ + 1 &&
           !snapshot::IsKernelName(header_.device_last ? fields_.back() : fields_.front());
  }

  absl::Status StartTable(const LineCursor& cursor, IostatHeader header) {
    // "iostat --pretty" spreads a report over several tables with the same devices.
    if (header.columns[0] == first_column_) RETURN_IF_ERROR(EndReport());
    if (tables_ == 0) {
      StartReport();
      first_column_ = header.columns[0];
    }
    header_ = std::move(header);
    header_gap_ = GapBeforeName(cursor);
    last_row_line_ = line_;
    ++tables_;
    rows_in_table_ = 0;
    in_table_ = true;
    interrupted_ = false;
    return absl::OkStatus();
  }

  void StartReport() {
    for (const std::string& prompt : std::exchange(prompts_, {})) log_.NotePrompt(prompt);
    report_.line = line_;
    report_.processor = std::exchange(next_processor_, std::nullopt);
    report_.time = next_time_ ? std::exchange(next_time_, std::nullopt) : stamps_.time();
  }

  absl::Status ReadRow(const LineCursor& cursor, bool is_group) {
    // Empty lines mean nothing in a file that has them between its rows too.
    if (std::exchange(gap_after_banner_, 0) == 2 && line_ == last_row_line_ + 1) {
      log_.NoteSkippedReport();
    }
    last_row_line_ = line_;
    interrupted_ = false;
    const size_t columns = header_.columns.size();
    const std::string_view name = header_.device_last ? fields_.back() : fields_.front();
    if (cursor.unterminated() && (fields_.size() <= columns || LastFieldIsCutShort())) {
      row_was_cut_ = true;
      return absl::OkStatus();
    }
    if (fields_.size() != columns + 1) {
      return log_.Damaged(line_, Concat(fields_.size() - 1, " figures under ", columns, " titles"));
    }
    if (tables_ == 1) {
      // A log that was filtered with grep has one header for all its reports.
      if (!report_.rows.empty() && (next_time_ || name == report_.rows[0].device)) {
        RETURN_IF_ERROR(EndReport());
        StartReport();
        tables_ = 1;
        in_table_ = true;
      }
      report_.rows.push_back({.device = std::string(name), .figures = {}, .is_group = is_group});
    }
    const size_t position = rows_in_table_++;
    if (position >= report_.rows.size() || report_.rows[position].device != name) {
      return log_.Damaged(line_, Concat(name, " is not in the report's first table"));
    }
    return log_.ReadFigures(line_, header_,
                            std::span(fields_).subspan(header_.device_last ? 0 : 1, columns),
                            report_.rows[position].figures);
  }

  bool LastFieldIsCutShort() const {
    if (!header_.device_last) return LastFigureIsCutShort(fields_);
    const bool is_listed = tables_ > 1 && rows_in_table_ < report_.rows.size();
    return fields_.back() !=
           (is_listed ? report_.rows[rows_in_table_].device : previous_last_device_);
  }

  absl::Status EndReport() {
    if (tables_ == 0) return absl::OkStatus();
    RETURN_IF_ERROR(log_.Add(report_));
    previous_tables_ = std::exchange(tables_, 0);
    previous_rows_ = report_.rows.size();
    if (!report_.rows.empty()) previous_last_device_ = report_.rows.back().device;
    report_.rows.clear();
    rows_in_table_ = 0;
    in_table_ = false;
    return absl::OkStatus();
  }

  bool mixed_;
  SysstatLog log_;
  LineStamps stamps_{IsOwnLine};
  std::vector<std::string_view> fields_;
  size_t line_ = 0;
  std::vector<std::string> prompts_;
  size_t banner_line_ = 0;
  size_t gap_after_banner_ = 0;
  std::string wrapped_name_;
  bool expect_cpu_figures_ = false;
  std::string processor_titles_;
  std::vector<CoreUse> processor_uses_;
  std::optional<CoreTimes> next_processor_;
  std::optional<Timestamp> next_time_;

  SysstatReport report_;
  size_t tables_ = 0;
  IostatColumn first_column_;
  IostatHeader header_;
  size_t header_gap_ = 0;
  bool in_table_ = false;
  // By a line that is not iostat's, since the last row.
  bool interrupted_ = false;
  size_t rows_in_table_ = 0;
  size_t last_row_line_ = 0;
  bool row_was_cut_ = false;

  size_t previous_tables_ = 0;
  size_t previous_rows_ = 0;
  std::string previous_last_device_;
};

}  // namespace

bool IsIostat(std::string_view text) {
  LineStamps stamps(IsHeader);
  for (LineCursor cursor(text); !stamps.saw_own_line() && cursor.Next();) {
    if (cursor.line().starts_with("avg-cpu:")) return true;
    if (Contains(cursor.line(), "/") && Contains(Lower(cursor.line()), "device"))
      stamps.Strip(cursor);
  }
  return stamps.saw_own_line();
}

std::unique_ptr<LogReader> NewIostatReader(const Source& source) {
  return std::make_unique<IostatReader>(source);
}

}  // namespace stripewise::collectors
