#include "advisor/calibration/latency_fit.h"

#include <algorithm>
#include <numeric>
#include <vector>

#include "advisor/array/analysis.h"
#include "advisor/evidence/activity.h"
#include "advisor/evidence/alignment.h"
#include "advisor/messages/array_messages.h"
#include "advisor/numeric/linear_fit.h"
#include "advisor/numeric/root.h"

namespace stripewise::calibration {
namespace {

// What one server holds at 60% utilisation.
constexpr double kLeastQueue = 1.5;
// Of the time at the drives.
constexpr double kLeastExcess = 0.5;
// Behind a deep queue, requests wait for a place in it, which the drive's counters leave out.
constexpr double kDeepestDriveQueue = 8;

// Only a read that takes one drive I/O compares with the drives' reads.
std::optional<double> ReadLatency(const v1::Sample& sample) {
  constexpr double kNearlyAll = 0.95;
  if (sample.has_read_latency_seconds()) return sample.read_latency_seconds();
  return sample.reads_per_second() >= kNearlyAll * evidence::Iops(sample)
             ? evidence::MeanLatency(sample)
             : std::nullopt;
}

struct Gaps {
  numeric::Column rates;
  numeric::Column in_front;
  double at_drives = 0;  // The mean.
};

Gaps GapsOf(const topology::Target& target) {
  const snapshot::Samples& clock = target.device->samples();
  std::vector<double> reads(clock.size());
  std::vector<double> present(clock.size());
  for (const v1::Device* drive : target.drives) {
    const v1::Sample mean = evidence::MeanSample(*drive);
    if (evidence::Iops(mean) * mean.latency_seconds() > kDeepestDriveQueue) return {};
    const auto aligned = evidence::AlignedWith(clock, drive->samples());
    for (size_t i = 0; i < aligned.size(); ++i) {
      const v1::Sample sample = aligned[i].value_or(v1::Sample());
      reads[i] += sample.reads_per_second();
      present[i] += sample.reads_per_second() * ReadLatency(sample).value_or(0);
    }
  }
  Gaps gaps;
  for (int i = 0; i < clock.size(); ++i) {
    const std::optional<double> latency = ReadLatency(clock[i]);
    if (!latency || present[i] == 0 || !evidence::IsLoaded(clock[i])) continue;
    gaps.rates.push_back(evidence::Iops(clock[i]));
    gaps.in_front.push_back(*latency - present[i] / reads[i]);
    gaps.at_drives +=
        (present[i] / reads[i] - gaps.at_drives) / static_cast<double>(gaps.rates.size());
  }
  return gaps;
}

// M/M/1 at each core: 1 / R = (1 - X / limit) / service, a straight line in X.
std::optional<SharedStage> FromGrowingGap(const Gaps& gaps) {
  constexpr double kBeyondChance = 4;
  constexpr double kFurthest = 2;
  if (gaps.rates.size() < 4 || std::ranges::min(gaps.in_front) <= 0 ||
      std::ranges::max(gaps.in_front) < kLeastExcess / 2 * gaps.at_drives)
    return std::nullopt;
  numeric::Column inverses;
  for (const double gap : gaps.in_front) inverses.push_back(1 / gap);
  const auto line = numeric::FitLinear({numeric::Column(inverses.size(), 1), gaps.rates}, inverses,
                                       1e-3 * std::ranges::min(inverses));
  if (!line || -line->coefficients[1] < kBeyondChance * line->Deviation(1)) return std::nullopt;
  const double heaviest = std::ranges::max(gaps.rates);
  const double limit = -line->coefficients[0] / line->coefficients[1];
  if (limit > kFurthest * heaviest) return std::nullopt;
  return SharedStage{1 / line->coefficients[0], std::max(limit, heaviest), true};
}

}  // namespace

std::optional<SharedStage> InferSharedStage(const topology::Target& target) {
  if (target.device == nullptr || target.drives.size() < 2 ||
      target.array.failed_drive_count() > 0 ||
      target.array.maintenance() != v1::MAINTENANCE_UNSPECIFIED)
    return std::nullopt;
  const v1::Sample requests = evidence::MeanSample(*target.device);
  const double unit = target.array.has_stripe_unit_bytes() ? target.array.stripe_unit_bytes()
                                                           : 2 * array::kSmallIoBytes;
  if (requests.reads_per_second() < requests.writes_per_second() ||
      requests.read_bytes_per_second() > requests.reads_per_second() * unit)
    return std::nullopt;
  const Gaps gaps = GapsOf(target);
  if (gaps.rates.empty()) return std::nullopt;
  if (const std::optional<SharedStage> stage = FromGrowingGap(gaps)) return stage;

  // A gap that stays as it is while the load changes by half is a fixed delay.
  constexpr double kVaried = 1.5;
  const double in_front =
      std::inner_product(gaps.rates.begin(), gaps.rates.end(), gaps.in_front.begin(), 0.0) /
      std::reduce(gaps.rates.begin(), gaps.rates.end());
  const double queue = evidence::Iops(requests) * in_front;
  if (std::ranges::max(gaps.rates) >= kVaried * std::ranges::min(gaps.rates) ||
      in_front < kLeastExcess * gaps.at_drives || queue < kLeastQueue)
    return std::nullopt;
  const double service = in_front / (1 + queue);
  return SharedStage{service, 1 / service};
}

absl::Status ScaleDisksToLatency(double latency, v1::Scenario& scenario) {
  constexpr double kQuickestDisk = 2e-3;
  constexpr double kSlowestDisk = 50e-3;
  v1::Drive& drive = *scenario.mutable_array()->mutable_drive();
  absl::Status status;
  const auto room = [&](double service) {
    drive.set_service_seconds(service);
    const absl::StatusOr<messages::Scenario> scaled = messages::ToScenario(scenario);
    status.Update(scaled.status());
    if (!scaled.ok()) return 0.0;
    const array::Flow flow =
        array::OverallFlow(scaled->array, scaled->workloads, array::Percentiles::kSkip);
    return 1 / (1 + flow.latency / latency) - 0.5;
  };
  drive.set_service_seconds(numeric::FallingRoot(room, kQuickestDisk, kSlowestDisk));
  return status;
}

}  // namespace stripewise::calibration
