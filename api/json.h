// The JSON of every message, for every transport.

#ifndef STRIPEWISE_API_JSON_H_
#define STRIPEWISE_API_JSON_H_

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "google/protobuf/message.h"

namespace stripewise::api {

enum class JsonLayout { kIndented, kOneLine };

// With the proto's own field names, with zeros and empty lists written out, and with a line end.
absl::StatusOr<std::string> ToJson(const google::protobuf::Message& message, JsonLayout layout);

// Takes the proto's own field names or their camelCase forms. An unknown one is kInvalidArgument.
absl::Status FromJson(std::string_view json, google::protobuf::Message& request);

// A JSON string. Bytes that are not UTF-8 are read as Latin-1.
std::string JsonText(std::string_view text);

}  // namespace stripewise::api

#endif  // STRIPEWISE_API_JSON_H_
