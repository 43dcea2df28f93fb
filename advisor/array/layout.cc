#include "advisor/array/layout.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace stripewise::array {
namespace {

int ParityUnits(Level level) {
  if (level == Level::kRaid5) return 1;
  return level == Level::kRaid6 ? 2 : 0;
}

int Copies(const Layout& layout) {
  if (layout.level == Level::kRaid1) return layout.drives;
  return layout.level == Level::kRaid10 ? 2 : 1;
}

// Requests start at multiples of this within a stripe unit.
std::int64_t Alignment(const Layout& layout, std::int64_t bytes) {
  constexpr auto kPage = static_cast<std::int64_t>(kSmallIoBytes);
  return std::max(std::gcd(bytes, layout.stripe_unit),
                  std::min({bytes, kPage, layout.stripe_unit}));
}

std::int64_t WholeBytes(double bytes) { return std::max<std::int64_t>(std::llround(bytes), 1); }

double MeanUnitsTouched(const Layout& layout, double request_bytes) {
  if (!IsStriped(layout.level)) return 1;
  const std::int64_t bytes = WholeBytes(request_bytes);
  return 1 + static_cast<double>(bytes - Alignment(layout, bytes)) /
                 static_cast<double>(layout.stripe_unit);
}

struct Traffic {
  double ios = 0;
  double bytes = 0;
};

struct ParityWrite {
  Traffic reads;
  Traffic writes;
};

// Adds the cost of writing `bytes` at `offset` within one stripe.
void AddStripeWrite(const Layout& layout, std::int64_t offset, std::int64_t bytes,
                    ParityWrite& cost) {
  if (bytes == 0) return;
  const std::int64_t unit = layout.stripe_unit;
  const std::int64_t end = offset + bytes;
  const double parity = ParityUnits(layout.level);
  const double data = layout.drives - parity;
  const std::int64_t touched = (end - 1) / unit - offset / unit + 1;
  // Parity covers the rows that any touched unit covers.
  const auto rows = static_cast<double>(std::min(bytes, unit));
  const std::int64_t covered =
      touched == 1 ? 1 : std::max<std::int64_t>(end / unit - (offset + unit - 1) / unit, 0);

  const Traffic modified{static_cast<double>(touched) + parity,
                         static_cast<double>(bytes) + parity * rows};
  const Traffic rest{data - static_cast<double>(covered), data * rows - static_cast<double>(bytes)};
  const Traffic& read = rest.ios < modified.ios ? rest : modified;
  cost.reads.ios += read.ios;
  cost.reads.bytes += read.bytes;
  cost.writes.ios += modified.ios;
  cost.writes.bytes += modified.bytes;
}

ParityWrite ParityWriteAt(const Layout& layout, std::int64_t offset, std::int64_t bytes) {
  const std::int64_t stripe = layout.stripe_unit * (layout.drives - ParityUnits(layout.level));
  const std::int64_t head = std::min(bytes, (stripe - offset) % stripe);
  const std::int64_t full_stripes = (bytes - head) / stripe;
  ParityWrite cost;
  AddStripeWrite(layout, offset, head, cost);
  AddStripeWrite(layout, 0, (bytes - head) % stripe, cost);
  cost.writes.ios += static_cast<double>(full_stripes * layout.drives);
  cost.writes.bytes += static_cast<double>(full_stripes * layout.drives * layout.stripe_unit);
  return cost;
}

std::vector<Phase> ParityWritePhases(const Layout& layout, double request_bytes) {
  const std::int64_t bytes = WholeBytes(request_bytes);
  const std::int64_t stripe = layout.stripe_unit * (layout.drives - ParityUnits(layout.level));
  const std::int64_t alignment = std::max(std::gcd(bytes, stripe), Alignment(layout, bytes));
  const std::int64_t starts = stripe / alignment;
  // A prime number of samples does not fall in step with the stripe units.
  const std::int64_t samples = std::min<std::int64_t>(starts, 509);

  Traffic reads;
  Traffic writes;
  double reading_starts = 0;
  const double drives = layout.drives;
  for (std::int64_t i = 0; i < samples; ++i) {
    const ParityWrite cost = ParityWriteAt(layout, i * starts / samples * alignment, bytes);
    // Units that follow each other on a drive merge into one I/O.
    reads.ios += std::min(cost.reads.ios, drives);
    reads.bytes += cost.reads.bytes;
    writes.ios += std::min(cost.writes.ios, drives);
    writes.bytes += cost.writes.bytes;
    if (cost.reads.ios > 0) ++reading_starts;
  }
  const auto count = static_cast<double>(samples);
  std::vector<Phase> phases;
  if (reading_starts > 0) {
    phases.push_back({.probability = reading_starts / count,
                      .drives = reads.ios / reading_starts,
                      .bytes_per_drive = reads.bytes / reads.ios});
  }
  phases.push_back(
      {.drives = writes.ios / count, .bytes_per_drive = writes.bytes / writes.ios, .writes = true});
  return phases;
}

}  // namespace

std::string_view LevelName(Level level) {
  switch (level) {
    case Level::kSingle:
      return "a single drive";
    case Level::kRaid0:
      return "RAID0";
    case Level::kRaid1:
      return "RAID1";
    case Level::kRaid10:
      return "RAID10";
    case Level::kRaid5:
      return "RAID5";
    case Level::kRaid6:
      return "RAID6";
  }
  return {};
}

int MinimumDrives(Level level) {
  if (level == Level::kSingle || level == Level::kRaid0) return 1;
  return 2 + ParityUnits(level);
}

bool IsStriped(Level level) { return level != Level::kSingle && level != Level::kRaid1; }

bool IsBuildable(const Layout& layout) {
  if (layout.level == Level::kSingle) return layout.drives == 1;
  return layout.drives >= MinimumDrives(layout.level);
}

double DataDrives(const Layout& layout) {
  return static_cast<double>(layout.drives - ParityUnits(layout.level)) / Copies(layout);
}

int FailuresTolerated(const Layout& layout) {
  return ParityUnits(layout.level) + Copies(layout) - 1;
}

Phase ReadPhase(const Layout& layout, double request_bytes) {
  // Parity rotates, so a long read reaches every drive; a mirror reads one copy.
  const double reachable = static_cast<double>(layout.drives) / Copies(layout);
  const double drives = std::min(MeanUnitsTouched(layout, request_bytes), reachable);
  return {.drives = drives, .bytes_per_drive = request_bytes / drives};
}

std::vector<Phase> WritePhases(const Layout& layout, double request_bytes) {
  if (ParityUnits(layout.level) > 0) return ParityWritePhases(layout, request_bytes);
  Phase phase = ReadPhase(layout, request_bytes);
  phase.drives *= Copies(layout);
  phase.writes = true;
  return {phase};
}

}  // namespace stripewise::array
