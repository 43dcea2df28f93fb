#include "snapshot/counters.h"

#include <set>
#include <string>
#include <utility>
#include <vector>

#include "base/status_macros.h"
#include "snapshot/counter_intervals.h"
#include "snapshot/counter_series.h"
#include "snapshot/entries.h"
#include "snapshot/sample_series.h"
#include "snapshot/views.h"

namespace stripewise::snapshot {

absl::Status ConvertCounters(v1::Snapshot& snapshot) {
  if (snapshot.counters().empty()) return absl::OkStatus();
  Views views;
  views.Take(snapshot);
  absl::Status status = ConvertCounters(snapshot, views);
  // After an error, this puts back what was taken.
  views.AddTo(snapshot);
  return status;
}

absl::Status ConvertCounters(v1::Snapshot& snapshot, Views& views) {
  RETURN_IF_ERROR(CheckCounters(snapshot.counters(), "snapshot.counters"));
  CounterList joined;
  CounterJoiner joiner(&joined);
  for (const v1::CounterSeries& series : snapshot.counters()) joiner.Add(series);

  std::vector<CounterIntervals> found;
  std::set<std::pair<bool, std::string>> has_intervals;
  for (const v1::CounterSeries& series : joined) {
    found.push_back(IntervalsOf(series));
    for (const CounterInterval& interval : found.back().intervals)
      RETURN_IF_ERROR(CheckCounterSample(series.name(), interval.sample));
    if (!found.back().lone && !found.back().intervals.empty())
      has_intervals.emplace(series.of_controller(), series.name());
  }
  snapshot.clear_counters();
  DeviceIndex devices(snapshot.mutable_devices());
  NameIndex controllers(snapshot.mutable_controllers());
  const auto samples_of = [&](const v1::CounterSeries& series) -> Samples& {
    return series.of_controller() ? *controllers.FindOrAdd(series.name()).mutable_samples()
                                  : *devices.FindOrAdd(series.name()).mutable_samples();
  };
  for (const v1::CounterSeries& series : joined) {
    if (!samples_of(series).empty() || (!series.of_controller() && views.Has(series.name())))
      has_intervals.emplace(series.of_controller(), series.name());
  }

  CounterNotes notes;
  for (int i = 0; i < joined.size(); ++i) {
    const v1::CounterSeries& series = joined[i];
    // Weighed by their length, means since the reset would drown the intervals.
    if (found[i].lone && has_intervals.contains({series.of_controller(), series.name()}))
      found[i].intervals.clear();
    notes.Add(series.name(), found[i]);
    Samples samples;
    for (CounterInterval& interval : found[i].intervals) samples.Add(std::move(interval.sample));
    if (series.of_controller()) {
      JoinControllerSamples(samples, samples_of(series));
    } else if (series.reporter().empty()) {
      SeriesJoiner().Add(samples, samples_of(series));
    } else {
      views.Add(series.name(), series.reporter(), samples);
    }
  }
  views.AddTo(snapshot);
  for (const std::string& warning : notes.Warnings()) WarnOnce(warning, snapshot);
  return absl::OkStatus();
}

}  // namespace stripewise::snapshot
