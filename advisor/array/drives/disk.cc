#include "advisor/array/drives/disk.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

namespace stripewise::array {
namespace {

// The mean square root of the distance between two uniform points of the unit interval.
constexpr double kMeanRootDistance = 8.0 / 15;

double MeanSeek(const Mechanics& mechanics, double span) {
  return SeekTime(mechanics, kMeanRootDistance * kMeanRootDistance * span);
}

}  // namespace

// Datasheets give the average seek, the spindle speed and the media rate. They quote track-to-track
// seeks under 1 ms, but a seek across a few gigabytes, with settling, takes several times that.
// Firmware limits how long it passes over a request, so it reorders less well than it could.
Drive GenericDisk() {
  return {.access = {0.1e-3, 0.1e-3},
          .mechanics = Mechanics{.shortest_seek = 3.5e-3,
                                 .average_seek = 8.5e-3,
                                 .revolution = 60.0 / 7200,
                                 .reordering = {0.75, 0.75},
                                 .queue_depth = 32,
                                 .read_ahead = 512 << 10},
          .time_per_byte = {1 / 150e6, 1 / 150e6},
          .capacity = 4e12};
}

double SeekTime(const Mechanics& mechanics, double distance) {
  if (distance == 0) return 0;
  const double shortest = std::min(mechanics.shortest_seek, mechanics.average_seek);
  return shortest + (mechanics.average_seek - shortest) * std::sqrt(distance) / kMeanRootDistance;
}

double MeanPositioning(const Mechanics& mechanics, bool writes, double span) {
  return (MeanSeek(mechanics, span) + mechanics.revolution / 2) *
         (writes ? mechanics.write_positioning : 1);
}

bool CachesWrites(const Drive& drive, const Workload& workload) {
  return drive.mechanics && drive.mechanics->write_cache && !workload.sync;
}

// The least of the candidates' times has the mean of the integral of (1 - F) (1 - r F)^(n - 1),
// where F is one candidate's distribution and r the chance that another is considered.
PositioningCurve::PositioningCurve(const Mechanics& mechanics, double span, double reordering) {
  constexpr int kSeeks = 8;
  constexpr int kTimes = 32;
  std::array<double, kSeeks> seeks{};
  const double mean_seek = MeanSeek(mechanics, span);
  double seek_variance = 0;
  for (int i = 0; i < kSeeks; ++i) {
    // The distance between two uniform points exceeds x with probability (1 - x)^2.
    seeks[i] = SeekTime(mechanics, span * (1 - std::sqrt(1 - (i + 0.5) / kSeeks)));
    seek_variance += std::pow(seeks[i] - mean_seek, 2) / kSeeks;
  }
  const double alone = mean_seek + mechanics.revolution / 2;
  means_ = {alone};
  if (alone == 0) return;
  squared_cv_ =
      (seek_variance + mechanics.revolution * mechanics.revolution / 12) / (alone * alone);
  if (reordering == 0) return;

  const double revolution = std::max(mechanics.revolution, alone * 1e-3);
  const double step = (seeks.back() - seeks.front() + revolution) / kTimes;
  std::array<double, kTimes> none_sooner{};
  std::array<double, kTimes> one_sooner{};
  double first = 0;
  for (int t = 0; t < kTimes; ++t) {
    double sooner = 0;
    for (const double seek : seeks)
      sooner += std::min(std::max(seeks.front() + (t + 0.5) * step - seek, 0.0), revolution);
    sooner /= revolution * kSeeks;
    none_sooner[t] = 1 - sooner;
    one_sooner[t] = sooner;
    first += none_sooner[t];
  }
  constexpr int kDeepestUseful = 256;
  constexpr int kSums = 4;
  const int deepest = std::min(mechanics.queue_depth, kDeepestUseful);
  means_.reserve(deepest);
  for (int queued = 2; queued <= deepest; ++queued) {
    const double crowding = reordering * std::pow(queued / mechanics.weights.crowded_depth, 2);
    const double chance = reordering / (1 + crowding * crowding);
    // Separate sums let the loop use vector instructions.
    std::array<double, kSums> sums{};
#pragma GCC unroll 8
    for (int t = 0; t < kTimes; t += kSums) {
#pragma GCC unroll 4
      for (int i = 0; i < kSums; ++i)
        sums[i] += none_sooner[t + i] *= 1 - chance * one_sooner[t + i];
    }
    const double sum = std::reduce(sums.begin(), sums.end());
    means_.push_back(alone * (seeks.front() + sum * step) / (seeks.front() + first * step));
  }
}

const ByDirection<PositioningCurve>& Positionings::Of(const Drive& drive, double span) {
  const Mechanics head = drive.mechanics.value_or(Mechanics{});
  const ByDirection<double>& reordering = head.reordering;
  const std::array from{span,
                        head.shortest_seek,
                        head.average_seek,
                        head.revolution,
                        reordering.read,
                        static_cast<double>(head.queue_depth),
                        head.weights.crowded_depth,
                        reordering.write};
  std::array earlier = std::exchange(made_from_, from);
  if (earlier == from) return curves_;
  earlier.back() = from.back();
  if (earlier != from)
    curves_.read =
        drive.mechanics ? PositioningCurve(head, span, reordering.read) : PositioningCurve();
  curves_.write = reordering.write == reordering.read
                      ? curves_.read
                      : PositioningCurve(head, span, reordering.write);
  return curves_;
}

}  // namespace stripewise::array
