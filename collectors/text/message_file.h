// Reads files, and protobuf messages in any of their three encodings.

#ifndef STRIPEWISE_COLLECTORS_TEXT_MESSAGE_FILE_H_
#define STRIPEWISE_COLLECTORS_TEXT_MESSAGE_FILE_H_

#include <functional>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "google/protobuf/message.h"

namespace stripewise::collectors {

// The file's bytes; "-" is standard input. A file that cannot be read, or has over 256 MiB, is
// kInvalidArgument.
absl::StatusOr<std::string> ReadFile(const std::string& path);

// The same in pieces, each of which lasts until the next call. An empty one is the end.
using NextBytes = std::function<absl::StatusOr<std::string_view>()>;
absl::StatusOr<NextBytes> OpenFile(const std::string& path);

// Replaces `message` with the JSON, text or binary message in `bytes`. Unknown fields and unknown
// enum values are kInvalidArgument, like more than 64 MiB and every other fault.
absl::Status ParseMessage(std::string_view source_name, std::string_view bytes,
                          google::protobuf::Message& message);

// The same for one encoding only.
absl::Status ParseJsonMessage(std::string_view source_name, std::string_view bytes,
                              google::protobuf::Message& message);
absl::Status ParseBinaryMessage(std::string_view source_name, std::string_view bytes,
                                google::protobuf::Message& message);

absl::Status ReadMessageFile(const std::string& path, google::protobuf::Message& message);

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_TEXT_MESSAGE_FILE_H_
