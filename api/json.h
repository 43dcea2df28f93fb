// The JSON of every message, for every transport. collectors::ParseMessage reads it back.

#ifndef STRIPEWISE_API_JSON_H_
#define STRIPEWISE_API_JSON_H_

#include <string>

#include "absl/status/statusor.h"
#include "google/protobuf/message.h"

namespace stripewise::api {

enum class JsonLayout { kIndented, kOneLine };

// With the proto's own field names, with zeros and empty lists written out, and with a line end.
absl::StatusOr<std::string> ToJson(const google::protobuf::Message& message, JsonLayout layout);

}  // namespace stripewise::api

#endif  // STRIPEWISE_API_JSON_H_
