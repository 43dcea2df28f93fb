// An array and its drives side by side, interval by interval.

#ifndef STRIPEWISE_ADVISOR_EVIDENCE_TRACE_H_
#define STRIPEWISE_ADVISOR_EVIDENCE_TRACE_H_

#include <optional>
#include <string>
#include <vector>

#include "advisor/topology/topology.h"
#include "stripewise/v1/timeline.pb.h"

namespace stripewise::evidence {

struct Moment {
  std::optional<double> end_unix_seconds{};
  // From the start of the log.
  double offset = 0;
  double duration = 1;
  // The intervals of the log that it stands for.
  int intervals = 1;
  double iops = 0;
  double bytes_per_second = 0;
  // What a request waited. Zero if none was timed.
  double wait = 0;
  // Whether there were enough requests for that to mean something.
  bool loaded = false;
  double drive_bytes_per_second = 0;
  // One for each of Trace::drives, or null where it has no sample.
  std::vector<const v1::Sample*> drives{};
};

// Points into the target's snapshot.
struct Trace {
  std::vector<const v1::Device*> drives{};
  std::vector<Moment> moments{};
  // Whether the array has no counters of its own, so that its figures are the drives' together.
  bool of_drives = false;
};

Trace TraceOf(const topology::Target& target);

// Absent for fewer than three intervals.
std::optional<v1::Timeline> TimelineOf(const Trace& trace);

}  // namespace stripewise::evidence

#endif  // STRIPEWISE_ADVISOR_EVIDENCE_TRACE_H_
