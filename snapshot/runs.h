// The load that a benchmark run stands for.

#ifndef STRIPEWISE_SNAPSHOT_RUNS_H_
#define STRIPEWISE_SNAPSHOT_RUNS_H_

#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::snapshot {

// Closed at the run's outstanding requests; by its rate if it was throttled or they are not known.
v1::Workload WorkloadOf(const v1::Run& run);

}  // namespace stripewise::snapshot

#endif  // STRIPEWISE_SNAPSHOT_RUNS_H_
