// The values of flags that are no field of a message. An error names the flag.

#ifndef STRIPEWISE_CLI_FLAG_VALUES_H_
#define STRIPEWISE_CLI_FLAG_VALUES_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "cli/verb.h"

namespace stripewise::cli {

absl::StatusOr<double> PositiveSeconds(const Arguments& arguments, const Flag& flag);

// Each of these is for a flag that need not be given.
absl::StatusOr<double> SecondsOr(const Arguments& arguments, const Flag& flag, double otherwise);
absl::StatusOr<int> CountOr(const Arguments& arguments, const Flag& flag, int otherwise);
absl::StatusOr<std::int64_t> BytesOr(const Arguments& arguments, const Flag& flag,
                                     std::int64_t otherwise);
// An empty value is refused: it is most likely an unset variable, and may turn a check off.
absl::StatusOr<std::string> Path(const Arguments& arguments, const Flag& flag);
absl::StatusOr<std::vector<std::string>> Words(const Arguments& arguments, const Flag& flag);

}  // namespace stripewise::cli

#endif  // STRIPEWISE_CLI_FLAG_VALUES_H_
