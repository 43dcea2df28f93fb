// Joins a snapshot's devices, arrays and runs into the things to advise on.

#ifndef STRIPEWISE_ADVISOR_CALIBRATION_TOPOLOGY_H_
#define STRIPEWISE_ADVISOR_CALIBRATION_TOPOLOGY_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::calibration {

// An array, or a drive that is in none. Points into the snapshot, which must outlive it.
struct Target {
  // As collected, with what the user stated laid over it.
  v1::Array array;
  // The array's own counters, if it was monitored.
  const v1::Device* device = nullptr;
  // The drives that serve it, by the names that their counters have. A lone drive serves itself.
  std::vector<std::string> drive_names{};
  std::vector<const v1::Device*> drives{};
  std::vector<const v1::Run*> runs{};
};

// Refuses a snapshot that contradicts itself. It must have passed CheckFields.
absl::Status CheckSnapshot(const v1::Snapshot& snapshot);

// Every I/O belongs to one target: members and partitions are not targets themselves.
absl::StatusOr<std::vector<Target>> FindTargets(const v1::Snapshot& snapshot,
                                                const v1::Array& stated);

}  // namespace stripewise::calibration

#endif  // STRIPEWISE_ADVISOR_CALIBRATION_TOPOLOGY_H_
