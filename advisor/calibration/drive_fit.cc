#include "advisor/calibration/drive_fit.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace stripewise::calibration {
namespace {

using Points = std::vector<ServicePoint>;

constexpr int kDiskQueueDepth = 32;  // SATA's limit.
// Reordering 32 I/Os about halves a disk's positioning time, and 32^-0.2 is a half.
constexpr double kTypicalDiskGain = 0.2;
constexpr double kTypicalDiskGainSpread = 0.08;
// No disk positions itself faster than this, however it reorders.
constexpr double kFastestDiskService = 1.5e-3;
// Queues must differ by this factor to show how the service time depends on them.
constexpr double kDistinctQueueRatio = 1.5;
// Counters and the power law are each good to a few percent.
constexpr double kBaseUncertainty = 0.07;

// Pools points with like queues, so that one odd interval cannot steer the fit.
Points PoolByQueue(const Points& points) {
  struct Sums {
    double ios = 0;
    double busy = 0;
    double queued = 0;
  };
  std::map<long, Sums> bins;
  for (const ServicePoint& point : points) {
    Sums& bin = bins[std::lround(std::log(point.queue) / std::log(kDistinctQueueRatio))];
    bin.ios += point.weight;
    bin.busy += point.weight * point.service;
    bin.queued += point.weight * point.service * point.queue;
  }
  Points pooled;
  for (const auto& [index, bin] : bins)
    pooled.push_back(
        {.queue = bin.queued / bin.busy, .service = bin.busy / bin.ios, .weight = bin.ios});
  return pooled;
}

// Noise falls with the I/Os seen, until the model's own error takes over.
double FitWeight(const ServicePoint& point) { return std::min(point.weight, 2000.0); }

double LogDepth(const ServicePoint& point) {
  return std::log(std::min<double>(point.queue, kDiskQueueDepth));
}

// Least squares on log service = log alone - gain * log queue, with one gain for all drives.
DriveFit FitDisks(const std::vector<Points>& drives) {
  struct Centre {
    double log_depth = 0;
    double log_service = 0;
  };
  std::vector<Centre> centres;
  double covariance = 0;
  double variance = 0;
  double widest_ratio = 1;
  double deepest = 0;
  for (const Points& points : drives) {
    Centre& centre = centres.emplace_back();
    double total = 0;
    for (const ServicePoint& point : points) total += FitWeight(point);
    for (const ServicePoint& point : points) {
      centre.log_depth += FitWeight(point) / total * LogDepth(point);
      centre.log_service += FitWeight(point) / total * std::log(point.service);
    }
    for (const ServicePoint& point : points) {
      const double offset = LogDepth(point) - centre.log_depth;
      covariance += FitWeight(point) * offset * (std::log(point.service) - centre.log_service);
      variance += FitWeight(point) * offset * offset;
    }
    widest_ratio =
        std::max(widest_ratio, std::exp(LogDepth(points.back()) - LogDepth(points.front())));
    deepest = std::max(deepest, LogDepth(points.back()));
  }
  DriveFit fit{.mechanical = true,
               .queue_depth = kDiskQueueDepth,
               .queue_gain_assumed = widest_ratio < kDistinctQueueRatio};
  constexpr double kLargestDiskGain = 0.35;
  fit.queue_gain = fit.queue_gain_assumed
                       ? kTypicalDiskGain
                       : std::clamp(-covariance / variance, 0.0, kLargestDiskGain);
  for (const Centre& centre : centres)
    fit.service.push_back(std::exp(centre.log_service + fit.queue_gain * centre.log_depth));
  const double gain_spread = kTypicalDiskGainSpread / (fit.queue_gain_assumed ? 1 : 2);
  fit.uncertainty_factor =
      std::exp(kBaseUncertainty + gain_spread * (std::log(kDiskQueueDepth) - deepest));
  return fit;
}

// Flash and volumes serve many I/Os at once, so only a rate that was seen can be claimed.
DriveFit FitParallel(const std::vector<Points>& drives) {
  Points all;
  for (const Points& points : drives) all.insert(all.end(), points.begin(), points.end());
  all = PoolByQueue(all);
  const double fastest = std::ranges::min(all, {}, &ServicePoint::service).service;
  const ServicePoint& first_at_peak = *std::ranges::find_if(
      all, [&](const ServicePoint& point) { return point.service <= 1.1 * fastest; });

  DriveFit fit{.queue_depth = static_cast<int>(std::min(std::round(first_at_peak.queue), 65'536.0)),
               .uncertainty_factor = std::exp(kBaseUncertainty)};
  fit.is_minimum = all.back().queue < kDistinctQueueRatio * first_at_peak.queue;
  const double alone =
      std::clamp(all.front().service * all.front().queue, fastest, fastest * fit.queue_depth);
  if (fit.queue_depth > 1)
    fit.queue_gain = std::min(std::log(alone / fastest) / std::log(fit.queue_depth), 1.0);
  fit.service.assign(drives.size(), alone);
  return fit;
}

}  // namespace

DriveFit FitDrives(std::span<const std::vector<ServicePoint>> drives, v1::DriveKind kind) {
  std::vector<Points> pooled;
  double ios = 0;
  double busy = 0;
  for (const Points& points : drives) {
    pooled.push_back(PoolByQueue(points));
    for (const ServicePoint& point : points) {
      ios += point.weight;
      busy += point.weight * point.service;
    }
  }
  const bool flash = kind == v1::DRIVE_KIND_SSD || kind == v1::DRIVE_KIND_NVME;
  return flash || busy / ios < kFastestDiskService ? FitParallel(pooled) : FitDisks(pooled);
}

}  // namespace stripewise::calibration
