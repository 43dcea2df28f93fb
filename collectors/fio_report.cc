#include "collectors/fio_report.h"

#include <simdjson.h>

#include <utility>

#include "collectors/text.h"

namespace stripewise::collectors {
namespace {

using simdjson::dom::element;

// Keeps the first fault, so that reading a field needs no check of its own.
class Parser {
 public:
  FioReport Report(element root) {
    FioReport report;
    for (const double seconds : {Optional(root, "timestamp").value_or(0),
                                 Optional(root, "timestamp_ms").value_or(0) / 1000}) {
      // Outside the years 2001 to 2286, the figure is in another unit or the clock was not set.
      if (seconds >= 1e9 && seconds < 1e10) report.unix_seconds = seconds;
    }
    for (const std::string_view key : {"jobs", "client_stats"}) {
      for (const element entry : List(root, key)) {
        if (Text(entry, "jobname") != "All clients") report.jobs.push_back(Job(root, entry));
      }
    }
    for (const element entry : List(root, "disk_util")) report.disks.push_back(Disk(entry));
    return report;
  }

  const std::string& fault() const { return fault_; }

 private:
  static std::optional<element> Find(element parent, std::string_view key) {
    element child;
    if (parent[key].get(child) != simdjson::SUCCESS) return std::nullopt;
    return child;
  }

  static std::string Text(element parent, std::string_view key) {
    std::string_view text;
    return parent[key].get(text) == simdjson::SUCCESS ? std::string(text) : "";
  }

  static std::vector<element> List(element parent, std::string_view key) {
    std::vector<element> entries;
    simdjson::dom::array array;
    if (parent[key].get(array) != simdjson::SUCCESS) return entries;
    for (const element entry : array) entries.push_back(entry);
    return entries;
  }

  // In order, and with any repeated keys.
  static std::vector<simdjson::dom::key_value_pair> Pairs(element parent, std::string_view key) {
    std::vector<simdjson::dom::key_value_pair> pairs;
    simdjson::dom::object object;
    if (parent[key].get(object) != simdjson::SUCCESS) return pairs;
    for (const auto pair : object) pairs.push_back(pair);
    return pairs;
  }

  void Fail(std::string_view key, std::string_view problem) {
    if (fault_.empty()) fault_ = Concat(place_, "\"", key, "\" ", problem);
  }

  double Number(element value, std::string_view key) {
    constexpr double kLargest = 9e18;  // Fits the counters' integers.
    double number = 0;
    std::string_view text;
    if (value.get(text) == simdjson::SUCCESS) {
      number = ParseNumber(text).value_or(-1);
    } else if (value.get(number) != simdjson::SUCCESS) {
      number = -1;
    }
    if (number >= 0 && number < kLargest) return number;
    Fail(key, "is negative, too large or not a number");
    return 0;
  }

  std::optional<double> Optional(element parent, std::string_view key) {
    const std::optional<element> value = Find(parent, key);
    if (!value) return std::nullopt;
    return Number(*value, key);
  }

  double Required(element parent, std::string_view key) {
    const std::optional<double> number = Optional(parent, key);
    if (!number) Fail(key, "is missing");
    return number.value_or(0);
  }

  uint64_t Count(element parent, std::string_view key) {
    return static_cast<uint64_t>(Optional(parent, key).value_or(0));
  }

  FioStream Stream(element entry) {
    FioStream stream;
    stream.iops = Required(entry, "iops");
    stream.runtime_seconds = Required(entry, "runtime") / 1000;
    // "io_bytes" held KiB until "io_kbytes" was added.
    const double bytes = Required(entry, "io_bytes") * (Find(entry, "io_kbytes") ? 1 : 1024);
    if (stream.runtime_seconds > 0) stream.bytes_per_second = bytes / stream.runtime_seconds;

    const bool in_nanoseconds = Find(entry, "clat_ns") || Find(entry, "lat_ns");
    const double units_per_second = in_nanoseconds ? 1e9 : 1e6;
    double parts = 0;
    for (const std::string_view kind : {"slat", "clat", "lat"}) {
      const std::optional<element> times = Find(entry, Concat(kind, in_nanoseconds ? "_ns" : ""));
      if (!times) continue;
      const double mean = Required(*times, "mean") / units_per_second;
      // With disable_lat, the total is zero but its parts are still there.
      if (kind != "lat") parts += mean;
      if (kind != "slat" && mean > 0) stream.latency_seconds = kind == "lat" ? mean : parts;
      if (kind == "slat") continue;
      for (const auto& [key, value] : Pairs(*times, "percentile")) {
        const double percent = ParseNumber(key).value_or(0);
        const double seconds = Number(value, key) / units_per_second;
        if (percent > 0 && seconds > 0) stream.percentiles[percent] = seconds;
      }
    }
    return stream;
  }

  static void AddOptions(element parent, std::string_view key, FioJob& job) {
    for (const auto& [name, value] : Pairs(parent, key)) {
      std::string_view text;
      job.options[std::string(name)] =
          value.get(text) == simdjson::SUCCESS ? std::string(Trim(text)) : simdjson::minify(value);
    }
  }

  FioJob Job(element root, element entry) {
    FioJob job;
    job.name = Text(entry, "jobname");
    place_ = Concat("job \"", job.name, "\": ");
    job.host = Text(entry, "hostname");
    job.group = static_cast<int64_t>(Count(entry, "groupid"));
    job.error = static_cast<int64_t>(Count(entry, "error"));
    job.elapsed_seconds = Optional(entry, "elapsed").value_or(0);
    AddOptions(root, "global options", job);
    AddOptions(entry, "job options", job);
    for (const std::string_view direction : {"read", "write"}) {
      const std::optional<element> figures = Find(entry, direction);
      if (!figures) {
        Fail(direction, "is missing, as with unified_rw_reporting");
        continue;
      }
      FioStream stream = Stream(*figures);
      stream.is_read = direction == "read";
      if (stream.iops > 0 && stream.runtime_seconds > 0) job.streams.push_back(std::move(stream));
    }
    if (const auto trim = Find(entry, "trim")) job.trims = Optional(*trim, "iops") > 0;
    return job;
  }

  FioDisk Disk(element entry) {
    FioDisk disk;
    disk.name = Text(entry, "name");
    place_ = Concat("disk_util \"", disk.name, "\": ");
    if (disk.name.empty()) Fail("name", "is missing");
    disk.host = Text(entry, "hostname");
    disk.counters = {.reads = static_cast<uint64_t>(Required(entry, "read_ios")),
                     .read_sectors = Count(entry, "read_sectors"),
                     .read_milliseconds = Count(entry, "read_ticks"),
                     .writes = static_cast<uint64_t>(Required(entry, "write_ios")),
                     .write_sectors = Count(entry, "write_sectors"),
                     .write_milliseconds = Count(entry, "write_ticks"),
                     .weighted_milliseconds = Count(entry, "in_queue")};
    disk.has_sectors = Find(entry, "read_sectors").has_value();
    disk.busy_fraction = Optional(entry, "util").value_or(0) / 100;
    if (const auto reads = Optional(entry, "aggr_read_ios")) {
      disk.mean_member_requests = *reads + Optional(entry, "aggr_write_ios").value_or(0);
    }
    return disk;
  }

  std::string place_;
  std::string fault_;
};

}  // namespace

std::string_view FioJob::Option(std::string_view key, std::string_view alias) const {
  auto found = options.find(key);
  if (found == options.end()) found = options.find(alias);
  return found == options.end() ? std::string_view() : found->second;
}

absl::StatusOr<FioReport> ParseFioReport(const Source& source, size_t line, std::string_view json) {
  simdjson::dom::parser json_parser;
  element root;
  if (const auto error = json_parser.parse(json.data(), json.size()).get(root)) {
    return source.Fault(line, Concat("not valid JSON (", simdjson::error_message(error),
                                     "); run fio again with --output-format=json"));
  }
  Parser parser;
  FioReport report = parser.Report(root);
  if (!parser.fault().empty()) {
    return source.Fault(line, Concat(parser.fault(), "; give fio's standard JSON, unedited"));
  }
  report.line = line;
  return report;
}

}  // namespace stripewise::collectors
