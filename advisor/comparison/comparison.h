// Compares two states of a system.

#ifndef STRIPEWISE_ADVISOR_COMPARISON_COMPARISON_H_
#define STRIPEWISE_ADVISOR_COMPARISON_COMPARISON_H_

#include "absl/status/statusor.h"
#include "stripewise/v1/compare.pb.h"

namespace stripewise::comparison {

// The request has passed CheckFields, and its snapshots have no raw counters.
absl::StatusOr<v1::CompareResponse> CompareStates(const v1::CompareRequest& request);

}  // namespace stripewise::comparison

#endif  // STRIPEWISE_ADVISOR_COMPARISON_COMPARISON_H_
