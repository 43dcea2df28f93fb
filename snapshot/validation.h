// Checks that every request and stored message shares. An error's message starts with the field's
// path.

#ifndef STRIPEWISE_SNAPSHOT_VALIDATION_H_
#define STRIPEWISE_SNAPSHOT_VALIDATION_H_

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "google/protobuf/message.h"

namespace stripewise::snapshot {

inline constexpr std::uint32_t kFormatVersion = 1;

template <class... Text>
absl::Status FieldError(const std::string& path, const Text&... problem) {
  return absl::InvalidArgumentError(absl::StrCat(path, ": ", problem...));
}

// "path[index]".
std::string ElementPath(const std::string& path, int index);

struct Fault {
  std::string path;  // Empty for the message itself.
  std::string problem;
};

// Finds, anywhere in the message: unknown fields and enum values, numbers that are negative, not
// finite or absurd in size, fractions above 1, and a format_version newer than ours.
std::optional<Fault> FindFault(const google::protobuf::Message& message);

// Refuses a message with such a fault.
absl::Status CheckFields(const google::protobuf::Message& request);

// Refuses a zero in any of these optional doubles that is set.
absl::Status CheckAboveZero(const google::protobuf::Message& message, const std::string& path,
                            std::initializer_list<const char*> fields);

}  // namespace stripewise::snapshot

#endif  // STRIPEWISE_SNAPSHOT_VALIDATION_H_
