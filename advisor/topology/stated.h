// Applies what the user says of an array to those that the snapshot shows.

#ifndef STRIPEWISE_ADVISOR_TOPOLOGY_STATED_H_
#define STRIPEWISE_ADVISOR_TOPOLOGY_STATED_H_

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "advisor/topology/device_graph.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::topology {

// The name for an array that the files do not name.
inline constexpr const char* kUnnamedArray = "array";

// For a device that no list of arrays has: one drive, unless it is known to be more.
v1::Array Unlisted(const std::string& name, const DeviceGraph& graph);

bool StatesLayout(const v1::Array& stated);

absl::Status CheckStatedMembers(const v1::Snapshot& snapshot, const DeviceGraph& graph,
                                const v1::Array& stated);

// Narrows the candidates to those that the user's statement is about.
absl::Status Select(const v1::Array& stated, const DeviceGraph& graph,
                    std::vector<v1::Array>& arrays);

void LayOver(const v1::Array& stated, v1::Array& array);

}  // namespace stripewise::topology

#endif  // STRIPEWISE_ADVISOR_TOPOLOGY_STATED_H_
