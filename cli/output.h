// Results go to standard output or a file; everything else goes to standard error.

#ifndef STRIPEWISE_CLI_OUTPUT_H_
#define STRIPEWISE_CLI_OUTPUT_H_

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "api/json.h"
#include "google/protobuf/message.h"

namespace stripewise::cli {

// Writes to standard output and flushes, so that a full disk is a failure and a pipe sees it now.
absl::Status Print(absl::string_view text);

// The same, with its warnings in colour on a terminal, unless NO_COLOR is set.
absl::Status PrintReport(absl::string_view report);

using api::JsonLayout;

absl::Status PrintJson(const google::protobuf::Message& message,
                       JsonLayout layout = JsonLayout::kIndented);

// Writes one printable line to standard error.
void Tell(absl::string_view message);

enum class Encoding { kJson, kText, kBinary };

// The encoding that a file's extension asks for.
absl::StatusOr<Encoding> EncodingOf(absl::string_view path);

// Where to write a file that the user names, with links followed. Any name is accepted, and the
// file is replaced, so a slip could cost a device or one of the inputs: those are refused.
absl::StatusOr<std::string> ReplaceablePath(const std::string& path,
                                            const std::vector<std::string>& inputs);

// Replaces the file in one step: a reader sees the old content or the new, and never a part.
absl::Status WriteMessage(const google::protobuf::Message& message, Encoding encoding,
                          const std::string& path);

}  // namespace stripewise::cli

#endif  // STRIPEWISE_CLI_OUTPUT_H_
