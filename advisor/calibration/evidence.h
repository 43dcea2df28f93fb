// What the measurements of one target say: its load, and how its drives served it.

#ifndef STRIPEWISE_ADVISOR_CALIBRATION_EVIDENCE_H_
#define STRIPEWISE_ADVISOR_CALIBRATION_EVIDENCE_H_

#include <optional>
#include <string>
#include <vector>

#include "advisor/array/array_model.h"
#include "advisor/calibration/activity.h"
#include "advisor/calibration/topology.h"
#include "stripewise/v1/advice.pb.h"

namespace stripewise::calibration {

struct DriveEvidence {
  std::string name;
  std::vector<ServicePoint> points{};
  // I/Os on this drive for each request to the array.
  double ios_per_request = 0;
};

struct Evidence {
  v1::Workload workload;
  v1::OperatingPoint load;
  double peak_iops = 0;
  // The drives that were timed. Empty if none was.
  std::vector<DriveEvidence> drives{};
  // Whether the drives' figures are inferred from the array's, because they cannot be seen.
  bool drives_inferred = false;
  // Runs of another mix than `workload`, which were left out.
  int other_runs = 0;
  bool buffered = false;
};

// From the benchmark runs if there are any, or else from monitoring. Absent if the target was idle.
std::optional<Evidence> GatherEvidence(const Target& target, const array::Layout& layout);

// The I/Os that the layout sends to each drive for one request.
double ModelIosPerRequest(const array::ArrayModel& array, const v1::Workload& workload);

}  // namespace stripewise::calibration

#endif  // STRIPEWISE_ADVISOR_CALIBRATION_EVIDENCE_H_
