#include "advisor/evidence/usual_target.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "advisor/evidence/readings.h"

namespace stripewise::evidence {

UsualTarget::UsualTarget(const topology::Target& target, const Trace& trace,
                         const std::vector<Episode>& episodes, std::optional<Slowdown> slowdown)
    : target_(target), slowdown_(std::move(slowdown)) {
  LeaveOut(trace, episodes);
  CorrectBusyTimes();
}

v1::Device& UsualTarget::Copy(const v1::Device* device) {
  v1::Device& copy = copies_.emplace_back(*device);
  std::ranges::replace(target_.drives, device, &copy);
  if (target_.device == device) target_.device = &copy;
  return copy;
}

void UsualTarget::LeaveOut(const Trace& trace, const std::vector<Episode>& episodes) {
  absl::flat_hash_set<const v1::Sample*> unusual;
  const auto leave_out = [&](size_t first, size_t end) {
    for (size_t i = first; i < end; ++i) {
      unusual.insert(trace.moments[i].drives.begin(), trace.moments[i].drives.end());
      if (!trace.of_drives) unusual.insert(&target_.device->samples(static_cast<int>(i)));
    }
  };
  const size_t start = slowdown_ ? slowdown_->first : 0;
  for (const Episode& episode : episodes) {
    if (!episode.incident.ongoing() && episode.incident.cause() != v1::Incident::CAUSE_LOAD &&
        episode.last >= start)
      leave_out(episode.first, episode.last + 1);
  }
  lacks_incidents_ = !unusual.empty();
  leave_out(0, start);
  if (unusual.empty()) return;
  std::vector<const v1::Device*> devices = trace.drives;
  if (!trace.of_drives) devices.push_back(target_.device);
  for (const v1::Device* device : devices) {
    v1::Device& copy = Copy(device);
    copy.clear_samples();
    for (const v1::Sample& sample : device->samples()) {
      if (!unusual.contains(&sample)) *copy.add_samples() = sample;
    }
  }
}

// From Linux 5.0 on, busy time is sampled when requests start and end, and some kernels miss much
// of it. One server that holds L requests on average is busy for L / (1 + L) of the time, or more
// if its times vary little. Writes come in bursts, which do leave a long queue and much idle time.
void UsualTarget::CorrectBusyTimes() {
  constexpr double kDeepQueue = 4;
  constexpr double kClearGap = 0.1;
  const auto implied = [](const v1::Sample& sample) {
    return QueueOf(sample) / (1 + QueueOf(sample));
  };
  for (const Reading& drive : ReadingsOf(target_).drives) {
    const v1::Sample& mean = drive.mean;
    std::vector<double> gaps;
    for (const v1::Sample& sample : drive.device->samples())
      gaps.push_back(implied(sample) - sample.busy_fraction());
    if (!drive.serial || !mean.has_busy_fraction() || Median(gaps) < kClearGap ||
        mean.reads_per_second() * mean.read_latency_seconds() <
            std::max(kDeepQueue, QueueOf(mean) / 2))
      continue;
    undercounted_.push_back(drive.name());
    for (v1::Sample& sample : *Copy(drive.device).mutable_samples())
      sample.set_busy_fraction(std::max(sample.busy_fraction(), implied(sample)));
  }
}

}  // namespace stripewise::evidence
