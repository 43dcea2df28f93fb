// What an array's members are: as stated, or as their counters show.

#ifndef STRIPEWISE_ADVISOR_CALIBRATION_MEMBER_FIT_H_
#define STRIPEWISE_ADVISOR_CALIBRATION_MEMBER_FIT_H_

#include "absl/status/status.h"
#include "advisor/calibration/evidence.h"
#include "advisor/calibration/topology.h"

namespace stripewise::calibration {

// Moves what the snapshot says of the devices to the array and its members.
void CopyStatedDrives(const Target& target, v1::Array& array);

// Sets the kind of drive and each member's speed.
absl::Status DescribeMembers(const Target& target, const Evidence& evidence, v1::Array& array);

}  // namespace stripewise::calibration

#endif  // STRIPEWISE_ADVISOR_CALIBRATION_MEMBER_FIT_H_
