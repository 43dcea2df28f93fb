#include "advisor/evidence/load_history.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>

#include "advisor/evidence/activity.h"
#include "base/interruption.h"
#include "google/protobuf/util/field_mask_util.h"
#include "snapshot/field_rules.h"

namespace stripewise::evidence {
namespace {

LoadInterval IntervalOf(const v1::Sample& sample) {
  LoadInterval interval{.duration = Duration(sample),
                        .iops = Iops(sample),
                        .peak_iops = std::max(Iops(sample), sample.peak_iops()),
                        .latency = MeanLatency(sample)};
  if (sample.has_end_unix_seconds()) interval.end_unix_seconds = sample.end_unix_seconds();
  if (sample.busy_fraction() > 0) interval.busy = sample.busy_fraction();
  return interval;
}

// The drives' I/Os together. Empty unless all were sampled alike.
LoadHistory SumOfDrives(const topology::Target& target) {
  std::vector<const v1::Device*> drives = target.drives;
  std::erase_if(drives, [](const v1::Device* drive) { return drive->samples().empty(); });
  const auto differs = [&](const v1::Device* drive) {
    return drive->samples_size() != drives[0]->samples_size();
  };
  if (drives.empty() || std::ranges::any_of(drives, differs)) return {};
  LoadHistory sums;
  for (int i = 0; i < drives[0]->samples_size(); ++i) {
    const LoadInterval first = IntervalOf(drives[0]->samples(i));
    LoadInterval sum{.end_unix_seconds = first.end_unix_seconds, .duration = first.duration};
    double present = 0;
    for (const v1::Device* drive : drives) {
      const LoadInterval part = IntervalOf(drive->samples(i));
      sum.iops += part.iops;
      sum.peak_iops += part.peak_iops;
      present += part.iops * part.latency.value_or(0);
    }
    if (present > 0) sum.latency = present / sum.iops;
    sums.push_back(sum);
  }
  return sums;
}

double MeanIops(std::span<const LoadInterval> history) {
  double requests = 0;
  double time = 0;
  for (const LoadInterval& interval : history) {
    requests += interval.iops * interval.duration;
    time += interval.duration;
  }
  return time > 0 ? requests / time : 0;
}

}  // namespace

LoadHistory HistoryOf(const topology::Target& target, double mean_iops) {
  constexpr double kOneForOne = 0.03;
  LoadHistory drives = SumOfDrives(target);
  const double requests_per_io = mean_iops / MeanIops(drives);
  if (!std::isfinite(requests_per_io)) drives.clear();
  for (LoadInterval& interval : drives) {
    interval.iops *= requests_per_io;
    interval.peak_iops *= requests_per_io;
    if (std::abs(requests_per_io - 1) > kOneForOne) interval.latency.reset();
  }
  if (target.device == nullptr || target.device->samples().empty()) return drives;

  LoadHistory history;
  for (const v1::Sample& sample : target.device->samples()) history.push_back(IntervalOf(sample));
  if (drives.size() == history.size() && std::ranges::none_of(history, [](const LoadInterval& own) {
        return own.latency.has_value();
      })) {
    for (size_t i = 0; i < history.size(); ++i) history[i].latency = drives[i].latency;
  }
  return history;
}

std::optional<v1::Snapshot> LatestPart(const v1::Snapshot& snapshot, double window_seconds) {
  const auto oldness_in = [&](const v1::Device& device) {
    Checkpoint();
    double newest = 0;
    for (const v1::Sample& sample : device.samples())
      newest = std::max(newest, sample.end_unix_seconds());
    return [=](const v1::Sample& sample) {
      return sample.has_end_unix_seconds() && newest - sample.end_unix_seconds() >= window_seconds;
    };
  };
  if (std::ranges::none_of(snapshot.devices(), [&](const v1::Device& device) {
        return std::ranges::any_of(device.samples(), oldness_in(device));
      }))
    return std::nullopt;
  google::protobuf::FieldMask others;
  for (int i = 0; i < v1::Snapshot::descriptor()->field_count(); ++i) {
    const auto& field = *v1::Snapshot::descriptor()->field(i);
    if (field.number() != v1::Snapshot::kDevicesFieldNumber) others.add_paths(field.name());
  }
  std::optional<v1::Snapshot> latest(std::in_place);
  google::protobuf::util::FieldMaskUtil::MergeMessageTo(snapshot, others, {}, &*latest);
  for (const v1::Device& device : snapshot.devices()) {
    v1::Device& recent = *latest->add_devices();
    snapshot::LayOver(device, recent);
    const auto is_old = oldness_in(device);
    for (const v1::Sample& sample : device.samples()) {
      if (is_old(sample)) continue;
      CheckpointAt(recent.samples_size());
      *recent.add_samples() = sample;
    }
  }
  // A controller's older samples would have no work beside them.
  for (int i = 0; latest && i < latest->controllers_size(); ++i) {
    auto& samples = *latest->mutable_controllers(i)->mutable_samples();
    const double newest = samples.empty() ? 0 : samples.rbegin()->end_unix_seconds();
    const auto is_old = [&](const v1::Sample& sample) {
      return sample.has_end_unix_seconds() && newest - sample.end_unix_seconds() >= window_seconds;
    };
    samples.erase(std::remove_if(samples.begin(), samples.end(), is_old), samples.end());
  }
  return latest;
}

void ExtendBack(const topology::Target& whole, LoadHistory& latest) {
  Checkpoint();
  LoadHistory all = HistoryOf(whole, 1);
  Checkpoint();
  if (latest.empty()) return;
  const auto is_older = [&](const LoadInterval& interval) {
    return interval.end_unix_seconds < latest[0].end_unix_seconds;
  };
  // The latest part may lack some intervals, so the scale comes from its first busy one.
  const auto busy =
      std::ranges::find_if(latest, [](const LoadInterval& interval) { return interval.iops > 0; });
  if (busy == latest.end()) return;
  const auto same = std::ranges::find(all, busy->end_unix_seconds, &LoadInterval::end_unix_seconds);
  if (same == all.end() || same->iops == 0) return;
  const double scale = busy->iops / same->iops;
  std::erase_if(all, std::not_fn(is_older));
  for (LoadInterval& interval : all) {
    interval.iops *= scale;
    interval.peak_iops *= scale;
  }
  latest.insert(latest.begin(), all.begin(), all.end());
}

std::optional<int> SteadyConcurrency(const LoadHistory& history) {
  double time = 0;
  double present = 0;
  double idle = 0;
  double fewest = HUGE_VAL;
  double most = 0;
  for (const LoadInterval& interval : history) {
    // Little's law.
    const double outstanding = interval.iops * interval.latency.value_or(0);
    time += interval.duration;
    present += outstanding * interval.duration;
    idle += (1 - interval.busy.value_or(0)) * interval.duration;
    fewest = std::min(fewest, outstanding);
    most = std::max(most, outstanding);
  }
  constexpr double kMostJobs = 4096;
  const double jobs = time > 0 ? std::round(present / time) : 0;
  if (jobs < 1 || jobs > kMostJobs) return std::nullopt;

  // Requests that arrive regardless leave an array idle for at least exp(-N) of the time. Beyond a
  // few requests that is too little to see, but their number does not stay on one whole value.
  constexpr double kMostJobsByIdleTime = 4;
  const bool never_idle = jobs <= kMostJobsByIdleTime && idle / time < 0.25 * std::exp(-jobs) &&
                          most < jobs + 0.5 && fewest > jobs - 0.5;
  const double slack = 0.03 + 0.005 * jobs;
  const bool constant = history.size() >= 3 && fewest > jobs - slack && most < jobs + slack &&
                        (jobs > kMostJobsByIdleTime || !history[0].busy);
  return never_idle || constant ? std::optional(static_cast<int>(jobs)) : std::nullopt;
}

}  // namespace stripewise::evidence
