#include "server/history/readings.h"

#include <algorithm>
#include <utility>

#include "base/status_macros.h"
#include "snapshot/counter_intervals.h"
#include "snapshot/counter_series.h"
#include "snapshot/name_index.h"

namespace stripewise::server::history {
namespace {

// Enough for both controllers' views of the most devices that a host may have, and for themselves.
constexpr std::int64_t kMostSeries = 30'000;

// Puts the reading that was kept before the series' own, and keeps the newest.
absl::Status Continue(const std::string& host, double now, Connection& database,
                      v1::CounterSeries& series) {
  const std::string identity = snapshot::SeriesKey(series);
  ASSIGN_OR_RETURN(v1::CounterSeries kept,
                   ReadOne<v1::CounterSeries>(database,
                                              "SELECT verified(checksum, series, host, identity) "
                                              "FROM readings WHERE host = ? AND identity = ?",
                                              {host, Blob{identity}}));
  auto& readings = *series.mutable_readings();
  const auto by_date = [](const v1::CounterReading& a, const v1::CounterReading& b) {
    return a.unix_seconds() < b.unix_seconds();
  };
  // The last of those with the latest date.
  v1::CounterReading newest = *std::max_element(readings.rbegin(), readings.rend(), by_date);
  if (!kept.readings().empty()) {
    const v1::CounterReading& last = kept.readings(0);
    if (newest.has_unix_seconds() && by_date(newest, last)) return absl::OkStatus();
    // Without dates, the intervals of readings that are sent again would not be known for repeats.
    const auto again = std::find_if(readings.begin(), readings.end(), [&](const auto& reading) {
      return !reading.has_unix_seconds() && reading.SerializeAsString() == last.SerializeAsString();
    });
    if (again != readings.end()) readings.erase(readings.begin(), again);
    *readings.Add() = last;
    std::rotate(readings.pointer_begin(), readings.pointer_end() - 1, readings.pointer_end());
  }
  kept.Clear();
  *kept.add_readings() = std::move(newest);
  return database.Run("REPLACE INTO readings VALUES (?1, ?2, ?3, ?4, checksum(?4, ?1, ?2))",
                      {host, Blob{identity}, now, Blob{kept.SerializeAsString()}});
}

}  // namespace

absl::StatusOr<std::map<std::string, Snapshot>> ContinueCounters(const Snapshot& snapshot,
                                                                 double now, Connection& database) {
  const std::string& host = snapshot.host_name();
  snapshot::CounterList joined;
  snapshot::CounterJoiner joiner(&joined);
  for (const v1::CounterSeries& series : snapshot.counters()) joiner.Add(series);
  std::map<std::string, Snapshot> views;
  std::map<std::string, snapshot::NameIndex<Device>> devices;
  for (v1::CounterSeries& series : joined) {
    if (series.readings().empty()) continue;
    RETURN_IF_ERROR(Continue(host, now, database, series));
    const std::string reporter = series.of_controller() ? "" : series.reporter();
    Snapshot& view = views[reporter];
    view.set_host_name(host);
    auto& index = devices.try_emplace(reporter, view.mutable_devices()).first->second;
    auto& samples = series.of_controller() ? *snapshot::NameIndex(view.mutable_controllers())
                                                  .FindOrAdd(series.name())
                                                  .mutable_samples()
                                           : *index.FindOrAdd(series.name()).mutable_samples();
    snapshot::CounterIntervals found = snapshot::IntervalsOf(series);
    if (found.lone) continue;
    for (snapshot::CounterInterval& interval : found.intervals) {
      RETURN_IF_ERROR(snapshot::CheckCounterSample(series.name(), interval.sample));
      samples.Add(std::move(interval.sample));
    }
  }
  RETURN_IF_ERROR(
      database.Run("DELETE FROM readings WHERE rowid IN (SELECT rowid FROM readings WHERE host = ? "
                   "ORDER BY pushed DESC LIMIT -1 OFFSET ?)",
                   {host, kMostSeries}));
  return views;
}

}  // namespace stripewise::server::history
