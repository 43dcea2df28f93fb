// The times when an array's latency left its usual level for the load.

#ifndef STRIPEWISE_ADVISOR_EVIDENCE_INCIDENTS_H_
#define STRIPEWISE_ADVISOR_EVIDENCE_INCIDENTS_H_

#include <vector>

#include "advisor/evidence/trace.h"
#include "stripewise/v1/timeline.pb.h"

namespace stripewise::evidence {

struct Episode {
  // Its moments in the trace.
  size_t first = 0;
  size_t last = 0;
  v1::Incident incident{};
};

// Oldest first. None in fewer than ten intervals, which show no usual level.
std::vector<Episode> FindEpisodes(const Trace& trace);

// The twenty that added the most waiting, oldest first.
std::vector<v1::Incident> LargestIncidents(const std::vector<Episode>& episodes);

// How much an incident matters: its length times its extra latency.
double SizeOf(const v1::Incident& incident);

}  // namespace stripewise::evidence

#endif  // STRIPEWISE_ADVISOR_EVIDENCE_INCIDENTS_H_
