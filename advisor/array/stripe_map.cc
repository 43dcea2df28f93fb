#include "advisor/array/stripe_map.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <random>

#include "absl/container/inlined_vector.h"
#include "advisor/array/layout.h"

namespace stripewise::array {
namespace {

constexpr std::int64_t kUnstriped = std::int64_t{1} << 56;
constexpr int kShuffles = 251;
// Each shuffle of a spread layout's drives lasts for this many stripes for each drive.
constexpr std::int64_t kStripesPerShuffle = 16;

// Off the heap, because the planner maps a great many stripes.
using StripeIos = absl::InlinedVector<DriveIo, 32>;

void Extend(DriveIo& io, const DriveIo& more) {
  io.offset = std::min(io.offset, more.offset);
  io.bytes += more.bytes;
}

// Units that share a pair of drives go to each in turn.
void AlternateCopies(std::vector<DriveRead>& reads) {
  if (reads.size() < 2) return;
  std::map<int, int> left;
  for (const DriveRead& read : reads) ++left[read.io.drive];
  std::erase_if(left, [](const auto& entry) { return entry.second < 2; });
  for (DriveRead& read : reads) {
    const auto shared = left.find(read.io.drive);
    if (shared == left.end() || read.copies.empty()) continue;
    if (--shared->second % 2 == 1) read.io = read.copies[0];
    read.copies.clear();
  }
}

// Leaves one read and one write for each drive.
void Join(std::int64_t far_offset, IoPlan& plan) {
  std::ranges::stable_sort(plan.reads, {}, [](const DriveRead& read) { return read.io.drive; });
  std::vector<DriveRead> reads;
  for (DriveRead& read : plan.reads) {
    if (reads.empty() || reads.back().io.drive != read.io.drive) {
      reads.push_back(std::move(read));
      continue;
    }
    DriveRead& joined = reads.back();
    Extend(joined.io, read.io);
    const bool same_copies =
        std::ranges::equal(joined.copies, read.copies, {}, &DriveIo::drive, &DriveIo::drive);
    if (!same_copies) joined.copies.clear();
    for (size_t i = 0; i < joined.copies.size(); ++i) Extend(joined.copies[i], read.copies[i]);
  }
  plan.reads = std::move(reads);

  const auto half = [&](const DriveIo& io) { return far_offset > 0 && io.offset >= far_offset; };
  std::ranges::stable_sort(plan.writes, {},
                           [&](const DriveIo& io) { return std::pair(io.drive, half(io)); });
  std::vector<DriveIo> writes;
  for (const DriveIo& write : plan.writes) {
    // The two halves of a drive with far copies cannot be joined.
    if (writes.empty() || writes.back().drive != write.drive ||
        half(writes.back()) != half(write)) {
      writes.push_back(write);
    } else {
      Extend(writes.back(), write);
    }
  }
  plan.writes = std::move(writes);
}

}  // namespace

StripeMap::StripeMap(const Layout& layout, std::vector<int> failed)
    : layout_(layout),
      failed_(std::move(failed)),
      data_units_(DataUnits(layout)),
      parity_units_(ParityUnits(layout)),
      unit_(IsStriped(layout.level) || IsRaidz(layout.level) ? layout.stripe_unit : kUnstriped) {
  std::ranges::sort(failed_);
  if (layout.level != Level::kSpread) return;
  // The standard fixes this engine's output, but not std::shuffle's use of it.
  std::minstd_rand random;
  std::vector<int> order(layout.drives);
  std::iota(order.begin(), order.end(), 0);
  for (int shuffle = 0; shuffle < kShuffles; ++shuffle) {
    for (size_t i = order.size(); i > 1; --i) std::swap(order[i - 1], order[random() % i]);
    shuffles_.insert(shuffles_.end(), order.begin(), order.end());
  }
}

StripeMap::StripeMap(const ArrayModel& array) : StripeMap(array.layout, array.state.failed) {
  if (layout_.copies == Copies::kFar)
    far_offset_ = static_cast<std::int64_t>(array.drive.capacity / 2);
  if (const Md* md = array.md()) {
    reads_old_data_ = md->reads_old_data;
    // md balances each chunk of a request by itself.
    reads_both_copies_ = layout_.level == Level::kRaid10 && layout_.copies == Copies::kNear;
    write_mostly_ = md->write_mostly;
  }
}

bool StripeMap::Failed(int drive) const { return std::ranges::binary_search(failed_, drive); }

// Units are numbered data first, then parity.
DriveIo StripeMap::Locate(std::int64_t stripe, int unit, std::int64_t from,
                          std::int64_t bytes) const {
  const std::int64_t drives = layout_.drives;
  const std::int64_t width = data_units_ + parity_units_;
  std::int64_t drive = unit;
  std::int64_t row = stripe;
  if (layout_.level == Level::kRaid10 && layout_.copies != Copies::kNear) {
    drive = (stripe + unit) % drives;
    row = stripe / drives;
    if (layout_.copies == Copies::kOffset) row = 2 * row + unit;
    if (layout_.copies == Copies::kFar) from += unit * far_offset_;
  } else if (layout_.level == Level::kRaid10) {
    drive = (2 * stripe + unit) % drives;
    row = (2 * stripe + unit) / drives;
  } else if (layout_.level == Level::kSpread) {
    const std::int64_t place = stripe * width + (unit + stripe / drives) % width;
    drive = shuffles_[stripe / (kStripesPerShuffle * drives) % kShuffles * drives + place % drives];
    row = place / drives;
  } else if (parity_units_ > 0 && layout_.level != Level::kRaid1) {
    const std::int64_t groups = drives / width;
    row = stripe / groups;
    const std::int64_t first_parity = width - 1 - row % width;
    drive = stripe % groups * width + (first_parity + parity_units_ + unit) % width;
  }
  return {static_cast<int>(drive), row * unit_ + from, bytes};
}

// Any data_units_ units give back the rest of their stripe.
void StripeMap::AddSurvivors(std::int64_t stripe, std::int64_t from, std::int64_t bytes,
                             IoPlan& plan) const {
  int needed = data_units_;
  if (plan.reads.empty()) plan.reads.reserve(needed);
  for (int unit = 0; needed > 0 && unit < data_units_ + parity_units_; ++unit) {
    const DriveIo io = Locate(stripe, unit, from, bytes);
    if (Failed(io.drive)) continue;
    plan.reads.push_back({io});
    --needed;
  }
}

void StripeMap::ReadMirror(std::int64_t stripe, std::int64_t from, std::int64_t to,
                           IoPlan& plan) const {
  StripeIos copies;
  StripeIos last_resort;
  for (int unit = 0; unit <= parity_units_; ++unit) {
    const DriveIo io = Locate(stripe, unit, from, to - from);
    if (Failed(io.drive)) continue;
    // md reads the copy with the lowest address where they are apart, so that streams stay in
    // order.
    const bool shunned = (unit > 0 && layout_.copies != Copies::kNear) ||
                         std::ranges::count(write_mostly_, io.drive) > 0;
    (shunned ? last_resort : copies).push_back(io);
  }
  if (copies.empty()) copies.push_back(last_resort.at(0));
  plan.reads.push_back({copies[0], {copies.begin() + 1, copies.end()}});
}

void StripeMap::ReadStripe(std::int64_t stripe, std::int64_t from, std::int64_t to,
                           IoPlan& plan) const {
  if (data_units_ == 1) return ReadMirror(stripe, from, to, plan);
  const size_t before = plan.reads.size();
  std::int64_t lost = 0;
  for (std::int64_t at = from; at < to; at += unit_ - at % unit_) {
    const DriveIo io = Locate(stripe, static_cast<int>(at / unit_), at % unit_,
                              std::min(to - at, unit_ - at % unit_));
    plan.reads.push_back({io});
    if (Failed(io.drive)) lost += io.bytes;
  }
  if (lost == 0) return;
  plan.reads.resize(before);
  AddSurvivors(stripe, to - from < unit_ ? from % unit_ : 0, std::min(to - from, unit_), plan);
  plan.parity_bytes += lost;
}

void StripeMap::WriteStripe(std::int64_t stripe, std::int64_t from, std::int64_t to,
                            IoPlan& plan) const {
  // Parity covers the rows that any touched unit covers.
  const std::int64_t rows = std::min(to - from, unit_);
  const std::int64_t first_row = rows < unit_ ? from % unit_ : 0;
  StripeIos changed;
  const auto bytes_in = [&](int unit) {
    return std::max<std::int64_t>(std::min(to, (unit + 1) * unit_) - std::max(from, unit * unit_),
                                  0);
  };
  size_t not_covered = data_units_;
  bool changed_is_whole = true;
  for (auto unit = static_cast<int>(from / unit_); unit * unit_ < to; ++unit) {
    const std::int64_t start = std::max(from, unit * unit_);
    const std::int64_t bytes = bytes_in(unit);
    if (bytes >= rows) --not_covered;
    const DriveIo io = Locate(stripe, unit, start - unit * unit_, bytes);
    changed_is_whole = changed_is_whole && !Failed(io.drive);
    if (!Failed(io.drive)) changed.push_back(io);
  }
  const size_t changed_data = changed.size();
  for (int unit = data_units_; unit < data_units_ + parity_units_; ++unit) {
    const DriveIo io = Locate(stripe, unit, first_row, rows);
    if (Failed(io.drive)) continue;
    changed.push_back(io);
    if (data_units_ > 1) plan.parity_bytes += rows;
  }
  plan.writes.insert(plan.writes.end(), changed.begin(), changed.end());
  if (changed.size() == changed_data) return;

  const bool prefers_rest = !changed_is_whole || !reads_old_data_ || not_covered < changed.size();
  StripeIos rest;
  for (int unit = 0; prefers_rest && unit < data_units_; ++unit) {
    if (bytes_in(unit) < rows)
      rest.push_back(Locate(stripe, unit, first_row, rows - bytes_in(unit)));
  }
  const bool rest_is_whole =
      std::ranges::none_of(rest, [&](const DriveIo& io) { return Failed(io.drive); });
  if (!rest_is_whole && !changed_is_whole) return AddSurvivors(stripe, first_row, rows, plan);
  const bool reconstruct = prefers_rest && rest_is_whole;
  const StripeIos& needed = reconstruct ? rest : changed;
  if (plan.reads.empty()) plan.reads.reserve(needed.size());
  for (const DriveIo& io : needed) plan.reads.push_back({io});
}

IoPlan StripeMap::MapRecord(std::int64_t offset, std::int64_t bytes, bool writes) const {
  const std::int64_t width = data_units_ + parity_units_;
  const std::int64_t groups = layout_.drives / width;
  const std::int64_t sectors = (bytes + layout_.sector - 1) / layout_.sector;
  const std::int64_t columns = std::min<std::int64_t>(sectors, data_units_);
  const std::int64_t column_bytes = sectors * layout_.sector / columns;
  const std::int64_t record = offset / bytes;
  const std::int64_t in_group = record / groups;
  // Records of mixed sizes leave no pattern in where one starts, so the first column moves on
  // whenever a record starts a row.
  const std::int64_t start = in_group * (columns + parity_units_);
  const std::int64_t turn = start / std::lcm(columns + parity_units_, width);

  IoPlan plan;
  for (std::int64_t column = 0; column < columns + parity_units_; ++column) {
    const DriveIo io{static_cast<int>(record % groups * width + (start + turn + column) % width),
                     (start + column) / width * column_bytes, column_bytes};
    if (column >= columns && (writes || std::ssize(plan.reads) < columns) && !Failed(io.drive))
      plan.parity_bytes += column_bytes;
    if (Failed(io.drive)) continue;
    if (writes) plan.writes.push_back(io);
    if (!writes && std::ssize(plan.reads) < columns) plan.reads.push_back({io});
  }
  return plan;
}

IoPlan StripeMap::MapStripes(std::int64_t offset, std::int64_t bytes, bool writes) const {
  if (IsRaidz(layout_.level)) return MapRecord(offset, bytes, writes);
  IoPlan plan;
  const std::int64_t size = stripe_bytes();
  for (std::int64_t stripe = offset / size; stripe * size < offset + bytes; ++stripe) {
    const std::int64_t from = std::max<std::int64_t>(offset - stripe * size, 0);
    const std::int64_t to = std::min(offset + bytes - stripe * size, size);
    writes ? WriteStripe(stripe, from, to, plan) : ReadStripe(stripe, from, to, plan);
  }
  if (reads_both_copies_) AlternateCopies(plan.reads);
  if (offset % size + bytes > size) Join(far_offset_, plan);
  return plan;
}

IoPlan StripeMap::Read(std::int64_t offset, std::int64_t bytes) const {
  return MapStripes(offset, bytes, false);
}

IoPlan StripeMap::Write(std::int64_t offset, std::int64_t bytes) const {
  return MapStripes(offset, bytes, true);
}

IoPlan StripeMap::Maintain(Maintenance kind, std::int64_t index) const {
  const int drives = layout_.drives;
  const auto io = [&](int drive) {
    return DriveIo{drive, index * kMaintenanceIoBytes, kMaintenanceIoBytes};
  };
  IoPlan plan;
  std::vector<bool> read(drives, kind == Maintenance::kScrub);
  std::vector<bool> written(drives);
  for (size_t i = 0; kind == Maintenance::kRebuild && i < failed_.size(); ++i) {
    const bool spread = layout_.level == Level::kSpread;
    const std::int64_t turn =
        spread ? index * std::ssize(failed_) + static_cast<std::int64_t>(i) : index;
    std::vector<int> helpers;
    for (int place = 0; place < drives; ++place) {
      const int drive = spread ? shuffles_[turn % kShuffles * drives + place] : place;
      if (!Failed(drive) && ShareStripes(layout_, drive, failed_[i])) helpers.push_back(drive);
    }
    const auto helper = [&](int n) { return helpers[(turn + n) % std::ssize(helpers)]; };
    for (int n = 0; n < data_units_; ++n) read[helper(n)] = true;
    written[spread ? helper(data_units_) : failed_[i]] = true;
    if (data_units_ > 1) plan.parity_bytes += kMaintenanceIoBytes;
  }
  for (int drive = 0; drive < drives; ++drive) {
    if (read[drive] && !Failed(drive)) plan.reads.push_back({io(drive)});
    if (written[drive]) plan.writes.push_back(io(drive));
  }
  return plan;
}

}  // namespace stripewise::array
