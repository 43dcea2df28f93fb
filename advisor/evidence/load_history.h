// A monitored array's load, interval by interval.

#ifndef STRIPEWISE_ADVISOR_EVIDENCE_LOAD_HISTORY_H_
#define STRIPEWISE_ADVISOR_EVIDENCE_LOAD_HISTORY_H_

#include <optional>
#include <vector>

#include "advisor/topology/topology.h"

namespace stripewise::evidence {

struct LoadInterval {
  std::optional<double> end_unix_seconds{};
  double duration = 1;
  double iops = 0;
  double peak_iops = 0;
  std::optional<double> latency{};
  std::optional<double> busy{};
};

using LoadHistory = std::vector<LoadInterval>;

// From the array's own counters, or without them from its drives', scaled to `mean_iops`. An array
// that keeps no times borrows its drives' when each request is one I/O. Empty if neither can tell.
LoadHistory HistoryOf(const topology::Target& target, double mean_iops);

// Without the samples that ended `window_seconds` or more before their device's newest. Absent if
// there are none.
std::optional<v1::Snapshot> LatestPart(const v1::Snapshot& snapshot, double window_seconds);

// Puts the older intervals of `whole` before a history of its latest part, at that one's scale.
void ExtendBack(const topology::Target& whole, LoadHistory& latest);

// The requests that the applications keep outstanding, if the intervals show that they wait for
// each answer before they ask again.
std::optional<int> SteadyConcurrency(const LoadHistory& history);

}  // namespace stripewise::evidence

#endif  // STRIPEWISE_ADVISOR_EVIDENCE_LOAD_HISTORY_H_
