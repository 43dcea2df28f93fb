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

// A name and eleven times " 0.00".
constexpr size_t kShortestExtendedRow = 56;

bool IsFigure(std::string_view field) { return IsDigit(field.front()); }

bool IsHeader(std::span<const std::string_view> fields) {
  return ParseIostatHeader(fields).has_value();
}

// The lines that can come first, and that no stamp can be taken for a part of.
bool IsOwnLine(std::span<const std::string_view> fields) {
  return IsHeader(fields) || (fields.size() > 2 && (fields[0] == "avg-cpu:" ||
                                                    (fields[0] == "Linux" && fields[2][0] == '(')));
}

// A row of "iostat -x", told without its titles.
bool IsExtendedRow(std::span<const std::string_view> fields) {
  constexpr size_t kFewestFigures = 11;
  const auto has_decimals = [](std::string_view field) {
    return ParseNumber(field) && !ParseCount(field);
  };
  return fields.size() > kFewestFigures && std::ranges::all_of(fields.subspan(1), has_decimals) &&
         snapshot::IsKernelName(fields[0]);
}

bool HasMetric(const IostatHeader& header, Metric metric) {
  return std::ranges::find(header.columns, metric, &IostatColumn::metric) != header.columns.end();
}

size_t WidthOf(const LineCursor& cursor) { return cursor.indent() + cursor.line().size(); }

class IostatReader : public LogReader {
 public:
  explicit IostatReader(const Source& source)
      : source_(source), mixed_(source.mixed), log_(source, SysstatLog::Tool::kIostat) {}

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
    DropRemark();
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
         (report_.rows.size() < previous_rows_ && !ends_with_empty_line && !report_.lost_rows))) {
      log_.NoteCutShort(report_.line);
    } else {
      EndReport();
      if (next_time_ && !header_.columns.empty()) log_.NoteCutShort(line_);
    }
    ASSIGN_OR_RETURN(v1::Snapshot snapshot, log_.Finish(line_));
    if (!remarks_.empty())
      snapshot.add_warnings(remarks_.Describe(source_, "skipped the words after a row's figures"));
    return snapshot;
  }

 private:
  static constexpr size_t kMostPrompts = 8;
  static constexpr size_t kMostTables = 8;

  absl::Status ReadOtherLine(const LineCursor& cursor) {
    const std::string_view line = cursor.line();
    if (line == header_line_) {
      StartTable(cursor);
      return absl::OkStatus();
    }
    if (std::optional<IostatHeader> header = ParseIostatHeader(fields_)) {
      header_line_ = line;
      header_ = *std::move(header);
      StartTable(cursor);
      return absl::OkStatus();
    }
    if (StartsWithAnyCase(line, "avg-cpu")) {
      ReadProcessorTitles(line);
    } else if (log_.ReadBanner(line)) {
      EndReport();
      log_.StartInvocation();
      lost_time_.reset();
      banner_line_ = line_;
      next_time_.reset();
      next_processor_.reset();
    } else if (std::optional<Timestamp> time = ParseTimestamp(line)) {
      if (!mixed_ || in_table_ || tables_ == 0) next_time_ = std::move(time);
    } else if (fields_.size() == 1 && in_table_ && !cursor.unterminated()) {
      // Old versions put a long name on a line of its own.
      wrapped_name_ = fields_[0];
    } else if (!cursor.unterminated()) {
      return ReadOddLine();
    } else {
      log_.NoteStrayLine(line_);
    }
    return absl::OkStatus();
  }

  absl::Status ReadOddLine() {
    const bool may_be_ours = !mixed_ || fields_.size() == header_.columns.size() + 1;
    if (may_be_ours && LooksLikeIostatTitles(fields_)) {
      if (line_ == last_row_line_ + 1) report_.lost_rows = true;
      in_table_ = false;
      if (next_time_) lost_time_ = std::exchange(next_time_, std::nullopt);
      next_processor_.reset();
      return log_.Damaged(line_,
                          "titles without \"Device\" at one end, as when lines are cut, so that "
                          "their rows cannot be read");
    }
    if (header_.columns.empty() && IsExtendedRow(fields_)) {
      return log_.Damaged(line_,
                          "a row without titles, as when grep drops them, and the columns differ "
                          "between versions");
    }
    Skip(line_);
    return absl::OkStatus();
  }

  // People mark a row, as with "<-- this one".
  void DropRemark() {
    const size_t cells = header_.columns.size() + 1;
    if (fields_.size() <= cells || !in_table_ || header_.device_last || IsFigure(fields_[cells]))
      return;
    const std::span<const std::string_view> fields = fields_;
    // More figures would be another row that lost its line end.
    if (!std::ranges::all_of(fields.subspan(1, cells - 1), IsFigure) ||
        std::ranges::count_if(fields.subspan(cells), IsFigure) > 2 || IsFigure(fields_[0])) {
      return;
    }
    fields_.resize(cells);
    remarks_.Add(line_);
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
    // It may stand where rows stood.
    if (in_table_ && line == last_row_line_ + 1) report_.lost_rows = true;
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

  // "iostat --pretty" spreads a report over several tables with the same devices.
  bool StartsReport(const IostatHeader& header) const {
    return HasMetric(header, Metric::kReads) || HasMetric(header, Metric::kRequests) ||
           first_columns_.size() >= kMostTables ||
           std::ranges::find(first_columns_, header.columns[0]) != first_columns_.end();
  }

  void StartTable(const LineCursor& cursor) {
    if (StartsReport(header_)) EndReport();
    if (tables_ == 0) {
      first_columns_.clear();
      StartReport();
    }
    first_columns_.push_back(header_.columns[0]);
    header_.width = WidthOf(cursor);
    header_gap_ = GapBeforeName(cursor);
    last_row_line_ = line_;
    ++tables_;
    rows_in_table_ = 0;
    in_table_ = true;
    interrupted_ = false;
  }

  void StartReport() {
    for (const std::string& prompt : std::exchange(prompts_, {})) log_.NotePrompt(prompt);
    report_.line = line_;
    report_.processor = std::exchange(next_processor_, std::nullopt);
    report_.time = next_time_ ? std::exchange(next_time_, std::nullopt) : stamps_.time();
    report_.duration_seconds =
        SecondsBetween(std::exchange(lost_time_, std::nullopt), report_.time);
    report_.lost_rows = false;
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
    // A log that was filtered with grep has one header for all its reports.
    if (tables_ == 1 && rows_in_table_ > 0 && 2 * fields_.size() > columns &&
        (next_time_ || name == first_device_)) {
      if (HasMetric(header_, Metric::kReads) && !HasMetric(header_, Metric::kWrites)) {
        in_table_ = false;
        return log_.Damaged(line_, "one of a report's tables has lost its titles");
      }
      EndReport();
      StartReport();
      tables_ = 1;
      in_table_ = true;
    }
    const auto figures =
        std::span(fields_).subspan(header_.device_last ? 0 : 1, fields_.size() - 1);
    absl::Status status = tables_ == 1 ? AddRow(name, is_group, figures, WidthOf(cursor))
                                       : ExtendRow(name, figures, WidthOf(cursor));
    if (!status.ok()) report_.lost_rows = true;
    return status;
  }

  absl::Status AddRow(std::string_view name, bool is_group,
                      std::span<const std::string_view> figures, size_t width) {
    if (rows_in_table_++ == 0) first_device_ = name;
    SysstatReport::Row& row = report_.rows.emplace_back();
    row.device = name;
    row.is_group = is_group;
    absl::Status status = log_.ReadRow(line_, header_, figures, width, row.figures);
    if (!status.ok()) report_.rows.pop_back();
    return status;
  }

  absl::Status ExtendRow(std::string_view name, std::span<const std::string_view> figures,
                         size_t width) {
    // A few rows before it may have been lost.
    constexpr size_t kMostLost = 8;
    const size_t end = std::min(report_.rows.size(), rows_in_table_ + kMostLost);
    for (size_t at = rows_in_table_; at < end; ++at) {
      SysstatReport::Row& row = report_.rows[at];
      if (row.device != name) continue;
      rows_in_table_ = at + 1;
      RETURN_IF_ERROR(log_.ReadRow(line_, header_, figures, width, row.figures));
      ++row.tables;
      return absl::OkStatus();
    }
    return log_.Damaged(line_, Concat(name, " is not in the report's first table"));
  }

  bool LastFieldIsCutShort() const {
    if (!header_.device_last)
      return header_.columns.back().metric != Metric::kUnused && LastFigureIsCutShort(fields_);
    if (tables_ > 1 && rows_in_table_ < report_.rows.size())
      return fields_.back() != report_.rows[rows_in_table_].device;
    return previous_last_device_.empty() ? !snapshot::IsKernelName(fields_.back())
                                         : fields_.back() != previous_last_device_;
  }

  void EndReport() {
    if (tables_ == 0) return;
    const auto missed_a_table = [this](const auto& row) { return row.tables < tables_; };
    if (std::erase_if(report_.rows, missed_a_table) > 0 && !std::exchange(report_.lost_rows, true))
      log_.NoteCutShort(report_.line);
    log_.Add(report_);
    previous_tables_ = std::exchange(tables_, 0);
    previous_rows_ = report_.rows.size();
    if (!report_.rows.empty()) previous_last_device_ = report_.rows.back().device;
    report_.rows.clear();
    rows_in_table_ = 0;
    in_table_ = false;
  }

  Source source_;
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
  // That of a report whose titles were damaged.
  std::optional<Timestamp> lost_time_;
  Tally remarks_;

  SysstatReport report_;
  size_t tables_ = 0;
  // One for each of its tables.
  std::vector<IostatColumn> first_columns_;
  IostatHeader header_;
  std::string header_line_;
  size_t header_gap_ = 0;
  bool in_table_ = false;
  // By a line that is not iostat's, since the last row.
  bool interrupted_ = false;
  size_t rows_in_table_ = 0;
  std::string first_device_;
  size_t last_row_line_ = 0;
  bool row_was_cut_ = false;

  size_t previous_tables_ = 0;
  size_t previous_rows_ = 0;
  std::string previous_last_device_;
};

}  // namespace

bool IsIostat(std::string_view text) {
  LineStamps stamps(IsHeader);
  std::vector<std::string_view> fields;
  for (LineCursor cursor(text); !stamps.saw_own_line() && cursor.Next();) {
    const std::string_view line = cursor.line();
    if (line.starts_with("avg-cpu:")) return true;
    if (Contains(line, "evice") || Contains(line, "EVICE")) {
      if (Contains(line, "/")) stamps.Strip(cursor);
    } else if (line.starts_with("r/s ") && Contains(line, " rrqm/s ")) {
      return true;
    } else if (line.size() > kShortestExtendedRow && IsLetter(line.front()) &&
               line[line.size() - 3] == '.') {
      // What grep leaves is claimed so that the message can say what it lacks.
      SplitFields(line, fields);
      if (IsExtendedRow(fields)) return true;
    }
  }
  return stamps.saw_own_line();
}

std::unique_ptr<LogReader> NewIostatReader(const Source& source) {
  return std::make_unique<IostatReader>(source);
}

}  // namespace stripewise::collectors
