#include "advisor/evidence/activity.h"

#include <algorithm>

namespace stripewise::evidence {

// A disk chooses among what it finds waiting, which on average is what waits over all the time. A
// queue that sometimes runs dry varies widely, and gains less when long than it loses when short.
double ServicePoint::Choices() const {
  constexpr double kLostToVariation = 0.3;  // Measured in the simulator.
  constexpr double kNoticeablyIdle = 0.01;
  const double lost = kLostToVariation * std::min((1 - busy) / kNoticeablyIdle, 1.0);
  return 1 + (1 - lost) * busy * (queue - 1);
}

double Duration(const v1::Sample& sample) {
  return sample.duration_seconds() > 0 ? sample.duration_seconds() : 1;
}

std::optional<double> MeanBytes(const v1::Sample& sample) {
  const double bytes = sample.read_bytes_per_second() + sample.write_bytes_per_second();
  if (Iops(sample) == 0 || bytes < Iops(sample)) return std::nullopt;
  return bytes / Iops(sample);
}

bool IsLoaded(const v1::Sample& sample) {
  constexpr double kBusyRate = 100;
  constexpr double kTrickleRate = 2;
  constexpr double kNoticeableQueue = 0.05;
  const double iops = Iops(sample);
  const std::optional<double> latency = MeanLatency(sample);
  // Without times, a rate that would load a hard drive has to do.
  const double queue = latency ? iops * *latency : iops * 0.01;
  // A hung drive completes almost nothing, but is not idle.
  constexpr double kStandingQueue = 0.5;
  return iops >= kBusyRate || queue >= kStandingQueue ||
         (iops >= kTrickleRate && queue >= kNoticeableQueue);
}

bool WasLoaded(const v1::Device* device) {
  const auto loaded = std::ranges::count_if(device->samples(), IsLoaded);
  return loaded >= 3 || 2 * loaded > device->samples_size();
}

v1::Sample MeanSample(const v1::Device& device) {
  v1::Sample mean = snapshot::MeanOf(device.samples());
  double present = 0;
  double requests = 0;
  for (const v1::Sample& sample : device.samples()) {
    const std::optional<double> latency = MeanLatency(sample);
    if (!latency) continue;
    present += *latency * (Duration(sample) * Iops(sample));
    requests += Duration(sample) * Iops(sample);
  }
  if (requests > 0) mean.set_latency_seconds(present / requests);
  return mean;
}

double Quantile(std::vector<double> values, double share) {
  if (values.empty()) return 0;
  const auto at =
      values.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(values.size() - 1));
  std::ranges::nth_element(values, at);
  return *at;
}

std::optional<ServicePoint> ServicePointOf(const v1::Sample& sample) {
  const double iops = Iops(sample);
  if (iops == 0) return std::nullopt;
  // Little's law. Tools round a fast device's latency to nothing, but not its queue.
  const double outstanding = std::max(iops * MeanLatency(sample).value_or(0), 0.0);
  const double present = outstanding > 0 ? outstanding : sample.mean_outstanding();
  if (present == 0) return std::nullopt;
  // Without busy time, take the queue that a busy M/M/1 server has.
  const double queue =
      sample.busy_fraction() > 0 ? std::max(present / sample.busy_fraction(), 1.0) : 1 + present;
  return ServicePoint{.queue = queue,
                      .service = present / iops / queue,
                      .weight = iops * Duration(sample),
                      .busy = std::min(present / queue, 1.0)};
}

}  // namespace stripewise::evidence
