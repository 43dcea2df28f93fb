#ifndef STRIPEWISE_REPORT_SNAPSHOT_REPORT_H_
#define STRIPEWISE_REPORT_SNAPSHOT_REPORT_H_

#include <string>

#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::report {

// What was collected: the arrays, the last sample of each device, and the benchmark runs.
std::string SnapshotReport(const v1::Snapshot& snapshot);

}  // namespace stripewise::report

#endif  // STRIPEWISE_REPORT_SNAPSHOT_REPORT_H_
