#include "collectors/sysstat/pidstat.h"

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "collectors/sysstat/processor_reports.h"
#include "collectors/sysstat/sysstat_log.h"
#include "collectors/text/text.h"
#include "collectors/text/timestamp.h"

namespace stripewise::collectors {
namespace {

// Where the columns are, counted from the first after the time.
struct TaskTitles {
  size_t user = 0;
  size_t system = 0;
  size_t command = 0;
  bool lists_threads = false;
  // Empty under -h.
  std::string_view time;
};

std::optional<TaskTitles> ParseTaskTitles(std::span<const std::string_view> fields) {
  const size_t first = std::min({FindTitle(fields, "uid"), FindTitle(fields, "user"),
                                 FindTitle(fields, "pid"), FindTitle(fields, "tgid")});
  const size_t user = FindTitle(fields, "%usr");
  const size_t system = FindTitle(fields, "%system");
  const size_t command = FindTitle(fields, "command");
  if (first >= std::min(user, system) || std::max(user, system) >= command ||
      command == fields.size()) {
    return std::nullopt;
  }
  return TaskTitles{.user = user - first,
                    .system = system - first,
                    .command = command - first,
                    .lists_threads = FindTitle(fields, "tid") < command,
                    .time = Spanned(fields.first(first))};
}

// A time of day, or seconds since 1970.
std::optional<Timestamp> ParseTaskTime(std::string_view text) {
  return ParseCount(text) ? ParseTimestamp(text) : ParseTimeOfDay(text);
}

class PidstatReader : public LogReader {
 public:
  explicit PidstatReader(const Source& source)
      : source_(source), log_(source, SysstatLog::Tool::kPidstat) {}

  absl::Status Read(const LineCursor& cursor) override {
    line_ = cursor.number();
    SplitFields(cursor.line(), fields_);
    if (fields_.empty()) return absl::OkStatus();
    if (log_.ReadBanner(cursor.line())) {
      titles_.reset();
    } else if (StartsWithAnyCase(fields_.back(), "command") &&
               FindTitle(fields_, "pid") + FindTitle(fields_, "tid") < 2 * fields_.size()) {
      ReadTitles();
    } else if (titles_) {
      return ReadRow(*titles_, cursor);
    } else if (!saw_titles_) {
      log_.NoteStrayLine(line_);
    }
    return absl::OkStatus();
  }

  size_t device_count() const override { return 0; }

  absl::StatusOr<v1::Snapshot> Finish(size_t /*line_ends*/) override { return log_.Finish(line_); }

 private:
  // Those of any of pidstat's tables.
  void ReadTitles() {
    saw_titles_ = true;
    titles_ = ParseTaskTitles(fields_);
    if (!titles_) return;
    const std::optional<Timestamp> time = ParseTaskTime(titles_->time);
    if (!time && !titles_->time.starts_with('#')) return titles_.reset();  // The averages.
    log_.processor().NoteStart(time);
    log_.processor().ExpectThreads();
  }

  absl::Status ReadRow(const TaskTitles& titles, const LineCursor& cursor) {
    ProcessorReports& reports = log_.processor();
    const auto is_half_of_day = [](std::string_view field) {
      return field.size() == 2 &&
             (StartsWithAnyCase(field, "am") || StartsWithAnyCase(field, "pm"));
    };
    const size_t time_fields = fields_.size() > 1 && is_half_of_day(fields_[1]) ? 2 : 1;
    const std::string_view time_text = Spanned(std::span(fields_).first(time_fields));
    if (!reports.Continues(time_text)) {
      std::optional<Timestamp> time = ParseTaskTime(time_text);
      if (!time) {
        if (source_.mixed) titles_.reset();
        if (IsDigit(time_text.front())) log_.NoteStrayLine(line_);
        return absl::OkStatus();
      }
      reports.Start(line_, time_text, std::move(time));
    }
    const std::span<const std::string_view> cells = std::span(fields_).subspan(time_fields);
    const auto percent = [cells](size_t at) {
      std::string_view figure = cells[at];
      if (figure.ends_with('%')) figure.remove_suffix(1);
      return ParseNumber(figure);
    };
    const bool is_whole = cells.size() > titles.command;
    // %CPU is their sum, but -I divides it among the cores.
    const std::optional<double> user = is_whole ? percent(titles.user) : std::nullopt;
    const std::optional<double> system = is_whole ? percent(titles.system) : std::nullopt;
    if (!user || !system) {
      if (cursor.unterminated()) {
        reports.NoteCutRow(line_);
      } else if (source_.mixed) {
        titles_.reset();
      } else {
        return log_.Damaged(line_, "not a time, a task's %usr and %system, and its command");
      }
      return absl::OkStatus();
    }
    std::string_view command = cells[titles.command];
    // Under -t, a process's own row repeats those of its threads.
    constexpr std::string_view kThreadMark = "|__";
    if (titles.lists_threads)
      command = command.starts_with(kThreadMark) ? command.substr(kThreadMark.size()) : "";
    reports.AddThread(command, (*user + *system) / 100);
    return absl::OkStatus();
  }

  Source source_;
  SysstatLog log_;
  std::vector<std::string_view> fields_;
  size_t line_ = 0;
  bool saw_titles_ = false;
  // Absent in the tables of other activities.
  std::optional<TaskTitles> titles_;
};

}  // namespace

bool IsPidstat(std::string_view text) {
  std::vector<std::string_view> fields;
  for (LineCursor cursor(text); cursor.Next();) {
    const std::string_view line = cursor.line();
    if (line.back() != 'd' && line.back() != 'D') continue;
    SplitFields(line, fields);
    if (ParseTaskTitles(fields)) return true;
  }
  return false;
}

std::unique_ptr<LogReader> NewPidstatReader(const Source& source) {
  return std::make_unique<PidstatReader>(source);
}

}  // namespace stripewise::collectors
