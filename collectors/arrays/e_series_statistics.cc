#include "collectors/arrays/e_series_statistics.h"

#include <algorithm>
#include <utility>

#include "collectors/arrays/reply_reader.h"
#include "snapshot/sample_rules.h"

namespace stripewise::collectors {
namespace {

constexpr double kMicrosecondsPerSecond = 1e6;

// Each controller adds the time in which it had nothing at the drive, so a pair's idle time runs at
// up to twice the clock. The margin is for the dates, which are whole seconds.
bool CountsIdleTimeTwice(const v1::CounterReading& reading) {
  const double seconds = reading.unix_seconds() - reading.reset_unix_seconds();
  return static_cast<double>(reading.busy_ticks()) / kMicrosecondsPerSecond > 1.01 * seconds + 2;
}

}  // namespace

void ESeriesStatistics::Add(const Record& item) {
  const double unix_seconds = item["observedTimeInMS"].Number().value_or(0) / 1000;
  if (!item["readIOps"].empty() || !item["writeIOps"].empty() || !item["combinedIOps"].empty()) {
    item.Require({"readIOps", "writeIOps"});
    return AddAnalysed(item, unix_seconds);
  }
  if (item["readIopsTotal"].empty()) {
    item.Require({"readOps", "writeOps"});
  } else {
    item.Require({"writeIopsTotal"});
  }
  AddRaw(item, unix_seconds);
}

void ESeriesStatistics::AddAnalysed(const Record& item, double unix_seconds) {
  const auto number = [&](const char* key) { return item[key].Number().value_or(0); };
  v1::Sample sample;
  sample.set_end_unix_seconds(unix_seconds);
  sample.set_reads_per_second(number("readIOps"));
  sample.set_writes_per_second(number("writeIOps"));
  const double requests = number("readOps") + number("writeOps");
  if (requests > 0 && snapshot::Iops(sample) > 0)
    sample.set_duration_seconds(requests / snapshot::Iops(sample));
  // NetApp calls them megabytes, but they are the requests times their mean size over 2^20.
  if (const auto rate = item["readThroughput"].Number())
    sample.set_read_bytes_per_second(*rate * 0x1p20);
  if (const auto rate = item["writeThroughput"].Number())
    sample.set_write_bytes_per_second(*rate * 0x1p20);
  sample.set_read_latency_seconds(number("readResponseTime") / 1000);
  sample.set_write_latency_seconds(number("writeResponseTime") / 1000);
  sample = snapshot::WithoutUnmeasured(std::move(sample));

  for (const Record& core : item["cpuAvgUtilizationPerCore"].Items())
    sample.add_core_busy_fractions(core.Percentage().value_or(0));
  if (sample.core_busy_fractions().empty())
    SetIfKnown(sample, &v1::Sample::set_busy_fraction, item["cpuAvgUtilization"].Percentage());
  if (const auto percent = item["mirrorBytesPercent"].Number();
      percent && sample.has_write_bytes_per_second())
    sample.set_mirrored_bytes_per_second(*percent / 100 * sample.write_bytes_per_second());
  if (const auto hits = item["readHitOps"].Number(); hits && number("readOps") > 0) {
    const double share = std::min(*hits / number("readOps"), 1.0);
    sample.set_read_hits_per_second(share * sample.reads_per_second());
    sample.set_read_misses_per_second((1 - share) * sample.reads_per_second());
  }
  analysed_[unix_seconds] = std::move(sample);
}

void ESeriesStatistics::AddRaw(const Record& item, double unix_seconds) {
  using Reading = v1::CounterReading;
  raw_.set_ticks_per_second(kMicrosecondsPerSecond);
  Reading& reading = *raw_.add_readings();
  reading.set_unix_seconds(unix_seconds);
  if (const auto reset = item["lastResetTimeInMS"].Number(); reset > 0)
    reading.set_reset_unix_seconds(*reset / 1000);
  for (const auto& [key, set] : {std::pair{"readOps", &Reading::set_reads},
                                 {"readIopsTotal", &Reading::set_reads},
                                 {"writeOps", &Reading::set_writes},
                                 {"writeIopsTotal", &Reading::set_writes},
                                 {"readBytes", &Reading::set_read_bytes},
                                 {"readBytesTotal", &Reading::set_read_bytes},
                                 {"writeBytes", &Reading::set_write_bytes},
                                 {"writeBytesTotal", &Reading::set_write_bytes},
                                 {"readTimeTotal", &Reading::set_read_ticks},
                                 {"writeTimeTotal", &Reading::set_write_ticks},
                                 {"readHitOps", &Reading::set_read_hits},
                                 {"cacheHitsIopsTotal", &Reading::set_read_hits},
                                 {"mirrorBytesTotal", &Reading::set_mirrored_bytes},
                                 {"cumulativeDeltaLBA", &Reading::set_seek_bytes}})
    SetIfKnown(reading, set, item[key].Count());
  if (!item["diskId"].empty())
    SetIfKnown(reading, &Reading::set_busy_ticks, item["idleTime"].Count());
  // The sum of a percentage that is taken once a second, so its unit is 10 ms.
  for (const Record& core : item["cpuUtilizationStats"].Items())
    reading.add_core_busy_ticks(core["sumCpuUtilization"].Count().value_or(0) * 10'000);
}

snapshot::CounterIntervals ESeriesStatistics::Intervals(bool paired, double block_bytes) const {
  const uint64_t counters =
      paired || std::ranges::any_of(raw_.readings(), CountsIdleTimeTwice) ? 2 : 1;
  v1::CounterSeries series = raw_;
  // Keeps an idle time of zero, which is a drive that never rested.
  series.set_of_controller(true);
  for (v1::CounterReading& reading : *series.mutable_readings()) {
    if (reading.has_busy_ticks()) reading.set_busy_ticks(reading.busy_ticks() / counters);
  }
  snapshot::CounterIntervals found = snapshot::IntervalsOf(series);
  if (!analysed_.empty() && (found.lone || found.intervals.size() <= analysed_.size())) {
    found = {};
    for (const auto& [end, sample] : analysed_) found.intervals.push_back({.sample = sample});
    return found;
  }
  for (snapshot::CounterInterval& interval : found.intervals) {
    v1::Sample& sample = interval.sample;
    if (sample.has_busy_fraction()) {
      sample.set_busy_fraction(
          std::min(static_cast<double>(counters) * (1 - sample.busy_fraction()), 1.0));
    }
    if (sample.has_mean_seek_bytes())
      sample.set_mean_seek_bytes(sample.mean_seek_bytes() * block_bytes);
    if (sample.has_read_hits_per_second()) {
      sample.set_read_misses_per_second(
          std::max(sample.reads_per_second() - sample.read_hits_per_second(), 0.0));
    }
    sample = snapshot::WithoutUnmeasured(std::move(sample));
  }
  return found;
}

}  // namespace stripewise::collectors
