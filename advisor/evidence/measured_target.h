// Chooses the array that a set of measurements is about.

#ifndef STRIPEWISE_ADVISOR_EVIDENCE_MEASURED_TARGET_H_
#define STRIPEWISE_ADVISOR_EVIDENCE_MEASURED_TARGET_H_

#include <vector>

#include "absl/status/statusor.h"
#include "advisor/topology/topology.h"

namespace stripewise::evidence {

// The one target that has runs, or else the one that was under load.
absl::StatusOr<const topology::Target*> OnlyMeasured(const std::vector<topology::Target>& targets);

}  // namespace stripewise::evidence

#endif  // STRIPEWISE_ADVISOR_EVIDENCE_MEASURED_TARGET_H_
