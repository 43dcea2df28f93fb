// Where a rotating disk's head is, and how long it takes to get somewhere else.

#ifndef STRIPEWISE_ADVISOR_SIMULATION_DRIVE_HEAD_H_
#define STRIPEWISE_ADVISOR_SIMULATION_DRIVE_HEAD_H_

#include <cstdint>

#include "advisor/array/array_model.h"

namespace stripewise::simulation {

// A track holds what the disk reads in one revolution. Each track starts at an angle of its own,
// drawn from `seed`, so that the disks of an array do not turn in step.
class Head {
 public:
  Head(const array::Drive& drive, const array::Mechanics& mechanics, std::uint64_t seed);

  // Whether `offset` is at the head or less than a revolution ahead, so that it needs no seek.
  bool Continues(std::int64_t offset) const { return Continues(offset_, offset); }
  // The same for a head that is at `from`.
  bool Continues(std::int64_t from, std::int64_t offset) const {
    return static_cast<std::uint64_t>(offset - from) <= track_bytes_;
  }

  struct Place {
    std::int64_t offset = 0;
    double track = 0;
    double angle = 0;  // In turns.
  };
  Place PlaceOf(std::int64_t offset) const;
  // From `now` until the place is under the head.
  double TimeToReach(double now, const Place& place, bool writes) const;
  void MoveTo(std::int64_t offset);

 private:
  array::Mechanics mechanics_;
  double shortest_seek_;
  double seek_per_root_byte_;
  double turns_per_second_;
  double capacity_;
  double time_per_byte_;
  double tracks_per_byte_;
  std::uint64_t track_bytes_;
  std::uint64_t seed_;
  std::int64_t offset_ = 0;
  double track_ = 0;
};

}  // namespace stripewise::simulation

#endif  // STRIPEWISE_ADVISOR_SIMULATION_DRIVE_HEAD_H_
