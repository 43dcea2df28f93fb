// The flags that ask what a change would do to a measured array.

#ifndef STRIPEWISE_CLI_WHAT_IF_FLAGS_H_
#define STRIPEWISE_CLI_WHAT_IF_FLAGS_H_

#include <vector>

#include "absl/status/status.h"
#include "cli/verb.h"
#include "stripewise/v1/advice.pb.h"

namespace stripewise::cli {

void AddWhatIfFlags(std::vector<Flag>& flags);

absl::Status ApplyWhatIfFlags(const Arguments& arguments, v1::AdviseRequest& request);

}  // namespace stripewise::cli

#endif  // STRIPEWISE_CLI_WHAT_IF_FLAGS_H_
