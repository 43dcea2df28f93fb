// A rotating disk: how long its head takes to get somewhere.

#ifndef STRIPEWISE_ADVISOR_ARRAY_DRIVES_DISK_H_
#define STRIPEWISE_ADVISOR_ARRAY_DRIVES_DISK_H_

#include <array>
#include <vector>

#include "advisor/array/array_model.h"

namespace stripewise::array {

// Typical of 7,200 rpm, for when nothing more is known.
Drive GenericDisk();

// For a seek over the fraction `distance` of the disk. The head accelerates for most of a seek, so
// the time grows with the square root.
double SeekTime(const Mechanics& mechanics, double distance);

// To a random place within the fraction `span` of an idle disk, with the rotation.
double MeanPositioning(const Mechanics& mechanics, bool writes, double span);

// Whether a write completes before it reaches the platters. Never for another kind of drive.
bool CachesWrites(const Drive& drive, const Workload& workload);

// The mean time to position for a random I/O, by the number of I/Os to choose from.
class PositioningCurve {
 public:
  PositioningCurve() = default;
  PositioningCurve(const Mechanics& mechanics, double span, double reordering);

  // `queued` is at least 1, and need not be whole.
  double Mean(double queued) const {
    const double place = queued - 1;
    if (!(place < static_cast<double>(std::ssize(means_) - 1))) return means_.back();
    const auto below = static_cast<int>(place);
    return means_[below] + (place - below) * (means_[below + 1] - means_[below]);
  }
  // Of that time, over its mean.
  double squared_cv() const { return squared_cv_; }

 private:
  std::vector<double> means_{0};
  double squared_cv_ = 0;
};

// A drive's curves for reads and writes. It keeps the last, since a fit asks for them again and
// again.
class Positionings {
 public:
  const ByDirection<PositioningCurve>& Of(const Drive& drive, double span);

 private:
  std::array<double, 8> made_from_{};
  ByDirection<PositioningCurve> curves_{};
};

}  // namespace stripewise::array

#endif  // STRIPEWISE_ADVISOR_ARRAY_DRIVES_DISK_H_
