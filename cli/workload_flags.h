// The flags that describe a load. Each one given overrides one field.

#ifndef STRIPEWISE_CLI_WORKLOAD_FLAGS_H_
#define STRIPEWISE_CLI_WORKLOAD_FLAGS_H_

#include <vector>

#include "absl/status/status.h"
#include "cli/verb.h"
#include "stripewise/v1/array.pb.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::cli {

inline constexpr Flag kSpanFlag = {"--span", "SIZE", "The region that requests fall in"};

void AddWorkloadFlags(std::vector<Flag>& flags);

// Changes the scenario's one workload, or adds it. Several workloads take no flags.
absl::Status ApplyWorkloadFlags(const Arguments& arguments, v1::Scenario& scenario);

// Gives --span to the runs that have none. Runs bring the rest of their load, so any other workload
// flag is refused.
absl::Status ApplyWorkloadFlags(const Arguments& arguments,
                                google::protobuf::RepeatedPtrField<v1::Run>& runs);

}  // namespace stripewise::cli

#endif  // STRIPEWISE_CLI_WORKLOAD_FLAGS_H_
