#include "collectors/iostat_series.h"

#include "collectors/activity.h"

namespace stripewise::collectors {

bool IostatSeries::Add(std::string_view device, const IostatRow& row) {
  auto found = index_.find(device);
  if (found == index_.end()) {
    found = index_.emplace(device, snapshot_.devices_size()).first;
    v1::Device& added = *snapshot_.add_devices();
    added.set_name(found->first);
    for (const Interval& interval : intervals_) AddSample(row.Idle(), interval, added);
    rows_.emplace_back();
    listed_.push_back(false);
  }
  if (listed_[found->second]) return false;
  listed_[found->second] = true;
  rows_[found->second] = row;
  return true;
}

void IostatSeries::EndReport(std::optional<double> end_unix_seconds,
                             std::optional<double> duration_seconds) {
  intervals_.push_back({end_unix_seconds, duration_seconds});
  for (int device = 0; device < snapshot_.devices_size(); ++device) {
    AddSample(rows_[device], intervals_.back(), *snapshot_.mutable_devices(device));
    rows_[device] = rows_[device].Idle();
    listed_[device] = false;
  }
}

void IostatSeries::AddSample(const IostatRow& row, const Interval& interval, v1::Device& device) {
  Activity activity = row.ToActivity();
  activity.end_unix_seconds = interval.end_unix_seconds;
  activity.duration_seconds = interval.duration_seconds;
  *device.add_samples() = ToSample(activity);
}

}  // namespace stripewise::collectors
