#include "collectors/runs/fio.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/status_macros.h"
#include "collectors/runs/fio_disks.h"
#include "collectors/runs/fio_report.h"
#include "collectors/runs/fio_run.h"
#include "collectors/text/json_scan.h"
#include "collectors/text/text.h"

namespace stripewise::collectors {
namespace {

using Jobs = std::vector<FioJob>;

// The key with its value, as opposed to a script that mentions it.
size_t FindVersion(std::string_view text, size_t from) {
  constexpr std::string_view kKey = "\"fio version\"";
  for (size_t at = text.find(kKey, from); at != kNone; at = text.find(kKey, at + 1)) {
    const std::string_view rest = Trim(text.substr(at + kKey.size()));
    if (rest.starts_with(':') && Trim(rest.substr(1)).starts_with('"')) return at;
  }
  return kNone;
}

// The brace that opens the next report at or after `from`. The version is a report's first key,
// unless a tool has sorted the keys; then only lists of objects come before it.
size_t FindReport(std::string_view text, size_t from) {
  const size_t key = FindVersion(text, from);
  int depth = 0;
  for (size_t at = key; key != kNone && at-- > from;) {
    if (text[at] == '}') ++depth;
    if (text[at] == '{' && depth-- == 0) return at;
  }
  return kNone;
}

// Whether `later` is a newer status of the run that `earlier` reports.
bool Supersedes(const FioReport& later, const FioReport& earlier) {
  const auto continues = [](const FioJob& now, const FioJob& before) {
    return now.name == before.name && now.options == before.options &&
           RuntimeSeconds({&now, 1}) >= RuntimeSeconds({&before, 1});
  };
  if (later.jobs.empty() || !std::ranges::equal(later.jobs, earlier.jobs, continues)) return false;
  if (!later.unix_seconds || !earlier.unix_seconds || later.jobs[0].elapsed_seconds == 0) {
    return true;
  }
  const auto start = [](const FioReport& report) {
    return *report.unix_seconds - report.jobs[0].elapsed_seconds;
  };
  return std::abs(start(later) - start(earlier)) < 2;  // Both figures may be in whole seconds.
}

bool UseOneFile(const Jobs& jobs) {
  const std::string_view file = jobs[0].Option("filename");
  const auto uses_it = [file](const FioJob& job) { return job.Option("filename") == file; };
  return !file.empty() && !Contains(file, ":") && std::ranges::all_of(jobs, uses_it);
}

class Reader {
 public:
  explicit Reader(const Source& source) : source_(source) {}

  absl::StatusOr<v1::Snapshot> Read() {
    ASSIGN_OR_RETURN(const std::vector<FioReport> reports, FindReports());
    for (const FioReport& report : reports) ReadReport(report);
    if (!snapshot_.runs().empty()) return std::move(snapshot_);
    const std::string said = first_message_.empty() ? "" : Concat(" (", first_message_, ")");
    if (reports.empty()) {
      return source_.Unusable(
          1, Concat("fio wrote no JSON", said, "; run it with --output-format=json"));
    }
    return source_.Unusable(reports[0].line,
                            Concat("no job completed a read or write without error", said,
                                   "; correct the job and run fio again"));
  }

 private:
  void Warn(size_t line, std::string_view message) {
    snapshot_.add_warnings(source_.At(line, message));
  }

  absl::StatusOr<std::vector<FioReport>> FindReports() {
    const std::string_view text = source_.text;
    std::vector<FioReport> reports;
    size_t at = 0;
    size_t line = 1;
    while (true) {
      const size_t start = FindReport(text, at);
      const std::string_view between = text.substr(at, start - at);
      NoteMessages(between, line);
      if (start == kNone) break;
      line += LineAt(between, kNone) - 1;
      const JsonExtent extent = ScanJson(text, start);
      if (extent.ending == JsonExtent::Ending::kMalformed) return JsonFault(source_, extent);
      if (extent.ending == JsonExtent::Ending::kCutShort) {
        if (reports.empty()) return MarkUnusable(JsonFault(source_, extent));
        Warn(line, "left out a report that is cut short");
        break;
      }
      const std::string_view json = text.substr(start, extent.end - start);
      ASSIGN_OR_RETURN(FioReport report, ParseFioReport(source_, line, json));
      if (!reports.empty() && Supersedes(report, reports.back())) reports.pop_back();
      reports.push_back(std::move(report));
      line += LineAt(json, kNone) - 1;
      at = extent.end;
    }
    if (!messages_.empty()) {
      snapshot_.add_warnings(
          messages_.Describe(source_, Concat("text outside the JSON: ", first_message_)));
    }
    return reports;
  }

  // fio mixes its errors, and the notice that it was interrupted, into its output.
  void NoteMessages(std::string_view text, size_t first_line) {
    constexpr size_t kLongestQuote = 200;
    for (LineCursor cursor(text); cursor.Next();) {
      const std::string_view line = cursor.line();
      if (source_.mixed && !line.starts_with("fio:")) continue;
      if (messages_.empty()) {
        first_message_ = line.size() > kLongestQuote ? "a long line" : Concat("\"", line, "\"");
      }
      messages_.Add(first_line + cursor.number() - 1);
    }
  }

  void ReadReport(const FioReport& report) {
    std::map<std::string, Jobs> jobs_by_host;
    for (const FioJob& job : report.jobs) jobs_by_host[job.host].push_back(job);
    for (const auto& [host, jobs] : jobs_by_host) {
      // Device names are unique only within a host.
      const std::string prefix = jobs_by_host.size() > 1 ? Concat(host, ":") : "";
      std::vector<FioDisk> disks;
      for (const FioDisk& disk : report.disks) {
        if (disk.host == host) disks.emplace_back(disk).name.insert(0, prefix);
      }
      ReadHost(report, prefix, jobs, disks);
    }
  }

  // A new group follows a stonewall, or runs alongside with new_group. fio seldom records either
  // option, but groups cannot have run in turn if there was no time for it.
  std::vector<Jobs> GroupJobs(const FioReport& report, const Jobs& jobs) {
    std::vector<Jobs> groups;
    for (const FioJob& job : jobs) {
      const bool alongside = job.options.contains("new_group") &&
                             !job.options.contains("stonewall") &&
                             !job.options.contains("wait_for_previous");
      if (groups.empty() || (job.group != groups.back().back().group && !alongside)) {
        groups.emplace_back();
      }
      groups.back().push_back(job);
    }
    const double elapsed = jobs[0].elapsed_seconds;
    if (groups.size() == 1 || elapsed == 0) return groups;
    std::vector<double> runtimes;
    double total = 0;
    for (const Jobs& group : groups) total += runtimes.emplace_back(RuntimeSeconds(group));
    std::ranges::sort(runtimes);
    if (runtimes[0] + runtimes[1] > elapsed) return {jobs};
    if (total > elapsed) {
      Warn(report.line,
           "some job groups ran at the same time, but each is taken as a run of its "
           "own; give new_group=1 with its value, so that fio records it");
    }
    return groups;
  }

  void ReadHost(const FioReport& report, std::string_view prefix, const Jobs& jobs,
                const std::vector<FioDisk>& disks) {
    FioTopology topology = FindTopology(disks);
    const std::vector<Jobs> groups = GroupJobs(report, jobs);
    // Client mode does not say how devices stack, but a single file is on the first of them.
    if (topology.tops.size() > 1 && UseOneFile(jobs)) topology.tops.resize(1);
    if (topology.tops.size() > 1) {
      Warn(report.line, "the jobs used several devices, so the runs name no target");
    }
    if (groups.size() > 1 && !disks.empty()) {
      Warn(report.line,
           "left out disk_util, which covers all job groups at once; to keep it, run "
           "fio once for each group");
    }
    for (const Jobs& group : groups) {
      const std::string name = Concat(prefix, group[0].name);
      const auto failed =
          std::ranges::find_if(group, [](const FioJob& job) { return job.error != 0; });
      if (failed != group.end()) {
        Warn(report.line, Concat("left out ", name, ", which ended with error ", failed->error));
        continue;
      }
      if (RuntimeSeconds(group) == 0) {
        Warn(report.line, Concat("left out ", name, ", which completed no read or write"));
        continue;
      }
      std::vector<std::string> doubts;
      v1::Run& run = *snapshot_.add_runs() = SumJobs(group, doubts);
      for (const std::string& doubt : doubts) Warn(report.line, Concat(name, ": ", doubt));
      run.set_name(Concat(source_.name, ": ", name));
      if (topology.tops.size() == 1) run.set_target(topology.tops[0]);
      if (groups.size() == 1) {
        // The disks' counters, unlike the jobs', include the ramp.
        const double seconds = run.duration_seconds() + RampSeconds(group);
        for (const FioDisk& disk : disks)
          *run.add_devices() = ToDevice(disk, seconds, report.unix_seconds);
      }
      if (std::optional<v1::Device> host = ProcessorUse(group))
        *run.add_devices() = *std::move(host);
    }
    for (v1::Array& array : topology.arrays) *snapshot_.add_arrays() = std::move(array);
  }

  const Source& source_;
  v1::Snapshot snapshot_;
  Tally messages_;
  std::string first_message_;
};

}  // namespace

bool IsFio(std::string_view text) {
  const bool is_terse = Contains(text.substr(0, 7), ";fio-");
  return FindVersion(text, 0) != kNone || is_terse || text.starts_with("fio: ") ||
         Contains(text, "\nfio: ") || Contains(text, "\nRun status group ");
}

absl::StatusOr<v1::Snapshot> ReadFio(const Source& source) { return Reader(source).Read(); }

}  // namespace stripewise::collectors
