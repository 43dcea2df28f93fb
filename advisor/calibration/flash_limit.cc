#include "advisor/calibration/flash_limit.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "advisor/evidence/alignment.h"

namespace stripewise::calibration {
namespace {

// The mean drive in one interval.
struct LoadPoint {
  double rate = 0;
  double latency = 0;
};

// Of the intervals with about the usual mix, since reads, writes and sizes differ in their times.
std::vector<LoadPoint> LoadPoints(const std::vector<evidence::Reading>& drives) {
  const snapshot::Samples& clock = drives[0].device->samples();
  std::vector<v1::Sample> sums(clock.size());
  for (const evidence::Reading& drive : drives) {
    const auto aligned = evidence::AlignedWith(clock, drive.device->samples());
    for (size_t i = 0; i < sums.size(); ++i) {
      const v1::Sample sample = aligned[i].value_or(v1::Sample());
      v1::Sample& sum = sums[i];
      sum.set_reads_per_second(sum.reads_per_second() + sample.reads_per_second());
      sum.set_writes_per_second(sum.writes_per_second() + sample.writes_per_second());
      sum.set_read_bytes_per_second(sum.read_bytes_per_second() + evidence::BytesPerSecond(sample));
      sum.set_mean_outstanding(sum.mean_outstanding() +
                               evidence::Iops(sample) * evidence::MeanLatency(sample).value_or(0));
    }
  }
  std::erase_if(sums, [](const v1::Sample& sum) { return sum.mean_outstanding() == 0; });
  const auto reads = [](const v1::Sample& sum) {
    return sum.reads_per_second() / evidence::Iops(sum);
  };
  const auto size = [](const v1::Sample& sum) {
    return std::log(evidence::MeanBytes(sum).value_or(1));
  };
  const auto usual = [&](auto figure) {
    std::vector<double> values(sums.size());
    std::ranges::transform(sums, values.begin(), figure);
    return evidence::Median(std::move(values));
  };
  const double usual_reads = usual(reads);
  const double usual_size = usual(size);
  std::vector<LoadPoint> points;
  for (const v1::Sample& sum : sums) {
    if (std::abs(reads(sum) - usual_reads) > 0.1 || std::abs(size(sum) - usual_size) > 0.2)
      continue;
    points.push_back({evidence::Iops(sum) / static_cast<double>(drives.size()),
                      sum.mean_outstanding() / evidence::Iops(sum)});
  }
  return points;
}

// Latency over service time in M/M/c, by Sakasegawa (1977), which also holds between whole c.
double Stretch(double rate, double limit, double service) {
  const double servers = std::max(limit * service, 1.0);
  const double used = rate / limit;
  return 1 + std::pow(used, std::sqrt(2 * (servers + 1)) - 1) / (servers * (1 - used));
}

struct Curve {
  double service = 0;
  // The sum of the absolute misses in log latency.
  double miss = 0;
};

Curve CurveFor(const std::vector<LoadPoint>& points, double limit, double quickest) {
  std::vector<double> services;
  services.reserve(points.size());
  for (const LoadPoint& point : points)
    services.push_back(point.latency /
                       (std::isinf(limit) ? 1 : Stretch(point.rate, limit, quickest)));
  Curve curve{evidence::Median(services)};
  for (const double service : services) curve.miss += std::abs(std::log(service / curve.service));
  return curve;
}

}  // namespace

std::optional<FlashPace> PaceOfFlash(const evidence::Readings& readings) {
  constexpr size_t kFewestPoints = 4;
  // Further out, the rise is too small to measure.
  constexpr double kFurthest = 4;
  constexpr int kSteps = 70;
  constexpr double kClearRise = 1.03;
  constexpr double kClearlyBetter = 0.7;
  if (readings.drives.empty()) return std::nullopt;
  const std::vector<LoadPoint> points = LoadPoints(readings.drives);
  if (points.empty()) return std::nullopt;
  const double quickest = std::ranges::min(points, {}, &LoadPoint::latency).latency;
  const double heaviest = std::ranges::max(points, {}, &LoadPoint::rate).rate;
  const Curve flat = CurveFor(points, HUGE_VAL, quickest);
  Curve best = flat;
  double limit = HUGE_VAL;
  for (int step = 1; step <= kSteps; ++step) {
    const double tried = heaviest * std::pow(kFurthest, static_cast<double>(step) / kSteps);
    const Curve curve = CurveFor(points, tried, quickest);
    if (curve.miss >= best.miss) continue;
    best = curve;
    limit = tried;
  }
  if (points.size() < kFewestPoints || best.miss > kClearlyBetter * flat.miss ||
      std::isinf(limit) || Stretch(heaviest, limit, quickest) < kClearRise)
    return FlashPace{flat.service};
  double mean = 0;
  for (const evidence::Reading& drive : readings.drives)
    mean += evidence::Iops(drive.mean) / static_cast<double>(readings.drives.size());
  return FlashPace{best.service, limit / mean};
}

}  // namespace stripewise::calibration
