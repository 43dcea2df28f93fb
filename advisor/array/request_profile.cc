#include "advisor/array/request_profile.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <numeric>

#include "advisor/array/layout.h"
#include "advisor/array/stripe_map.h"

namespace stripewise::array {
namespace {

constexpr std::int64_t kSectorBytes = 512;
constexpr double kMostUnitsMapped = 2e5;

// Sums plans into phases of like width.
class Averager {
 public:
  explicit Averager(const ArrayModel& array) : array_(array) {
    for (int drive = 0; drive < array.layout.drives; ++drive)
      affected_.push_back(IsAffected(array, drive));
  }

  void Add(const IoPlan& plan) {
    ++plans_;
    parity_bytes_ += static_cast<double>(plan.parity_bytes);
    if (!plan.reads.empty()) {
      Phase& sum =
          Sum(false, plan.reads.size(), plan.reads.size() == 1 ? plan.reads[0].copies.size() : 0);
      for (const DriveRead& read : plan.reads) {
        AddIo(read.io, sum);
        sum.copies += static_cast<double>(read.copies.size() + 1);
      }
    }
    const auto to_spare = [&](const DriveIo& io) {
      return std::ranges::count(array_.state.failed, io.drive) > 0;
    };
    if (std::ranges::all_of(plan.writes, to_spare)) return;
    std::vector<bool> was_read(affected_.size());
    for (const DriveRead& read : plan.reads) was_read[read.io.drive] = true;
    Phase& sum = Sum(true, plan.writes.size(), 0);
    for (const DriveIo& write : plan.writes) {
      AddIo(write, sum);
      sum.copies += 1;
      if (was_read[write.drive]) sum.rewrites += 1;
    }
  }

  DirectionProfile Mean(double byte_scale) const {
    DirectionProfile profile{.parity_bytes = byte_scale * parity_bytes_ / plans_};
    for (const auto& [key, sum] : sums_) {
      profile.phases.push_back({.probability = sum.probability / plans_,
                                .drives = sum.drives / sum.probability,
                                .bytes_per_drive = byte_scale * sum.bytes_per_drive / sum.drives,
                                .writes = std::get<0>(key),
                                .on_affected = sum.on_affected / sum.drives,
                                .rewrites = sum.rewrites / sum.drives,
                                .copies = sum.copies / sum.drives});
    }
    return profile;
  }

 private:
  Phase& Sum(bool writes, size_t drives, size_t other_copies) {
    Phase& sum = sums_
                     .try_emplace({writes, std::lround(2 * std::log2(drives)), other_copies},
                                  Phase{.copies = 0})
                     .first->second;
    sum.probability += 1;
    return sum;
  }

  void AddIo(const DriveIo& io, Phase& sum) const {
    sum.drives += 1;
    sum.bytes_per_drive += static_cast<double>(io.bytes);
    if (affected_[io.drive]) sum.on_affected += 1;
  }

  const ArrayModel& array_;
  std::vector<bool> affected_;
  std::map<std::tuple<bool, long, size_t>, Phase> sums_;
  double plans_ = 0;
  double parity_bytes_ = 0;
};

// A mean size need not be round, but the requests behind it are whole sectors.
std::int64_t WholeSectors(double bytes) {
  return std::max<std::int64_t>(std::llround(bytes / kSectorBytes), 1) * kSectorBytes;
}

DirectionProfile Sample(const ArrayModel& array, const StripeMap& map, double request_bytes,
                        bool writes) {
  const Layout& layout = array.layout;
  const bool striped = IsStriped(layout.level);
  // Beyond a few passes over every drive, a request differs only in its bytes.
  const double longest =
      striped ? 8.0 * layout.drives * static_cast<double>(layout.stripe_unit) : HUGE_VAL;
  const std::int64_t bytes = WholeSectors(std::min(request_bytes, longest));

  // A healthy layout looks the same from every stripe; with a failed drive it has a longer period.
  const bool healthy = array.state.failed.empty();
  const std::int64_t step = striped && layout.stripe_unit % bytes == 0 ? layout.stripe_unit : bytes;
  const std::int64_t starts_in_stripe =
      striped ? map.stripe_bytes() / std::gcd(step, map.stripe_bytes()) : 1;
  const std::int64_t rotations =
      healthy && layout.level != Level::kSpread
          ? 1
          : std::int64_t{layout.drives} * (IsRaidz(layout.level) ? layout.drives : 1);
  const double units =
      layout.drives +
      (striped ? static_cast<double>(bytes) / static_cast<double>(layout.stripe_unit) : 0);
  const auto affordable = static_cast<std::int64_t>(
      std::clamp(kMostUnitsMapped / units, 7.0, healthy ? 256.0 : 2048.0));
  const std::int64_t period = starts_in_stripe * rotations;

  Averager averager(array);
  for (std::int64_t i = 0; i < std::min(period, affordable); ++i) {
    // Too long a period is sampled by the golden ratio, which falls in step with nothing.
    const double place = std::fmod(static_cast<double>(i) * std::numbers::phi, 1.0);
    const std::int64_t start =
        period <= affordable ? i : static_cast<std::int64_t>(place * static_cast<double>(period));
    averager.Add(writes ? map.Write(start * step, bytes) : map.Read(start * step, bytes));
  }
  return averager.Mean(request_bytes / static_cast<double>(bytes));
}

// Like md's stripe cache, the array gathers a stream's writes when it has a stripe's worth of them.
double WritesGathered(const ArrayModel& array, const Workload& workload, const StripeMap& map) {
  const Layout& layout = array.layout;
  if (!workload.sequential || !IsStriped(layout.level) || DataUnits(layout) == 1 ||
      ParityUnits(layout) == 0)
    return 1;
  const double per_stripe = static_cast<double>(map.stripe_bytes()) / workload.request_bytes;
  const double depth = workload.outstanding / std::max(workload.jobs, 1);
  return per_stripe > 1 && (array.cache.write_back || depth >= per_stripe) ? per_stripe : 1;
}

}  // namespace

double DirectionProfile::drive_ios() const {
  double ios = 0;
  for (const Phase& phase : phases) ios += phase.probability * phase.drives / gathered;
  return ios;
}

RequestProfile ProfileOf(const ArrayModel& array, const Workload& workload) {
  const StripeMap map(array.layout, array.state.failed);
  RequestProfile profile;
  if (workload.read_fraction > 0) profile.read = Sample(array, map, workload.request_bytes, false);
  if (workload.read_fraction < 1) {
    const double gathered = WritesGathered(array, workload, map);
    profile.write = Sample(array, map, workload.request_bytes * gathered, true);
    profile.write.gathered = gathered;
    profile.write.parity_bytes /= gathered;
  }
  return profile;
}

DirectionProfile MaintenanceProfile(const ArrayModel& array) {
  if (array.state.maintenance == Maintenance::kNone) return {};
  constexpr int kSteps = 8;
  const StripeMap map(array.layout, array.state.failed);
  Averager averager(array);
  for (int step = 0; step < kSteps; ++step)
    averager.Add(map.Maintain(array.state.maintenance, step));
  return averager.Mean(1);
}

bool IsAffected(const ArrayModel& array, int drive) {
  const std::vector<int>& failed = array.state.failed;
  return std::ranges::count(failed, drive) == 0 && std::ranges::any_of(failed, [&](int other) {
           return ShareStripes(array.layout, drive, other);
         });
}

}  // namespace stripewise::array
