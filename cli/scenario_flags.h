// The flags that describe an array and its load. Each one given overrides one field.

#ifndef STRIPEWISE_CLI_SCENARIO_FLAGS_H_
#define STRIPEWISE_CLI_SCENARIO_FLAGS_H_

#include <vector>

#include "absl/status/status.h"
#include "cli/verb.h"
#include "stripewise/v1/array.pb.h"

namespace stripewise::cli {

void AddArrayFlags(std::vector<Flag>& flags);
absl::Status ApplyArrayFlags(const Arguments& arguments, v1::Array& array);

void AddWorkloadFlags(std::vector<Flag>& flags);
// Changes the scenario's one workload, or adds it. Several workloads take no flags.
absl::Status ApplyWorkloadFlags(const Arguments& arguments, v1::Scenario& scenario);

}  // namespace stripewise::cli

#endif  // STRIPEWISE_CLI_SCENARIO_FLAGS_H_
