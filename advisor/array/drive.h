// How long a drive takes over an I/O, and generic drives of each kind.

#ifndef STRIPEWISE_ADVISOR_ARRAY_DRIVE_H_
#define STRIPEWISE_ADVISOR_ARRAY_DRIVE_H_

#include <vector>

#include "advisor/array/array_model.h"

namespace stripewise::array {

// Typical of their kind, for when nothing more is known.
Drive GenericDisk();  // 7,200 rpm.
Drive GenericSsd();
Drive GenericNvme();

// For a seek over the fraction `distance` of the disk. The head accelerates for most of a seek, so
// the time grows with the square root.
double SeekTime(const Mechanics& mechanics, double distance);

double CeilingTime(const Drive& drive, bool writes, double bytes);

// The mean time for one small random I/O on an idle drive, over the fraction `span` of it.
double IdleTime(const Drive& drive, bool writes, double span = 1);

// The same drive or array with all its times divided by `speed`.
Drive Faster(Drive drive, double speed);
ArrayModel Faster(ArrayModel array, double speed);

// The mean time to position for a random I/O, by the number of I/Os to choose from.
class PositioningCurve {
 public:
  PositioningCurve() = default;
  PositioningCurve(const Mechanics& mechanics, double span, double reordering);

  // `queued` is at least 1, and need not be whole.
  double Mean(double queued) const;
  // Of that time, over its mean.
  double squared_cv() const { return squared_cv_; }

 private:
  std::vector<double> means_{0};
  double squared_cv_ = 0;
};

}  // namespace stripewise::array

#endif  // STRIPEWISE_ADVISOR_ARRAY_DRIVE_H_
