#include "advisor/simulation/drive_head.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "advisor/array/drive.h"
#include "advisor/simulation/random.h"

namespace stripewise::simulation {
namespace {

// Without SSE4.1, which the default flags do not assume, std::floor is slower by half.
double Floor(double value) {
  constexpr double kAlwaysWhole = 0x1p52;
  if (!(std::abs(value) < kAlwaysWhole)) [[unlikely]]
    return value;
  const auto towards_zero = static_cast<std::int64_t>(value);
  return static_cast<double>(towards_zero - (value < static_cast<double>(towards_zero) ? 1 : 0));
}

}  // namespace

Head::Head(const array::Drive& drive, const array::Mechanics& mechanics, std::uint64_t seed)
    : mechanics_(mechanics),
      shortest_seek_(array::SeekTime(mechanics, std::numeric_limits<double>::min())),
      // A seek grows with the root of its distance.
      seek_per_root_byte_((array::SeekTime(mechanics, 1) - shortest_seek_) /
                          std::sqrt(drive.capacity)),
      turns_per_second_(mechanics.revolution > 0 ? 1 / mechanics.revolution : 0),
      capacity_(drive.capacity),
      time_per_byte_(drive.time_per_byte.read),
      // Without a transfer rate there are no tracks, and each address has an angle of its own.
      tracks_per_byte_(time_per_byte_ > 0 && mechanics.revolution > 0
                           ? time_per_byte_ / mechanics.revolution
                           : 1),
      track_bytes_(static_cast<std::uint64_t>(std::min(1 / tracks_per_byte_, 0x1p62))),
      seed_(seed) {}

Head::Place Head::PlaceOf(std::int64_t offset) const {
  const double tracks = static_cast<double>(offset) * tracks_per_byte_;
  const double track = Floor(tracks);
  return {offset, track,
          tracks - track + Random(seed_ ^ std::bit_cast<std::uint64_t>(track)).Uniform()};
}

double Head::TimeToReach(double now, const Place& place, bool writes) const {
  const auto gap = static_cast<double>(place.offset - offset_);
  if (Continues(place.offset)) return gap * time_per_byte_;

  const double seek =
      place.track == track_
          ? 0
          : shortest_seek_ + seek_per_root_byte_ * std::sqrt(std::min(std::abs(gap), capacity_));
  const double turns = place.angle - (now + seek) * turns_per_second_;
  const array::ByDirection<double> scale{1, mechanics_.write_positioning};
  return (seek + (turns - Floor(turns)) * mechanics_.revolution) * scale[writes];
}

void Head::MoveTo(std::int64_t offset) {
  offset_ = offset;
  track_ = Floor(static_cast<double>(offset) * tracks_per_byte_);
}

}  // namespace stripewise::simulation
