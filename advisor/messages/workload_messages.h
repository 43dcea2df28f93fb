// From the Workload message to the model's workload. It must have passed CheckFields.

#ifndef STRIPEWISE_ADVISOR_MESSAGES_WORKLOAD_MESSAGES_H_
#define STRIPEWISE_ADVISOR_MESSAGES_WORKLOAD_MESSAGES_H_

#include <string>

#include "absl/status/statusor.h"
#include "advisor/array/array_model.h"
#include "stripewise/v1/array.pb.h"

namespace stripewise::messages {

absl::StatusOr<array::Workload> ToWorkload(const v1::Workload& message, const std::string& path);

}  // namespace stripewise::messages

#endif  // STRIPEWISE_ADVISOR_MESSAGES_WORKLOAD_MESSAGES_H_
