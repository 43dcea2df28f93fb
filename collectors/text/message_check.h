// Checks that protobuf itself leaves out, or reports only by logging.

#ifndef STRIPEWISE_COLLECTORS_TEXT_MESSAGE_CHECK_H_
#define STRIPEWISE_COLLECTORS_TEXT_MESSAGE_CHECK_H_

#include <optional>
#include <string>
#include <string_view>

#include "google/protobuf/descriptor.h"
#include "google/protobuf/message.h"

namespace stripewise::collectors {

// Each returns "field.path: what is wrong; what to do" for the first fault, or nothing.

// Finds damage, unknown fields and bad UTF-8 in a binary message, before it is parsed.
std::optional<std::string> FindWireFault(std::string_view bytes,
                                         const google::protobuf::Descriptor& type);

// Finds unknown enum values and bad UTF-8.
std::optional<std::string> FindUnknownValue(const google::protobuf::Message& message);

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_TEXT_MESSAGE_CHECK_H_
