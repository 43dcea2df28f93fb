// The flags that describe an array.

#ifndef STRIPEWISE_CLI_ARRAY_FLAGS_H_
#define STRIPEWISE_CLI_ARRAY_FLAGS_H_

#include <vector>

#include "absl/status/statusor.h"
#include "cli/verb.h"
#include "stripewise/v1/array.pb.h"

namespace stripewise::cli {

void AddArrayFlags(std::vector<Flag>& flags);

// The same, and those that pick an array out of measurements: --array and --members.
void AddStatedArrayFlags(std::vector<Flag>& flags);

// An array with only the fields that flags gave.
absl::StatusOr<v1::Array> StatedArray(const Arguments& arguments);

}  // namespace stripewise::cli

#endif  // STRIPEWISE_CLI_ARRAY_FLAGS_H_
