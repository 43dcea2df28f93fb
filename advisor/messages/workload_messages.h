// From the Workload and Run messages to the model's workload. They must have passed CheckFields.

#ifndef STRIPEWISE_ADVISOR_MESSAGES_WORKLOAD_MESSAGES_H_
#define STRIPEWISE_ADVISOR_MESSAGES_WORKLOAD_MESSAGES_H_

#include <string>

#include "absl/status/statusor.h"
#include "advisor/array/array_model.h"
#include "stripewise/v1/array.pb.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::messages {

absl::StatusOr<array::Workload> ToWorkload(const v1::Workload& message, const std::string& path);

// Closed at the run's outstanding requests; by its rate if it was throttled or they are not known.
v1::Workload WorkloadOf(const v1::Run& run);

}  // namespace stripewise::messages

#endif  // STRIPEWISE_ADVISOR_MESSAGES_WORKLOAD_MESSAGES_H_
