#include "collectors/arrays/powervault_statistics.h"

#include <utility>

#include "collectors/arrays/reply_reader.h"
#include "snapshot/sample_rules.h"

namespace stripewise::collectors {
namespace {

void AddLevels(v1::Sample levels, v1::Sample& sample) {
  if (sample.reads_per_second() == 0) levels.clear_read_latency_seconds();
  if (sample.writes_per_second() == 0) levels.clear_write_latency_seconds();
  sample.MergeFrom(levels);
}

}  // namespace

void PowerVaultStatistics::Add(const Record& item, std::optional<double> unix_seconds) {
  using Reading = v1::CounterReading;
  item.Require({"number-of-reads", "number-of-writes"});
  const double start = item["start-sample-time-numeric"].Number().value_or(0);
  const double stop = item["stop-sample-time-numeric"].Number().value_or(0);
  if (stop == 0 && !unix_seconds)
    return item.Refuse("has no time; give the reply with its \"status\"");
  // 2^32 seconds is the year 2106, and any recent date in milliseconds is beyond it.
  if (stop > 0x1p32 || unix_seconds > 0x1p32)
    return item.Refuse("has a time that is not in seconds since 1970; give the reply unedited");
  Reading& reading = *series_.add_readings();
  reading.set_unix_seconds(stop > 0 ? stop : unix_seconds.value_or(0));
  // A disk group's "time-since-reset" is no use: it starts again after 2^32 milliseconds.
  if (const auto reset = item["reset-time-numeric"].Number(); reset > 0)
    reading.set_reset_unix_seconds(*reset);
  for (const auto& [key, set] : {std::pair{"number-of-reads", &Reading::set_reads},
                                 {"number-of-writes", &Reading::set_writes},
                                 {"data-read-numeric", &Reading::set_read_bytes},
                                 {"data-written-numeric", &Reading::set_write_bytes},
                                 {"read-cache-hits", &Reading::set_read_hits},
                                 {"read-cache-misses", &Reading::set_read_misses},
                                 {"write-cache-hits", &Reading::set_write_hits},
                                 {"write-cache-misses", &Reading::set_write_misses},
                                 {"full-stripe-write-destages", &Reading::set_full_destages},
                                 {"small-destages", &Reading::set_partial_destages}})
    SetIfKnown(reading, set, item[key].Count());

  Present& present = presents_.emplace_back();
  present.seconds = start > 0 ? stop - start : item["time-since-sample"].Number().value_or(0);
  present.iops = item["iops"].Number();
  present.bytes_per_second = item["bytes-per-second-numeric"].Number();
  SetIfKnown(present.levels, &v1::Sample::set_busy_fraction, item["cpu-load"].Percentage());
  for (const char* key : {"write-cache-used", "write-cache-percent"})
    SetIfKnown(present.levels, &v1::Sample::set_dirty_fraction, item[key].Percentage());
  if (const auto microseconds = item["avg-read-rsp-time"].Number(); microseconds > 0)
    present.levels.set_read_latency_seconds(*microseconds / 1e6);
  if (const auto microseconds = item["avg-write-rsp-time"].Number(); microseconds > 0)
    present.levels.set_write_latency_seconds(*microseconds / 1e6);
}

v1::Sample PowerVaultStatistics::Apportioned(const Present& present,
                                             const v1::CounterReading& totals) {
  const auto scale = [](std::optional<double> rate, uint64_t read, uint64_t written) {
    const double total = static_cast<double>(read) + static_cast<double>(written);
    return total > 0 ? rate.value_or(0) / total : 0;
  };
  // The totals, as if they had taken one second at the present rate.
  v1::CounterSeries series;
  v1::CounterReading& reading = *series.add_readings() = totals;
  reading.set_reset_unix_seconds(0);
  reading.set_unix_seconds(1);
  v1::Sample sample = snapshot::ShareOf(snapshot::IntervalsOf(series).intervals[0].sample,
                                        scale(present.iops, totals.reads(), totals.writes()));
  sample.clear_read_bytes_per_second();
  sample.clear_write_bytes_per_second();
  if (present.bytes_per_second && totals.has_read_bytes() && totals.has_write_bytes()) {
    const double share = scale(present.bytes_per_second, totals.read_bytes(), totals.write_bytes());
    sample.set_read_bytes_per_second(share * static_cast<double>(totals.read_bytes()));
    sample.set_write_bytes_per_second(share * static_cast<double>(totals.write_bytes()));
  }
  sample.set_end_unix_seconds(totals.unix_seconds());
  sample.set_duration_seconds(present.seconds);
  return sample;
}

PowerVaultStatistics::Load PowerVaultStatistics::ToLoad() const {
  Load load;
  if (presents_.empty()) return load;
  load.counted = snapshot::IntervalsOf(series_);
  if (load.counted.lone && presents_[0].seconds > 0 && presents_[0].iops) {
    v1::Sample& sample = *load.samples.Add() = Apportioned(presents_[0], series_.readings(0));
    AddLevels(presents_[0].levels, sample);
    load.is_apportioned = presents_[0].iops > 0;
    load.counted = {};
    return load;
  }
  for (const snapshot::CounterInterval& interval : load.counted.intervals) {
    v1::Sample& sample = *load.samples.Add() = interval.sample;
    // The levels of a moment do not belong with the means of months.
    if (!load.counted.lone) AddLevels(presents_[interval.reading].levels, sample);
  }
  return load;
}

}  // namespace stripewise::collectors
