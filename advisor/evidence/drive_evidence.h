// One drive's counters, beside those of its peers.

#ifndef STRIPEWISE_ADVISOR_EVIDENCE_DRIVE_EVIDENCE_H_
#define STRIPEWISE_ADVISOR_EVIDENCE_DRIVE_EVIDENCE_H_

#include <cstdint>
#include <string>
#include <vector>

#include "advisor/evidence/activity.h"

namespace stripewise::evidence {

// Whether a drive is slower than its peers at like work, by a margin that matters.
enum class Slowness : std::uint8_t {
  kNone,
  kPossible,  // In the one report that there is.
  kClear,
};

struct DriveEvidence {
  std::string name;
  std::vector<ServicePoint> points{};
  // Over all of them.
  v1::Sample mean{};
  // I/Os on this drive for each request to the array.
  double ios_per_request = 0;
  // Over the median drive's, at equal queues.
  double speed = 1;
  Slowness slowness = Slowness::kNone;
};

// Whether the ratio of a drive's mean to its peers' is beyond chance, and beyond how drives of one
// model differ.
bool StandsOut(double ratio, double ios);

// Sets each one's slowness, once it has its speed. Background work does not fall on all alike.
void JudgeSlowness(bool maintained, std::vector<DriveEvidence>& drives);

}  // namespace stripewise::evidence

#endif  // STRIPEWISE_ADVISOR_EVIDENCE_DRIVE_EVIDENCE_H_
