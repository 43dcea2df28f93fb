// The methods of AdvisorService, as one table that every transport answers from.

#ifndef STRIPEWISE_API_METHODS_H_
#define STRIPEWISE_API_METHODS_H_

#include <span>
#include <string_view>

#include "absl/status/status.h"
#include "advisor/advisor.h"
#include "google/protobuf/message.h"

namespace stripewise::api {

struct CallOptions {
  Progress progress{};
  // For a method that can use more than the caller's.
  int threads = 1;
};

struct Method {
  std::string_view name;
  // Empty messages of its types.
  const google::protobuf::Message& request;
  const google::protobuf::Message& response;
  // Both messages must be of those types. Thread-safe.
  absl::Status (*answer)(const google::protobuf::Message& request, const CallOptions& options,
                         google::protobuf::Message& response);
};

std::span<const Method> Methods();

// `request` must be that of one of them.
const Method& MethodOf(const google::protobuf::Message& request);

}  // namespace stripewise::api

#endif  // STRIPEWISE_API_METHODS_H_
