// Where benchmark runs level off, and whether the drives could be the reason.

#ifndef STRIPEWISE_ADVISOR_CALIBRATION_PLATEAU_H_
#define STRIPEWISE_ADVISOR_CALIBRATION_PLATEAU_H_

#include <span>
#include <vector>

#include "advisor/array/analysis.h"
#include "advisor/calibration/observation.h"
#include "advisor/calibration/parameters.h"

namespace stripewise::calibration {

// For each layout and kind of request, the deepest run, if a deeper queue gained it little.
std::vector<Observation> FindPlateaus(std::span<const Observation> observations);

// The share of their time that a run's jobs, or the cores that they share, would be busy.
double HostUtilization(const array::Host& host, const Observation& run);

array::Limits LimitsAt(const array::ArrayModel& array, const Observation& run);

// Whether the array's drives are at or near their limit in that run.
bool DrivesExplain(const array::ArrayModel& array, const Observation& plateau);

// Whether the drives were stated to do clearly more. `free` has the parameters that were not.
bool StatedDrivesOutrun(const array::ArrayModel& array, const Parameters& free,
                        const Observation& plateau);

// The plateaus that another part could as well have caused, by the part that the fit put them on.
struct Doubts {
  // The runs have one width, and the drives' limit was not stated.
  std::vector<Observation> of_drives;
  // The same, and the drives are not far from their limit.
  std::vector<Observation> of_controller;
  // No run shows that another number of jobs gets another rate.
  std::vector<Observation> of_jobs;
};

Doubts DoubtfulPlateaus(const array::ArrayModel& fitted, const Parameters& free,
                        std::span<const Observation> observations);

}  // namespace stripewise::calibration

#endif  // STRIPEWISE_ADVISOR_CALIBRATION_PLATEAU_H_
