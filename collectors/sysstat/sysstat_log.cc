#include "collectors/sysstat/sysstat_log.h"

#include <algorithm>
#include <utility>

#include "collectors/text/text.h"
#include "snapshot/host_processor.h"
#include "snapshot/sample_rules.h"

namespace stripewise::collectors {
namespace {

constexpr std::string_view kCutColumns =
    "as when lines are cut at a terminal's width, or by cut or awk";

// The words after "iostat" in a command. Nothing if it is another command, or a comment.
std::optional<std::vector<std::string_view>> IostatArguments(std::string_view command) {
  const size_t start = command.find("iostat ");
  if (start == kNone || Contains(command, "zpool iostat")) return std::nullopt;
  command.remove_prefix(start);
  std::vector<std::string_view> words;
  SplitFields(command.substr(0, command.find_first_of("|;&>")), words);
  words.erase(words.begin());
  const auto is_option = [](std::string_view word) {
    return word.starts_with('-') || IsDigit(word.front());
  };
  if (!words.empty() && std::ranges::none_of(words, is_option)) return std::nullopt;
  return words;
}

// iostat ignores -y without an interval, but people shorten a command when they quote it.
bool SkipsFirstReport(const std::vector<std::string_view>& arguments) {
  return std::ranges::any_of(arguments, [](std::string_view word) {
    return word.starts_with('-') && !word.starts_with("--") && Contains(word, "y");
  });
}

// When a counter falls, sysstat prints the difference modulo 2^32 or 2^64. No device comes near
// these limits, and even 2^32 milliseconds over a day pass the last.
bool HasOverflowed(const v1::Sample& sample) {
  constexpr double kMostRequests = 1e8;
  constexpr double kMostBytes = 1e12;
  constexpr double kMostBusy = 40;
  return snapshot::Completions(sample) + sample.merges_per_second() > kMostRequests ||
         sample.read_bytes_per_second() > kMostBytes ||
         sample.write_bytes_per_second() > kMostBytes || sample.busy_fraction() > kMostBusy;
}

}  // namespace

std::string_view Spanned(std::span<const std::string_view> fields) {
  if (fields.empty()) return {};
  return {fields.front().data(), fields.back().data() + fields.back().size()};
}

size_t FindTitle(std::span<const std::string_view> fields, std::string_view lower_title) {
  const auto is_it = [lower_title](std::string_view field) {
    return field.size() == lower_title.size() && StartsWithAnyCase(field, lower_title);
  };
  return static_cast<size_t>(std::ranges::find_if(fields, is_it) - fields.begin());
}

SysstatLog::SysstatLog(const Source& source, Tool tool) : source_(source), tool_(tool) {
  // A sosreport names each file after its command, with underscores for spaces.
  std::string command(source.name.substr(source.name.rfind('/') + 1));
  std::ranges::replace(command, '_', ' ');
  if (const auto arguments = IostatArguments(command); arguments && SkipsFirstReport(*arguments))
    command_has_y_ = true;
}

bool SysstatLog::ReadBanner(std::string_view line) {
  if (!StartsWithAnyCase(line, "linux")) return false;
  std::vector<std::string_view> fields;
  SplitFields(line, fields);
  if (fields.size() < 3 || !fields[2].starts_with('(')) return false;
  processor_.NoteBanner(line);
  SetKernelRelease(fields[1]);
  if (fields[2].ends_with(')')) SetHost(fields[2].substr(1, fields[2].size() - 2));
  if (StartsWithAnyCase(fields.back(), "cpu)")) SetCoreCount(fields[fields.size() - 2].substr(1));
  return true;
}

void SysstatLog::SetCoreCount(std::string_view count) {
  const uint64_t cores = ParseCount(count).value_or(0);
  if (cores == 0 || cores > kMostCores) return;
  core_count_ = static_cast<uint32_t>(cores);
  processor_.SetCoreCount(core_count_);
  processor_alone_.SetCoreCount(core_count_);
}

void SysstatLog::SetHost(std::string_view name) {
  if (host_.empty()) host_ = name;
  if (name != host_) other_host_ = name;
}

void SysstatLog::SetKernelRelease(std::string_view release) {
  if (kernel_release_.empty()) kernel_release_ = release;
  if (release != kernel_release_) other_kernel_release_ = release;
}

void SysstatLog::StartInvocation() {
  next_is_first_ = next_alone_is_first_ = true;
  first_was_skipped_ = false;
  previous_time_.reset();
}

void SysstatLog::NotePrompt(std::string_view prompt) {
  const auto arguments = IostatArguments(prompt);
  if (!arguments) return;
  command_has_y_ = SkipsFirstReport(*arguments);
  command_lacks_interval_ =
      std::ranges::none_of(*arguments, [](std::string_view word) { return ParseCount(word) > 0U; });
  // A paste may lack the banner.
  next_is_first_ = true;
  previous_time_.reset();
}

bool SysstatLog::NextIsSinceBoot(size_t line) {
  if (tool_ != Tool::kIostat || !std::exchange(next_is_first_, false)) return false;
  if (command_has_y_) return !*std::exchange(command_has_y_, std::nullopt);
  if (first_was_skipped_) kept_first_reports_.Add(line);
  return !first_was_skipped_;
}

bool SysstatLog::AddRow(size_t line, const SysstatReport::Row& row, Series& series) {
  if (const std::string_view lack = row.figures.Lack(); !lack.empty()) {
    if (lack_.empty()) first_lacking_line_ = line;
    if (lack_.empty()) lack_ = lack;
    lacking_rows_.Add(line);
    return false;
  }
  if (const std::string_view gap = row.figures.Gap(); !gap.empty()) {
    if (gap_.empty()) gap_ = gap;
    rows_with_gaps_.Add(line);
  }
  lacks_latency_ = lacks_latency_ || !row.figures.HasLatency();
  std::string_view& assumption = &series == &intervals_ ? assumption_ : assumption_since_boot_;
  if (assumption.empty()) assumption = row.figures.Assumption();
  v1::Sample& sample = scratch_;
  sample.Clear();
  row.figures.Fill(sample);
  if (HasOverflowed(sample)) {
    series.AddUnmeasured(row.device, sample);
    overflows_.Add(line);
  } else if (!series.AddBySwapping(row.device, sample)) {
    repeated_rows_.Add(line);
    return false;
  }
  return true;
}

void SysstatLog::Add(const SysstatReport& report) {
  const bool since_boot = NextIsSinceBoot(report.line);
  if (since_boot) first_reports_.Add(report.line);
  ++report_count_;
  Series& series = since_boot ? since_boot_ : intervals_;
  const bool only_groups = std::ranges::all_of(report.rows, &SysstatReport::Row::is_group);
  if (report.lost_rows) series.NoteLostRows();
  for (const SysstatReport::Row& row : report.rows) {
    if (row.is_group) {
      // Under -z, idle devices vanish and may leave their group alone.
      const bool keep = only_groups && groups_left_out_.empty();
      (keep ? groups_kept_ : groups_left_out_).Add(report.line);
      if (!keep) continue;
    }
    if (!AddRow(report.line, row, series)) series.NoteLostRows();
  }
  if (report.processor && !report.processor->ArePercentages()) {
    if (!since_boot) damaged_processor_.Add(report.line);
  } else if (report.processor && !(report.lost_rows && report.rows.empty())) {
    if (auto load = LoadOfPercentages({{kAllCores, *report.processor}}, core_count_))
      series.AddProcessor(*std::move(load));
  }
  series.EndInterval(report.time ? report.time->UnixSeconds() : std::nullopt,
                     report.duration_seconds ? report.duration_seconds
                                             : SecondsBetween(previous_time_, report.time));
  previous_time_ = report.time;
  if (!first_end_) first_end_ = report.time;
}

void SysstatLog::AddProcessorAlone(const SysstatReport& report) {
  if (!report.processor) return;
  if (std::exchange(next_alone_is_first_, false) && !command_has_y_.value_or(false))
    return processor_alone_.NoteStart(report.time);
  processor_alone_.Start(report.line, "", report.time);
  processor_alone_.AddCore(report.line, kAllCores, *report.processor);
}

void SysstatLog::FinishProcessor(v1::Snapshot& snapshot) {
  if (core_count_ > 0 && !snapshot.controllers().empty())
    snapshot.mutable_controllers(0)->set_core_count(core_count_);
  if (snapshot.devices().empty()) processor_alone_.Finish(snapshot);
  processor_.Finish(snapshot);
  // The devices' samples will not show their time of day, so this cannot wait.
  const std::optional<Timestamp>& first = processor_.first_end();
  if (tool_ == Tool::kSar && first && first_end_ && !first->absolute &&
      first->seconds == first_end_->seconds) {
    snapshot::JoinHostProcessorFromStart(snapshot);
  }
}

absl::Status SysstatLog::ReadFigures(size_t line, const IostatHeader& header,
                                     std::span<const std::string_view> figures,
                                     IostatRow& row) const {
  const size_t at = row.SetAll(header.columns, figures);
  if (at == figures.size()) return absl::OkStatus();
  return Damaged(line, Concat(header.columns[at].title, " is \"", figures[at],
                              "\", not a number from zero up"));
}

absl::Status SysstatLog::ReadRow(size_t line, const IostatHeader& header,
                                 std::span<const std::string_view> figures, size_t width,
                                 IostatRow& row) const {
  const std::optional<size_t> whole = WholeFigures(header, figures, width);
  if (whole) return ReadFigures(line, header, figures.first(*whole), row);
  const size_t columns = header.columns.size();
  return Damaged(line,
                 Concat(figures.size(), " figures under ", columns, " titles",
                        figures.size() < columns ? ", as when a line is cut or wrapped" : ""));
}

absl::Status SysstatLog::Damaged(size_t line, std::string_view problem) const {
  return source_.Fault(line, Concat(problem, "; mend the line or ", CaptureAgain()));
}

std::string_view SysstatLog::CaptureAgain() const {
  if (tool_ == Tool::kPidstat) return R"(capture again with "pidstat 5")";
  return tool_ == Tool::kIostat ? R"(capture again with "iostat -xt 5")"
                                : R"(capture again with "sar -dp")";
}

std::string SysstatLog::LackMessage() const {
  return Concat(lack_, ", ", kCutColumns, "; ", CaptureAgain());
}

absl::Status SysstatLog::WhyNoDevice(size_t last_line) const {
  if (!lack_.empty()) return source_.Unusable(first_lacking_line_, LackMessage());
  std::string_view why = "no complete report that lists a device";
  if (!overflows_.empty()) why = "every row has impossible figures";
  if (tool_ == Tool::kPidstat) why = "no complete report";
  return source_.Unusable(last_line, Concat(why, "; ", CaptureAgain()));
}

void SysstatLog::WarnOfColumns(v1::Snapshot& snapshot) const {
  if (!lack_.empty()) {
    snapshot.add_warnings(
        lacking_rows_.Describe(source_, Concat("left out a row with ", LackMessage())));
  }
  if (!gap_.empty()) {
    snapshot.add_warnings(rows_with_gaps_.Describe(
        source_, Concat("a row lacks ", gap_, ", ", kCutColumns, "; ", CaptureAgain())));
  } else if (lacks_latency_) {
    snapshot.add_warnings(source_.At(
        0, Concat("the load comes without latency or busy time, ",
                  tool_ == Tool::kIostat ? "as without -x or when lines are cut" : kCutColumns,
                  "; ", CaptureAgain())));
  }
}

absl::StatusOr<v1::Snapshot> SysstatLog::Finish(size_t last_line) {
  const bool has_intervals = intervals_.has_intervals();
  v1::Snapshot snapshot = (has_intervals ? intervals_ : since_boot_).ToSnapshot(source_);
  if (snapshot.devices().empty()) snapshot.Clear();
  FinishProcessor(snapshot);
  if (snapshot.devices().empty()) {
    if (!overflows_.empty() || !lack_.empty()) return WhyNoDevice(last_line);
    if (snapshot.controllers().empty()) {
      return snapshot.warnings().empty()
                 ? WhyNoDevice(last_line)
                 : MarkUnusable(absl::InvalidArgumentError(snapshot.warnings(0)));
    }
  }
  snapshot.set_host_name(host_);
  snapshot.set_kernel_release(kernel_release_);
  for (v1::Device& device : *snapshot.mutable_devices()) {
    const std::string& name = device.name();
    if (name.starts_with("dev") && IsDigit(name[3]) && Contains(name, "-")) {
      device.add_aliases(name);
    }
  }

  const auto warn = [&](const Tally& tally, std::string_view message) {
    if (!tally.empty()) snapshot.add_warnings(tally.Describe(source_, message));
  };
  warn(first_reports_,
       has_intervals ? "left out the first report, which is an average since boot without -y"
                     : Concat("the only report is an average since boot, unless -y was given; "
                              "for the present load, ",
                              CaptureAgain()));
  if (has_intervals && command_lacks_interval_ && report_count_ == 1) {
    snapshot.add_warnings(source_.At(
        0, Concat("without an interval, the only report is an average since boot, even with -y; "
                  "for the present load, ",
                  CaptureAgain())));
  }
  warn(kept_first_reports_,
       "kept the first report, since the gap before it shows that -y was given");
  warn(groups_left_out_, "left out a group's total, which repeats its devices");
  warn(groups_kept_, "a group's total is taken as one device; leave out -H to see its members");
  warn(overflows_,
       "left out a row of this report as a reset: its figures are impossible, as when a device is "
       "created again");
  warn(repeated_rows_,
       Concat("left out a device's second row in one report, as when grep drops the titles; keep "
              "every line of titles, or ",
              CaptureAgain()));
  WarnOfColumns(snapshot);
  warn(damaged_processor_, kDamagedProcessorFigures);
  warn(cut_short_, "left out a report that is cut short");
  if (!source_.mixed) {
    const char* const owner = tool_ == Tool::kSar ? "sar's" : "pidstat's";
    warn(stray_lines_,
         Concat("skipped a line that is not ", tool_ == Tool::kIostat ? "iostat's" : owner));
  }
  if (const auto assumption = has_intervals ? assumption_ : assumption_since_boot_;
      !assumption.empty()) {
    snapshot.add_warnings(
        source_.At(0, Concat(assumption, R"(; "iostat -xt 5" measures them apart)")));
  }
  if (!other_host_.empty()) {
    snapshot.add_warnings(source_.At(0, Concat("reports from ", host_, " and from ", other_host_,
                                               " are taken as one host's; keep one host a file")));
  }
  if (!other_kernel_release_.empty()) {
    snapshot.add_warnings(
        source_.At(0, Concat("reports from kernels ", kernel_release_, " and ",
                             other_kernel_release_, "; their busy times may not be comparable")));
  }
  return snapshot;
}

}  // namespace stripewise::collectors
