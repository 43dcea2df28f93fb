#include "advisor/evidence/readings.h"

#include <algorithm>
#include <cmath>

#include "base/interruption.h"
#include "snapshot/device_kind.h"

namespace stripewise::evidence {
namespace {

// A device that serves one I/O at a time takes longer over each as its queue grows: however it
// reorders, its latency goes at least with the square root of the queue. Drives whose latency stays
// put serve side by side, even if they are as slow as disks and always busy.
bool ServeSideBySide(const topology::Target& target) {
  constexpr double kFewestPoints = 6;
  constexpr double kLeastQueue = 4;
  constexpr double kLeastSpread = 0.05;
  constexpr double kFlatLatency = 0.35;
  struct Logs {
    void Add(double value) {
      const double log = std::log(value);
      ++count;
      sum += log;
      squares += log * log;
    }
    double Mean() const { return sum / count; }
    double Spread() const { return std::sqrt(std::max(squares / count - Mean() * Mean(), 0.0)); }

    double count = 0;
    double sum = 0;
    double squares = 0;
  };
  Logs queues;
  Logs latencies;
  for (const v1::Device* drive : target.drives) {
    for (const v1::Sample& sample : drive->samples()) {
      const std::optional<ServicePoint> point = ServicePointOf(sample);
      if (!point || !IsLoaded(sample)) continue;
      queues.Add(point->queue);
      latencies.Add(point->queue * point->service);
    }
  }
  return queues.count >= kFewestPoints && queues.Mean() >= std::log(kLeastQueue) &&
         queues.Spread() >= kLeastSpread && latencies.Spread() <= kFlatLatency * queues.Spread();
}

bool IsSerial(const Reading& reading) {
  const v1::Sample& mean = reading.mean;
  if (reading.kind > v1::DRIVE_KIND_HDD) return false;
  if (reading.kind != v1::DRIVE_KIND_HDD && snapshot::IsNoDisk(*reading.device)) return false;
  const double busy =
      mean.busy_fraction() > 0 ? mean.busy_fraction() : std::min(QueueOf(mean), 1.0);
  // A RAID card's volume claims to rotate too, but can outrun any disk.
  if (BytesPerSecond(mean) > busy * kFastestDiskBytesPerSecond) return false;
  constexpr double kStreamedBytes = 64 << 10;
  return busy >= kFastestDiskService * snapshot::Completions(mean) ||
         (reading.kind == v1::DRIVE_KIND_HDD && MeanBytes(mean).value_or(0) >= kStreamedBytes);
}

}  // namespace

const Reading* Readings::Busiest() const {
  const auto busy = [](const Reading& reading) { return reading.mean.busy_fraction(); };
  const auto busiest = std::ranges::max_element(lowest(), {}, busy);
  return busiest == lowest().end() || !busiest->mean.has_busy_fraction() ? nullptr : &*busiest;
}

Readings ReadingsOf(const topology::Target& target) {
  Checkpoint();
  Readings readings;
  const bool no_disks = HasNoDisks(target);
  for (const v1::Device* device : target.drives) {
    if (device->samples().empty()) continue;
    Reading reading{
        .device = device, .mean = MeanSample(*device), .kind = target.array.drive().kind()};
    if (reading.kind == v1::DRIVE_KIND_UNSPECIFIED) reading.kind = device->drive().kind();
    if (reading.kind == v1::DRIVE_KIND_UNSPECIFIED)
      reading.kind = snapshot::DriveKindByName(device->name());
    reading.serial = (!no_disks || reading.kind == v1::DRIVE_KIND_HDD) && IsSerial(reading);
    if (device == target.device) readings.own = {reading};
    readings.drives.push_back(std::move(reading));
  }
  if (readings.own.empty() && target.device != nullptr && !target.device->samples().empty())
    readings.own.push_back({.device = target.device, .mean = MeanSample(*target.device)});
  return readings;
}

double QueueOf(const v1::Sample& sample) {
  const double timed = Iops(sample) * MeanLatency(sample).value_or(0) +
                       sample.discards_per_second() * sample.discard_latency_seconds();
  return std::max(timed, sample.mean_outstanding());
}

double BytesPerSecond(const v1::Sample& sample) {
  return sample.read_bytes_per_second() + sample.write_bytes_per_second();
}

bool HasNoDisks(const topology::Target& target) {
  const bool by_name =
      !target.drives.empty() && std::ranges::all_of(target.drives, [](const v1::Device* drive) {
        return snapshot::IsNoDisk(*drive);
      });
  return by_name || ServeSideBySide(target);
}

}  // namespace stripewise::evidence
