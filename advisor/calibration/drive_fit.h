// Fits a drive's service time, and its fall as the queue deepens, to the drives' own counters.

#ifndef STRIPEWISE_ADVISOR_CALIBRATION_DRIVE_FIT_H_
#define STRIPEWISE_ADVISOR_CALIBRATION_DRIVE_FIT_H_

#include <span>
#include <vector>

#include "advisor/calibration/activity.h"
#include "stripewise/v1/array.pb.h"

namespace stripewise::calibration {

struct DriveFit {
  // Whether the drives behave like disks, which serve one I/O at a time.
  bool mechanical = false;
  // For each drive given, the time for an I/O when nothing else is queued.
  std::vector<double> service{};
  double queue_gain = 0;
  int queue_depth = 1;
  bool queue_gain_assumed = false;
  // Whether the drives may go faster at deeper queues than any that was seen.
  bool is_minimum = false;
  // The true saturation rate is probably within this factor of the fit's.
  double uncertainty_factor = 1;
};

// `drives` has at least one drive, and each at least one point.
DriveFit FitDrives(std::span<const std::vector<ServicePoint>> drives, v1::DriveKind kind);

}  // namespace stripewise::calibration

#endif  // STRIPEWISE_ADVISOR_CALIBRATION_DRIVE_FIT_H_
