#include "collectors/iostat.h"

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/status_macros.h"
#include "collectors/iostat_columns.h"
#include "collectors/iostat_series.h"
#include "collectors/text.h"
#include "collectors/timestamp.h"

namespace stripewise::collectors {
namespace {

constexpr std::string_view kCaptureAgain = "capture again with \"iostat -xt 5\"";

bool IsFigure(std::string_view field) { return IsDigit(field.front()); }

struct Report {
  size_t line = 0;
  std::optional<Timestamp> time;
  // "iostat --pretty" spreads a report over several tables with the same devices.
  std::vector<IostatHeader> tables;
  std::vector<std::pair<std::string_view, IostatRow>> rows;
  size_t rows_in_last_table = 0;
};

class Reader {
 public:
  explicit Reader(const Source& source) : source_(source), cursor_(source.text) {}

  absl::StatusOr<v1::Snapshot> Read() {
    while (cursor_.Next()) RETURN_IF_ERROR(ReadLine());
    if (LastReportIsCutShort()) cut_short_line_ = report_.line;
    if (report_.line != cut_short_line_) RETURN_IF_ERROR(EndReport());
    return Finish();
  }

 private:
  absl::Status ReadLine() {
    const std::string_view line = cursor_.line();
    SplitFields(line, fields_);
    if (fields_.empty()) return absl::OkStatus();
    if (std::exchange(expect_cpu_figures_, false) && IsFigure(fields_[0])) return absl::OkStatus();
    if (!wrapped_name_.empty()) {
      const std::string_view name = std::exchange(wrapped_name_, {});
      if (IsFigure(fields_[0]) && fields_.size() == report_.tables.back().columns.size()) {
        fields_.insert(fields_.begin(), name);
      } else {
        skipped_.Add(wrapped_line_);
      }
    }
    if (std::optional<IostatHeader> header = ParseIostatHeader(fields_)) {
      return StartTable(*std::move(header));
    }
    if (StartsWithAnyCase(line, "avg-cpu")) {
      expect_cpu_figures_ = true;
    } else if (StartsWithAnyCase(line, "linux ") && Contains(line, "(")) {
      RETURN_IF_ERROR(EndReport());
      next_is_since_boot_ = true;
    } else if (std::optional<Timestamp> time = ParseTimestamp(line)) {
      next_time_ = std::move(time);
    } else if (LooksLikeRow()) {
      return ReadRow();
    } else if (fields_.size() == 1 && !report_.tables.empty() && !cursor_.unterminated()) {
      // Old versions put a long name on a line of its own.
      wrapped_name_ = fields_[0];
      wrapped_line_ = cursor_.number();
    } else {
      skipped_.Add(cursor_.number());
    }
    return absl::OkStatus();
  }

  bool LooksLikeRow() const {
    if (report_.tables.empty()) return false;
    const auto figures = static_cast<size_t>(std::ranges::count_if(fields_, IsFigure));
    const IostatHeader& header = report_.tables.back();
    // Rows of diskstats start and end with a whole number; ours have a name at one end.
    const bool named = !ParseCount(header.device_last ? fields_.back() : fields_.front());
    return named && 2 * figures >= fields_.size() && !(source_.mixed && fields_.size() < 4);
  }

  absl::Status StartTable(IostatHeader header) {
    if (!report_.tables.empty() && header.columns[0] == report_.tables[0].columns[0]) {
      RETURN_IF_ERROR(EndReport());
    }
    if (report_.tables.empty()) StartReport();
    report_.tables.push_back(std::move(header));
    report_.rows_in_last_table = 0;
    return absl::OkStatus();
  }

  void StartReport() {
    report_.line = cursor_.number();
    report_.time = std::exchange(next_time_, std::nullopt);
  }

  absl::Status ReadRow() {
    const bool device_last = report_.tables.back().device_last;
    const size_t columns = report_.tables.back().columns.size();
    const std::string_view name = device_last ? fields_.back() : fields_.front();
    if (cursor_.unterminated() && (fields_.size() <= columns || LastFieldIsCutShort())) {
      cut_short_line_ = report_.line;
      return absl::OkStatus();
    }
    if (fields_.size() != columns + 1) {
      return source_.Fault(cursor_.number(), Concat(fields_.size() - 1, " figures under ", columns,
                                                    " titles; mend the line or ", kCaptureAgain));
    }
    if (report_.tables.size() == 1) {
      // A log that was filtered with grep has one header for all its reports.
      if (!report_.rows.empty() && (next_time_ || name == report_.rows[0].first)) {
        std::vector<IostatHeader> tables = report_.tables;
        RETURN_IF_ERROR(EndReport());
        StartReport();
        report_.tables = std::move(tables);
      }
      report_.rows.emplace_back(name, IostatRow());
    }
    const size_t position = report_.rows_in_last_table++;
    if (position >= report_.rows.size() || report_.rows[position].first != name) {
      return source_.Fault(cursor_.number(),
                           Concat(name, " is not in the report's first table; ", kCaptureAgain));
    }
    const auto figures = std::span(fields_).subspan(device_last ? 0 : 1, columns);
    for (size_t at = 0; at < columns; ++at) {
      const IostatColumn& column = report_.tables.back().columns[at];
      if (!report_.rows[position].second.Set(column, figures[at])) {
        return source_.Fault(
            cursor_.number(),
            Concat(column.title, " is \"", figures[at],
                   "\", not a number from zero up; mend the line or ", kCaptureAgain));
      }
    }
    return absl::OkStatus();
  }

  // iostat prints two decimals, or a suffix.
  bool LastFieldIsCutShort() const {
    if (report_.tables.back().device_last) {
      const size_t position = report_.rows_in_last_table;
      return position >= report_.rows.size() || report_.rows[position].first != fields_.back();
    }
    const size_t point = fields_.back().find_first_of(".,");
    return point == std::string_view::npos ||
           (fields_.back().size() - point < 3 && !fields_.back().ends_with('%'));
  }

  bool LastReportIsCutShort() const {
    if (report_.tables.size() < previous_tables_) return true;
    if (report_.rows_in_last_table < report_.rows.size()) return true;
    const bool ends_with_empty_line = source_.text.ends_with("\n\n");
    return report_.rows.size() < previous_rows_ && !ends_with_empty_line;
  }

  absl::Status EndReport() {
    if (report_.tables.empty()) return absl::OkStatus();
    const auto has = [this](Metric metric) {
      return std::ranges::any_of(report_.tables,
                                 [&](const auto& table) { return table.Has(metric); });
    };
    if (!has(Metric::kLatency) && !has(Metric::kReadLatency)) {
      return source_.Unusable(report_.line, Concat("no latency columns; ", kCaptureAgain));
    }
    if (!has(Metric::kReads) || !has(Metric::kWrites)) {
      if (!has(Metric::kRequests)) {
        return source_.Unusable(report_.line, Concat("no r/s and w/s columns; ", kCaptureAgain));
      }
      unsplit_ = true;
    }
    const bool since_boot = std::exchange(next_is_since_boot_, false);
    if (since_boot) first_reports_.Add(report_.line);
    IostatSeries& series = since_boot ? since_boot_ : intervals_;
    for (const auto& [name, row] : report_.rows) {
      if (!series.Add(name, row)) {
        return source_.Fault(
            report_.line,
            Concat(name, " is twice in one report; keep every header line, or ", kCaptureAgain));
      }
    }
    series.EndReport(report_.time ? report_.time->UnixSeconds() : std::nullopt,
                     since_boot ? std::nullopt : SecondsBetween(previous_time_, report_.time));
    has_intervals_ = has_intervals_ || !since_boot;
    previous_time_ = report_.time;
    previous_tables_ = report_.tables.size();
    previous_rows_ = report_.rows.size();
    report_ = {};
    return absl::OkStatus();
  }

  absl::StatusOr<v1::Snapshot> Finish() {
    v1::Snapshot snapshot = std::move(has_intervals_ ? intervals_ : since_boot_).Finish();
    if (snapshot.devices().empty()) {
      return source_.Unusable(cursor_.number(),
                              Concat("no complete report that lists a device; ", kCaptureAgain));
    }
    snapshot.add_warnings(first_reports_.Describe(
        source_, has_intervals_
                     ? "left out the first report, which is an average since boot without -y"
                     : Concat("the only report is an average since boot, unless -y was given; "
                              "for the present load, ",
                              kCaptureAgain)));
    if (unsplit_) {
      snapshot.add_warnings(source_.At(
          0, Concat("reads and writes are not told apart, so all are counted as reads, which "
                    "understates the cost of writes; ",
                    kCaptureAgain)));
    }
    if (cut_short_line_ != 0) {
      snapshot.add_warnings(source_.At(cut_short_line_, "left out a report that is cut short"));
    }
    if (!skipped_.empty() && !source_.mixed) {
      snapshot.add_warnings(skipped_.Describe(source_, "skipped a line that is not iostat's"));
    }
    return snapshot;
  }

  const Source& source_;
  LineCursor cursor_;
  std::vector<std::string_view> fields_;
  std::string_view wrapped_name_;
  size_t wrapped_line_ = 0;
  bool expect_cpu_figures_ = false;
  bool next_is_since_boot_ = true;
  std::optional<Timestamp> next_time_;

  Report report_;
  std::optional<Timestamp> previous_time_;
  size_t previous_tables_ = 0;
  size_t previous_rows_ = 0;

  IostatSeries since_boot_;
  IostatSeries intervals_;
  bool has_intervals_ = false;
  bool unsplit_ = false;
  size_t cut_short_line_ = 0;
  Tally first_reports_;
  Tally skipped_;
};

}  // namespace

bool IsIostat(std::string_view text) {
  std::vector<std::string_view> fields;
  for (LineCursor cursor(text); cursor.Next();) {
    if (!Contains(cursor.line(), "/")) continue;
    SplitFields(cursor.line(), fields);
    if (ParseIostatHeader(fields)) return true;
  }
  return false;
}

absl::StatusOr<v1::Snapshot> ReadIostat(const Source& source) { return Reader(source).Read(); }

}  // namespace stripewise::collectors
