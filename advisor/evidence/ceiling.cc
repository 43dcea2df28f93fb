#include "advisor/evidence/ceiling.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace stripewise::evidence {
namespace {

using Cause = Ceiling::Cause;
using RateOf = std::function<double(const v1::Sample&)>;

// The intervals at one rate.
struct Plateau {
  int intervals = 0;
  double mean_rate = 0;
  double shortest_queue = HUGE_VAL;
  double longest_queue = 0;
};

// A token bucket holds a rate this closely.
constexpr double kFlat = 0.01;

Plateau PlateauAt(const Reading& reading, const RateOf& rate_of, double rate) {
  Plateau plateau;
  for (const v1::Sample& sample : reading.device->samples()) {
    const bool idle_at_times = sample.has_busy_fraction() && sample.busy_fraction() < kFullyBusy;
    if (std::abs(rate_of(sample) / rate - 1) > kFlat || idle_at_times) continue;
    plateau.mean_rate += (rate_of(sample) - plateau.mean_rate) / ++plateau.intervals;
    plateau.shortest_queue = std::min(plateau.shortest_queue, QueueOf(sample));
    plateau.longest_queue = std::max(plateau.longest_queue, QueueOf(sample));
  }
  return plateau;
}

// Some of many noisy intervals agree by chance. Under a cap, nearly all with as long a queue do,
// from the first of them on.
bool IsTheRule(const Reading& reading, const RateOf& rate_of, const Plateau& plateau) {
  constexpr double kNearlyAll = 0.8;
  int pressed = 0;
  for (const v1::Sample& sample : reading.device->samples()) {
    const bool begun = pressed > 0 || std::abs(rate_of(sample) / plateau.mean_rate - 1) <= kFlat;
    if (begun && QueueOf(sample) >= plateau.shortest_queue) ++pressed;
  }
  return plateau.intervals >= kNearlyAll * pressed;
}

std::optional<Ceiling> Throttled(const Reading& reading) {
  constexpr double kTolerance = 0.05;
  for (const v1::Throttle& throttle : reading.device->settings().throttles()) {
    const bool in_bytes = throttle.has_bytes_per_second();
    const double limit = in_bytes ? throttle.bytes_per_second() : throttle.iops();
    const RateOf rate_of = [&](const v1::Sample& sample) {
      if (in_bytes)
        return throttle.writes() ? sample.write_bytes_per_second() : sample.read_bytes_per_second();
      return throttle.writes() ? sample.writes_per_second() : sample.reads_per_second();
    };
    if (limit <= 0) continue;
    // The group holds requests back before the device counts them, so there need be no queue.
    const auto held =
        std::ranges::count_if(reading.device->samples(), [&](const v1::Sample& sample) {
          return std::abs(rate_of(sample) / limit - 1) <= kTolerance;
        });
    if (3 * held < reading.device->samples_size()) continue;
    return Ceiling{.cause = Cause::kThrottle,
                   .used = std::min(rate_of(reading.mean) / limit, 1.0),
                   .rate = limit,
                   .in_bytes = in_bytes,
                   .throttle = throttle};
  }
  return std::nullopt;
}

// Two significant figures, or a multiple of 25 or of 16 below a thousand, as in 125 MiB/s.
bool IsRound(double value) {
  constexpr double kTolerance = 0.004;
  const auto near_multiple = [&](double step) {
    return std::abs(std::round(value / step) * step / value - 1) <= kTolerance;
  };
  return near_multiple(std::pow(10, std::floor(std::log10(value)) - 1)) ||
         (value < 1000 && (near_multiple(25) || near_multiple(16)));
}

// A drive's rate moves with its queue, and a token bucket's does not. Once a volume's burst
// credits are spent, its last rate is below its best although its queue is longer.
std::optional<Ceiling> HeldAtRoundRate(const Reading& reading, bool in_bytes) {
  constexpr double kLeastQueue = 4;
  constexpr double kDistinctQueues = 1.5;
  constexpr double kLeastWait = 1e-3;
  const RateOf rate_of = in_bytes ? RateOf(BytesPerSecond) : RateOf(Iops);
  const auto& samples = reading.device->samples();
  const v1::Sample& best = *std::ranges::max_element(samples, {}, rate_of);
  for (const v1::Sample* sample : {&*samples.rbegin(), &best}) {
    if (rate_of(*sample) == 0) continue;
    const Plateau plateau = PlateauAt(reading, rate_of, rate_of(*sample));
    if (plateau.intervals < std::clamp(samples.size() / 10, 3, 30) ||
        plateau.longest_queue < std::max(kLeastQueue, kLeastWait * Iops(*sample)))
      continue;
    // A disk that serves a short queue in order has a flat rate too, and one rate in four looks
    // round.
    constexpr double kFastestDiskIops = 400;
    if (Iops(*sample) < kFastestDiskIops && plateau.longest_queue < 2 * kLeastQueue) continue;
    if (!IsTheRule(reading, rate_of, plateau)) continue;
    const double rate = plateau.mean_rate;
    const bool fell = reading.kind != v1::DRIVE_KIND_HDD &&
                      rate_of(best) >= kDistinctQueues * rate &&
                      plateau.shortest_queue >= std::max(kLeastQueue, 0.9 * QueueOf(best));
    const bool varied = plateau.longest_queue >= kDistinctQueues * plateau.shortest_queue &&
                        rate_of(best) <= (1 + 2 * kFlat) * rate;
    const bool round = in_bytes ? IsRound(rate / 1e6) || IsRound(rate / (1 << 20)) : IsRound(rate);
    if (!round || !(fell || varied)) continue;
    return Ceiling{.cause = Cause::kRoundRate,
                   .used = rate_of(reading.mean) / rate,
                   .rate = rate,
                   .in_bytes = in_bytes,
                   .shortest_queue = plateau.shortest_queue,
                   .longest_queue = plateau.longest_queue};
  }
  return std::nullopt;
}

std::optional<Ceiling> Capped(const Reading& reading) {
  if (std::optional<Ceiling> ceiling = Throttled(reading)) return ceiling;
  if (std::optional<Ceiling> ceiling = HeldAtRoundRate(reading, /*in_bytes=*/false)) return ceiling;
  return HeldAtRoundRate(reading, /*in_bytes=*/true);
}

// Flash answers well within a millisecond while it has a free channel. SATA holds 32 commands, and
// no NVMe drive serves 256 at once. A device of unknown kind may be a volume of many drives.
bool IsQueueDeep(const Reading& reading, const v1::Sample& sample) {
  const double queue = QueueOf(sample);
  const bool waits = MeanLatency(sample).value_or(0) >= 2e-3;
  if (reading.kind == v1::DRIVE_KIND_SSD) return queue >= 30;
  if (reading.kind == v1::DRIVE_KIND_NVME) return queue >= (waits ? 32 : 256);
  return waits && queue >= 64;
}

std::optional<Ceiling> Backlogged(const Reading& reading) {
  constexpr double kMostOfTheTime = 0.8;
  if (reading.serial) return std::nullopt;
  Ceiling ceiling{.cause = Cause::kStandingQueue, .shortest_queue = HUGE_VAL};
  int deep = 0;
  double rate = 0;
  for (const v1::Sample& sample : reading.device->samples()) {
    // A long queue with idle time beside it is a burst.
    if (!IsQueueDeep(reading, sample) ||
        (sample.has_busy_fraction() && sample.busy_fraction() < kFullyBusy))
      continue;
    rate += (Iops(sample) - rate) / ++deep;
    ceiling.shortest_queue = std::min(ceiling.shortest_queue, QueueOf(sample));
    ceiling.longest_queue = std::max(ceiling.longest_queue, QueueOf(sample));
  }
  if (rate == 0 || deep < kMostOfTheTime * reading.device->samples_size()) return std::nullopt;
  ceiling.used = std::min(Iops(reading.mean) / rate, 1.0);
  return ceiling;
}

std::optional<Ceiling> Diverted(const Reading& reading) {
  if (!reading.serial || reading.mean.busy_fraction() == 0 ||
      DiscardShare(reading) + FlushShare(reading) < kNotableShare)
    return std::nullopt;
  return Ceiling{.cause = Cause::kOtherWork, .used = reading.mean.busy_fraction()};
}

// That of the drive nearest to it, with the names of all that have one.
std::optional<Ceiling> AmongAll(const std::vector<Reading>& readings,
                                std::optional<Ceiling> (*find)(const Reading&)) {
  std::optional<Ceiling> nearest;
  std::vector<std::string> names;
  for (const Reading& reading : readings) {
    const std::optional<Ceiling> ceiling = find(reading);
    if (!ceiling || ceiling->used <= 0) continue;
    names.push_back(reading.name());
    if (!nearest || ceiling->used > nearest->used) nearest = ceiling;
  }
  if (nearest) nearest->devices = std::move(names);
  return nearest;
}

}  // namespace

std::optional<Ceiling> FindCeiling(const Readings& readings) {
  if (auto ceiling = AmongAll(readings.own, Throttled)) return ceiling;
  if (auto ceiling = AmongAll(readings.lowest(), Capped)) return ceiling;
  if (auto ceiling = AmongAll(readings.drives, Diverted)) return ceiling;
  return AmongAll(readings.drives, Backlogged);
}

double DiscardShare(const Reading& reading) {
  return reading.discards_present() > 0
             ? reading.discards_present() /
                   std::max(QueueOf(reading.mean), reading.discards_present())
             : 0;
}

// A device has one flush under way at a time, and the writes that wait for it count its time too.
double FlushShare(const Reading& reading) {
  const double busy = reading.mean.busy_fraction() > 0 ? reading.mean.busy_fraction()
                                                       : std::min(QueueOf(reading.mean), 1.0);
  return reading.flushes_present() > 0
             ? reading.flushes_present() / std::max(busy, reading.flushes_present())
             : 0;
}

}  // namespace stripewise::evidence
