// Checks that every request shares. An error's message starts with the field's path.

#ifndef STRIPEWISE_ADVISOR_MESSAGES_VALIDATION_H_
#define STRIPEWISE_ADVISOR_MESSAGES_VALIDATION_H_

#include <cstdint>
#include <initializer_list>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "google/protobuf/message.h"

namespace stripewise::messages {

inline constexpr std::uint32_t kFormatVersion = 1;

template <class... Text>
absl::Status FieldError(const std::string& path, const Text&... problem) {
  return absl::InvalidArgumentError(absl::StrCat(path, ": ", problem...));
}

// "path[index]".
std::string ElementPath(const std::string& path, int index);

// Refuses, anywhere in the message: unknown fields and enum values, numbers that are negative, not
// finite or absurd in size, fractions above 1, and a format_version newer than ours.
absl::Status CheckFields(const google::protobuf::Message& request);

// Refuses a zero in any of these optional doubles that is set.
absl::Status CheckAboveZero(const google::protobuf::Message& message, const std::string& path,
                            std::initializer_list<const char*> fields);

}  // namespace stripewise::messages

#endif  // STRIPEWISE_ADVISOR_MESSAGES_VALIDATION_H_
