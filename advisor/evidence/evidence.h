// What the measurements of one target say: its load, and how it and its drives served it.

#ifndef STRIPEWISE_ADVISOR_EVIDENCE_EVIDENCE_H_
#define STRIPEWISE_ADVISOR_EVIDENCE_EVIDENCE_H_

#include <optional>
#include <string>
#include <vector>

#include "advisor/evidence/activity.h"
#include "advisor/evidence/drive_evidence.h"
#include "advisor/evidence/load_history.h"
#include "advisor/evidence/zfs_load.h"
#include "advisor/topology/topology.h"
#include "stripewise/v1/advice.pb.h"

namespace stripewise::evidence {

struct Evidence {
  // The load to advise on.
  v1::Workload workload{};
  v1::OperatingPoint load{};
  double peak_iops = 0;
  // Empty for benchmark runs.
  LoadHistory history{};
  std::optional<double> write_latency{};
  // Points of latency against load, for that mix.
  std::vector<v1::OperatingPoint> measured{};
  // What to fit: the benchmark runs, or else the monitoring intervals pooled into runs. Those are
  // the median drive's where the drives were timed, and otherwise the array's.
  std::vector<v1::Run> runs{};
  bool runs_are_drives = false;
  // The drives that were timed under `workload`.
  std::vector<DriveEvidence> drives{};
  // The most requests a second of that mix that the array was seen to serve while busy, which it
  // may not have sustained, and whether a queue half as long again had gained it less than a tenth.
  double fastest_seen = 0;
  bool levelled_off = false;
  // Runs of another mix or layout than `workload`.
  int other_runs = 0;
  bool buffered = false;
  // For a monitored ZFS pool.
  std::optional<PoolLoad> pool{};
};

// What it takes to work an array's requests out from its drives' I/Os.
struct DriveIos {
  int drives = 1;
  // For one small write.
  double reads_per_write = 0;
  double writes_per_write = 1;
  // The share of a whole stripe that is data.
  double data_share = 1;
  // For a ZFS pool, in place of those.
  std::optional<VdevShape> vdev{};
};

// Absent if the target was idle, or if its load cannot be told from background work.
std::optional<Evidence> GatherEvidence(const topology::Target& target, const DriveIos& layout);

// Whether a queue half as long again gained one of these runs less than a tenth.
bool LevelledOff(const std::vector<const v1::Run*>& runs);

}  // namespace stripewise::evidence

#endif  // STRIPEWISE_ADVISOR_EVIDENCE_EVIDENCE_H_
