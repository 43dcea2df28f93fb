#include "collectors/logs/loose_series.h"

#include <cmath>
#include <utility>

#include "snapshot/host_processor.h"

namespace stripewise::collectors {

void LooseSeries::Add(std::optional<v1::Sample> load, const std::optional<Timestamp>& end,
                      std::optional<double> duration_seconds) {
  constexpr double kDaySeconds = 24 * 3600;
  const bool is_dated = end && end->absolute;
  Series& series = is_dated ? dated_ : undated_;
  has_load_ = has_load_ || load;
  if (load) series.AddProcessor(*std::move(load));
  if (is_dated) return series.EndInterval(end->seconds, duration_seconds);
  if (!end || end->day == "boot") {
    has_clock_ = false;
  } else if (!previous_end_) {
    // On the second day, so that the first interval starts after zero.
    clock_seconds_ = kDaySeconds + end->seconds;
  } else {
    clock_seconds_ +=
        SecondsBetween(previous_end_, end)
            .value_or(std::fmod(end->seconds - previous_end_->seconds + kDaySeconds, kDaySeconds));
  }
  previous_end_ = end;
  series.EndInterval(clock_seconds_, duration_seconds);
}

void LooseSeries::AddTo(const Source& source, v1::Snapshot& snapshot) const {
  for (const Series* series : {&dated_, &undated_}) {
    v1::Snapshot part = series->ToSnapshot(source);
    if (part.controllers().empty()) continue;
    // The devices' series has said as much.
    if (snapshot.devices().empty()) snapshot.mutable_warnings()->MergeFrom(part.warnings());
    v1::MeasuredController& host = *snapshot.add_controllers() =
        std::move(*part.mutable_controllers(0));
    const bool is_local = series == &undated_ && has_clock_;
    host.set_name(snapshot::LooseSeriesName(
        source.name, is_local ? snapshot::EndTimes::kLocal : snapshot::EndTimes::kTrue));
    if (series == &dated_ || is_local) continue;
    for (v1::Sample& sample : *host.mutable_samples()) sample.clear_end_unix_seconds();
  }
}

}  // namespace stripewise::collectors
