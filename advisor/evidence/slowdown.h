// A member that turned slow during a log, and has stayed so. The means of the whole log would hide
// it.

#ifndef STRIPEWISE_ADVISOR_EVIDENCE_SLOWDOWN_H_
#define STRIPEWISE_ADVISOR_EVIDENCE_SLOWDOWN_H_

#include <optional>
#include <string>
#include <vector>

#include "advisor/evidence/incidents.h"
#include "advisor/evidence/trace.h"

namespace stripewise::evidence {

struct Slowdown {
  std::string drive;
  size_t first = 0;  // Of the trace's moments.
  // "2024-03-14 10:00:00 UTC", or "12 minutes into the log".
  std::string since;
};

// The latest, if several members did. None during an incident that has not ended, which says more.
// Incidents that were only that drive's worst moments are removed.
std::optional<Slowdown> FindSlowdown(const Trace& trace, std::vector<Episode>& episodes);

}  // namespace stripewise::evidence

#endif  // STRIPEWISE_ADVISOR_EVIDENCE_SLOWDOWN_H_
