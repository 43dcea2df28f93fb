#include "collectors/sysstat/sysstat_log.h"

#include <algorithm>
#include <utility>

#include "collectors/text/text.h"
#include "snapshot/host_processor.h"
#include "snapshot/sample_rules.h"

namespace stripewise::collectors {
namespace {

size_t Decimals(std::string_view figure) {
  const size_t point = figure.find_first_of(".,");
  return point == std::string_view::npos ? 0 : figure.size() - point - 1;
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

bool LastFigureIsCutShort(std::span<const std::string_view> fields) {
  if (fields.back().ends_with('%')) return false;
  const size_t usual = fields.size() > 1 ? Decimals(fields[fields.size() - 2]) : 0;
  return usual == 0 || Decimals(fields.back()) < usual;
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
  const size_t command = prompt.find("iostat ");
  if (command == std::string_view::npos) return;
  prompt.remove_prefix(command);
  std::vector<std::string_view> words;
  SplitFields(prompt.substr(0, prompt.find_first_of("|;&>")), words);
  const bool has_y = std::ranges::any_of(words, [](std::string_view word) {
    return word.starts_with('-') && !word.starts_with("--") && Contains(word, "y");
  });
  // Without an interval, iostat ignores -y.
  const bool has_interval =
      std::ranges::any_of(words, [](std::string_view word) { return ParseCount(word) > 0U; });
  command_has_y_ = has_y && has_interval;
}

bool SysstatLog::NextIsSinceBoot(size_t line) {
  if (tool_ != Tool::kIostat || !std::exchange(next_is_first_, false)) return false;
  if (command_has_y_) return !*std::exchange(command_has_y_, std::nullopt);
  if (first_was_skipped_) kept_first_reports_.Add(line);
  return !first_was_skipped_;
}

absl::Status SysstatLog::Add(const SysstatReport& report) {
  const bool since_boot = NextIsSinceBoot(report.line);
  if (since_boot) first_reports_.Add(report.line);
  Series& series = since_boot ? since_boot_ : intervals_;
  const bool only_groups = std::ranges::all_of(report.rows, &SysstatReport::Row::is_group);
  for (const SysstatReport::Row& row : report.rows) {
    if (const std::string_view lack = row.figures.Lack(); !lack.empty()) {
      return source_.Unusable(report.line, Concat(lack, "; ", CaptureAgain()));
    }
    if (assumption_.empty()) assumption_ = row.figures.Assumption();
    if (row.is_group) {
      // Under -z, idle devices vanish and may leave their group alone.
      const bool keep = only_groups && groups_left_out_.empty();
      (keep ? groups_kept_ : groups_left_out_).Add(report.line);
      if (!keep) continue;
    }
    const v1::Sample sample = row.figures.ToSample();
    if (HasOverflowed(sample)) {
      series.AddUnmeasured(row.device, sample);
      overflows_.Add(report.line);
    } else if (!series.Add(row.device, sample)) {
      return source_.Fault(
          report.line, Concat(row.device, " is twice in one report; keep every header line, or ",
                              CaptureAgain()));
    }
  }
  if (report.processor && !report.processor->ArePercentages()) {
    if (!since_boot) damaged_processor_.Add(report.line);
  } else if (report.processor) {
    if (auto load = LoadOfPercentages({{kAllCores, *report.processor}}, core_count_))
      series.AddProcessor(*std::move(load));
  }
  series.EndInterval(report.time ? report.time->UnixSeconds() : std::nullopt,
                     report.duration_seconds ? report.duration_seconds
                                             : SecondsBetween(previous_time_, report.time));
  previous_time_ = report.time;
  if (!first_end_) first_end_ = report.time;
  return absl::OkStatus();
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
  for (size_t at = 0; at < figures.size(); ++at) {
    const IostatColumn& column = header.columns[at];
    if (!row.Set(column, figures[at])) {
      return Damaged(line,
                     Concat(column.title, " is \"", figures[at], "\", not a number from zero up"));
    }
  }
  return absl::OkStatus();
}

absl::Status SysstatLog::Damaged(size_t line, std::string_view problem) const {
  return source_.Fault(line, Concat(problem, "; mend the line or ", CaptureAgain()));
}

std::string_view SysstatLog::CaptureAgain() const {
  if (tool_ == Tool::kPidstat) return R"(capture again with "pidstat 5")";
  return tool_ == Tool::kIostat ? R"(capture again with "iostat -xt 5")"
                                : R"(capture again with "sar -dp")";
}

absl::StatusOr<v1::Snapshot> SysstatLog::Finish(size_t last_line) {
  const bool has_intervals = intervals_.has_intervals();
  v1::Snapshot snapshot = (has_intervals ? intervals_ : since_boot_).ToSnapshot(source_);
  if (snapshot.devices().empty()) snapshot.Clear();
  FinishProcessor(snapshot);
  if (snapshot.devices().empty() && (snapshot.controllers().empty() || !overflows_.empty())) {
    if (overflows_.empty() && !snapshot.warnings().empty())
      return MarkUnusable(absl::InvalidArgumentError(snapshot.warnings(0)));
    if (tool_ == Tool::kPidstat)
      return source_.Unusable(last_line, Concat("no complete report; ", CaptureAgain()));
    return source_.Unusable(last_line,
                            Concat(overflows_.empty() ? "no complete report that lists a device"
                                                      : "every row has impossible figures",
                                   "; ", CaptureAgain()));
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
  warn(kept_first_reports_,
       "kept the first report, since the gap before it shows that -y was given");
  warn(groups_left_out_, "left out a group's total, which repeats its devices");
  warn(groups_kept_, "a group's total is taken as one device; leave out -H to see its members");
  warn(overflows_,
       "left out a row of this report as a reset: its figures are impossible, as when a device is "
       "created again");
  warn(damaged_processor_, kDamagedProcessorFigures);
  warn(cut_short_, "left out a report that is cut short");
  if (!source_.mixed) {
    const char* const owner = tool_ == Tool::kSar ? "sar's" : "pidstat's";
    warn(stray_lines_,
         Concat("skipped a line that is not ", tool_ == Tool::kIostat ? "iostat's" : owner));
  }
  if (!assumption_.empty()) {
    snapshot.add_warnings(
        source_.At(0, Concat(assumption_, R"(; "iostat -xt 5" measures them apart)")));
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
