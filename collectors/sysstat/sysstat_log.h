// Gathers the reports of iostat, sar and sadf, however they were printed.

#ifndef STRIPEWISE_COLLECTORS_SYSSTAT_SYSSTAT_LOG_H_
#define STRIPEWISE_COLLECTORS_SYSSTAT_SYSSTAT_LOG_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "collectors/logs/processor_load.h"
#include "collectors/logs/series.h"
#include "collectors/sysstat/iostat_columns.h"
#include "collectors/sysstat/processor_reports.h"
#include "collectors/text/source.h"
#include "collectors/text/timestamp.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::collectors {

struct SysstatReport {
  struct Row {
    std::string device;
    IostatRow figures;
    // The total of a group of devices, from "iostat -g".
    bool is_group = false;
    // How many of the report's tables gave it figures.
    size_t tables = 1;
  };

  size_t line = 0;
  std::optional<Timestamp> time;
  // When absent, the time since the report before.
  std::optional<double> duration_seconds;
  std::vector<Row> rows;
  // From iostat's avg-cpu line, in percent.
  std::optional<CoreTimes> processor{};
  // A device that it lacks may then not have been idle.
  bool lost_rows = false;
};

class SysstatLog {
 public:
  enum class Tool : uint8_t { kIostat, kSar, kPidstat };

  SysstatLog(const Source& source, Tool tool);

  // Takes the host, kernel and cores from "Linux 6.1.0 (host) ...". False for any other line.
  bool ReadBanner(std::string_view line);
  void SetHost(std::string_view name);
  void SetKernelRelease(std::string_view release);
  void SetCoreCount(std::string_view count);

  // The tool was started again, or the host was.
  void StartInvocation();
  // Looks for -y in the command that starts the next invocation.
  void NotePrompt(std::string_view prompt);
  // The output shows that iostat skipped its report since boot.
  void NoteSkippedReport() { first_was_skipped_ = true; }

  void Add(const SysstatReport& report);
  // A report may be missing here, so the time since the last one is not the next one's length.
  void NoteGap() { previous_time_.reset(); }
  // A report of "iostat -c". These count only in a log that lists no device.
  void AddProcessorAlone(const SysstatReport& report);
  // For the tables that give cores or threads apart from the devices.
  ProcessorReports& processor() { return processor_; }
  void NoteCutShort(size_t line) { cut_short_.Add(line); }
  void NoteStrayLine(size_t line) { stray_lines_.Add(line); }

  // Reads `figures`, one for each column, into `row`.
  absl::Status ReadFigures(size_t line, const IostatHeader& header,
                           std::span<const std::string_view> figures, IostatRow& row) const;
  // The same for a row of text, of that width, whose end may have been cut off.
  absl::Status ReadRow(size_t line, const IostatHeader& header,
                       std::span<const std::string_view> figures, size_t width,
                       IostatRow& row) const;
  // A fault in one line, with what to do about it.
  absl::Status Damaged(size_t line, std::string_view problem) const;

  size_t device_count() const {
    return std::max(since_boot_.device_count(), intervals_.device_count());
  }

  absl::StatusOr<v1::Snapshot> Finish(size_t last_line);

 private:
  std::string_view CaptureAgain() const;
  bool NextIsSinceBoot(size_t line);
  // False if the row was lost.
  bool AddRow(size_t line, const SysstatReport::Row& row, Series& series);
  void FinishProcessor(v1::Snapshot& snapshot);
  absl::Status WhyNoDevice(size_t last_line) const;
  std::string LackMessage() const;
  void WarnOfColumns(v1::Snapshot& snapshot) const;

  Source source_;
  v1::Sample scratch_;
  Tool tool_;
  std::string host_;
  std::string other_host_;
  std::string kernel_release_;
  std::string other_kernel_release_;
  uint32_t core_count_ = 0;

  bool next_is_first_ = true;
  bool first_was_skipped_ = false;
  std::optional<bool> command_has_y_;
  bool command_lacks_interval_ = false;
  size_t report_count_ = 0;
  std::optional<Timestamp> previous_time_;

  Series since_boot_{Series::Absence::kIdle};
  Series intervals_{Series::Absence::kIdle, source_.period};
  ProcessorReports processor_{source_};
  ProcessorReports processor_alone_{source_};
  bool next_alone_is_first_ = true;
  // When the devices' first interval ended.
  std::optional<Timestamp> first_end_;
  std::string_view assumption_;
  std::string_view assumption_since_boot_;
  std::string_view lack_;
  size_t first_lacking_line_ = 0;
  Tally lacking_rows_;
  std::string_view gap_;
  Tally rows_with_gaps_;
  bool lacks_latency_ = false;
  Tally repeated_rows_;
  Tally first_reports_;
  Tally kept_first_reports_;
  Tally groups_left_out_;
  Tally groups_kept_;
  Tally overflows_;
  Tally cut_short_;
  Tally stray_lines_;
  Tally damaged_processor_;
};

// The text from the first field to the last.
std::string_view Spanned(std::span<const std::string_view> fields);

// Where the title is, in any letter case. Past the last field if it is not there.
size_t FindTitle(std::span<const std::string_view> fields, std::string_view lower_title);

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_SYSSTAT_SYSSTAT_LOG_H_
