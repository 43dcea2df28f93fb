#include "advisor/array/profile_sampling.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numbers>
#include <numeric>
#include <span>
#include <tuple>
#include <vector>

#include "advisor/array/layout.h"
#include "base/interruption.h"

namespace stripewise::array {
namespace {

constexpr std::int64_t kSmallestSectorBytes = 512;
constexpr double kMostUnitsMapped = 2e5;

// Sums plans into phases of like width.
class Averager {
 public:
  explicit Averager(const ArrayModel& array) : array_(array) {}

  void Add(const IoPlan& plan) {
    Checkpoint();
    ++plans_;
    parity_bytes_ += static_cast<double>(plan.parity_bytes);
    if (!plan.reads.empty()) {
      Phase& sum = Sum(false, plan.reads.size(), plan.reads[0].copies.size());
      sum.scattered = sum.scattered || !plan.writes.empty();
      std::int64_t largest = 0;
      for (const DriveRead& read : plan.reads) {
        AddIo(read.io, read.copies, sum);
        largest = std::max(largest, read.io.bytes);
      }
      sum.largest += static_cast<double>(largest);
    }
    const auto to_spare = [&](const DriveIo& io) {
      return std::ranges::count(array_.state.failed, io.drive) > 0;
    };
    if (std::ranges::all_of(plan.writes, to_spare)) return;
    was_read_.assign(array_.layout.drives, false);
    for (const DriveRead& read : plan.reads) was_read_[read.io.drive] = true;
    Phase& sum = Sum(true, plan.writes.size(), 0);
    sum.scattered = sum.scattered || !plan.reads.empty();
    sum.largest += static_cast<double>(std::ranges::max(plan.writes, {}, &DriveIo::bytes).bytes);
    for (const DriveIo& write : plan.writes) {
      AddIo(write, {}, sum);
      if (was_read_[write.drive]) sum.rewrites += 1;
    }
  }

  // `complete` is whether the plans were a whole period of the layout.
  DirectionProfile Mean(double byte_scale, bool complete) const {
    DirectionProfile profile{.parity_bytes = byte_scale * parity_bytes_ / plans_};
    for (const auto& [key, sum] : sums_) {
      const double bytes = sum.bytes_per_drive / sum.drives;
      profile.phases.push_back({.probability = sum.probability / plans_,
                                .drives = sum.drives / sum.probability,
                                .bytes_per_drive = byte_scale * bytes,
                                .writes = std::get<0>(key),
                                .rewrites = sum.rewrites / sum.drives,
                                .copies = sum.copies / sum.drives,
                                .scattered = sum.scattered || array_.layout.level == Level::kSpread,
                                .shares = Shares(sum, complete),
                                .largest = sum.largest / sum.probability / bytes});
    }
    return profile;
  }

 private:
  Phase& Sum(bool writes, size_t drives, size_t other_copies) {
    Phase& sum = sums_
                     .try_emplace({writes, std::lround(2 * std::log2(drives)),
                                   drives == 1 ? other_copies : 0},
                                  Phase{.copies = 0, .largest = 0})
                     .first->second;
    sum.probability += 1;
    sum.shares.resize(array_.layout.drives);
    return sum;
  }

  static void AddIo(const DriveIo& io, std::span<const DriveIo> others, Phase& sum) {
    const auto copies = static_cast<double>(others.size() + 1);
    sum.drives += 1;
    sum.bytes_per_drive += static_cast<double>(io.bytes);
    sum.copies += copies;
    sum.shares[io.drive] += 1 / copies;
    for (const DriveIo& other : others) sum.shares[other.drive] += 1 / copies;
  }

  // A sample of the period would show differences that are only chance, so it tells only the drives
  // that a failure affects from the rest.
  std::vector<double> Shares(const Phase& sum, bool complete) const {
    const std::vector<int>& failed = array_.state.failed;
    const bool one_sided = array_.md() != nullptr && !array_.md()->write_mostly.empty();
    if ((failed.empty() && !one_sided) || array_.layout.level == Level::kSpread) return {};
    std::vector<double> shares(sum.shares.size());
    std::array<std::vector<int>, 2> by_affected;
    for (int drive = 0; drive < array_.layout.drives; ++drive) {
      if (std::ranges::count(failed, drive) == 0)
        by_affected[IsAffected(array_, drive) ? 1 : 0].push_back(drive);
    }
    for (const std::vector<int>& drives : by_affected) {
      double mean = 0;
      for (const int drive : drives) mean += sum.shares[drive] / static_cast<double>(drives.size());
      for (const int drive : drives)
        shares[drive] = (complete ? sum.shares[drive] : mean) / sum.drives;
    }
    return shares;
  }

  const ArrayModel& array_;
  std::map<std::tuple<bool, long, size_t>, Phase> sums_;
  std::vector<bool> was_read_;  // Scratch space for Add.
  double plans_ = 0;
  double parity_bytes_ = 0;
};

// A mean size need not be round, but the requests behind it are whole sectors.
std::int64_t WholeSectors(double bytes) {
  return std::max<std::int64_t>(std::llround(bytes / kSmallestSectorBytes), 1) *
         kSmallestSectorBytes;
}

// To reconstruct a unit is to read the rest of its stripe, which a stream reads anyway. Whichever
// read comes second finds the data in the disk's buffer.
IoPlan ReadUnbuffered(const StripeMap& map, std::int64_t offset, std::int64_t bytes) {
  IoPlan plan = map.Read(offset, bytes);
  const std::int64_t into_stripe = offset % map.stripe_bytes();
  if (into_stripe == 0) return plan;
  for (const DriveRead& earlier : map.Read(offset - into_stripe, into_stripe).reads) {
    for (DriveRead& read : plan.reads) {
      if (read.io.drive != earlier.io.drive) continue;
      read.io.bytes -= std::clamp<std::int64_t>(
          earlier.io.offset + earlier.io.bytes - read.io.offset, 0, read.io.bytes);
    }
  }
  std::erase_if(plan.reads, [](const DriveRead& read) { return read.io.bytes == 0; });
  return plan;
}

}  // namespace

DirectionProfile SampleRequests(const ArrayModel& array, const StripeMap& map, double request_bytes,
                                bool writes, bool buffered) {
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
  std::int64_t rotations = healthy && layout.level != Level::kSpread ? 1 : layout.drives;
  if (!healthy && IsRaidz(layout.level)) rotations *= layout.drives;
  if (!healthy && layout.level == Level::kSpread)
    rotations *= DataUnits(layout) + ParityUnits(layout);
  const double units =
      layout.drives +
      (striped ? static_cast<double>(bytes) / static_cast<double>(layout.stripe_unit) : 0);
  const auto affordable = static_cast<std::int64_t>(
      std::clamp(kMostUnitsMapped / units, 7.0, healthy ? 256.0 : 2048.0));
  // Within one unit of a healthy layout, only the drives' numbers depend on the address.
  const bool alike = healthy && striped && layout.stripe_unit % bytes == 0;
  const std::int64_t period = alike ? 1 : starts_in_stripe * rotations;

  Averager averager(array);
  for (std::int64_t i = 0; i < std::min(period, affordable); ++i) {
    // Too long a period is sampled by the golden ratio, which falls in step with nothing.
    const double place = std::fmod(static_cast<double>(i) * std::numbers::phi, 1.0);
    const std::int64_t start =
        period <= affordable ? i : static_cast<std::int64_t>(place * static_cast<double>(period));
    averager.Add(writes     ? map.Write(start * step, bytes)
                 : buffered ? ReadUnbuffered(map, start * step, bytes)
                            : map.Read(start * step, bytes));
  }
  return averager.Mean(request_bytes / static_cast<double>(bytes), period <= affordable);
}

DirectionProfile MaintenanceProfile(const ArrayModel& array) {
  if (array.state.maintenance == Maintenance::kNone) return {};
  constexpr int kSteps = 8;
  const StripeMap map(array.layout, array.state.failed);
  Averager averager(array);
  for (int step = 0; step < kSteps; ++step)
    averager.Add(map.Maintain(array.state.maintenance, step));
  return averager.Mean(1, /*complete=*/false);
}

bool IsAffected(const ArrayModel& array, int drive) {
  const std::vector<int>& failed = array.state.failed;
  return std::ranges::count(failed, drive) == 0 && std::ranges::any_of(failed, [&](int other) {
           return ShareStripes(array.layout, drive, other);
         });
}

}  // namespace stripewise::array
