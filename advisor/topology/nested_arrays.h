// Arrays that are built on arrays, of which only one layer may count.

#ifndef STRIPEWISE_ADVISOR_TOPOLOGY_NESTED_ARRAYS_H_
#define STRIPEWISE_ADVISOR_TOPOLOGY_NESTED_ARRAYS_H_

#include <vector>

#include "advisor/topology/device_graph.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::topology {

// The snapshot's arrays, each I/O in one of them:
// - A stripe over like md mirrors or parity arrays becomes one RAID10, RAID50 or RAID60.
// - An array of one drive that is a member of another counts as that one's drive.
// - Otherwise the lower arrays count, since theirs are the drives that saturate. The upper one
//   counts instead if it was benchmarked or is degraded.
std::vector<v1::Array> CountedArrays(const v1::Snapshot& snapshot, const DeviceGraph& graph);

}  // namespace stripewise::topology

#endif  // STRIPEWISE_ADVISOR_TOPOLOGY_NESTED_ARRAYS_H_
