// All that the counters say of one target, before any model.

#ifndef STRIPEWISE_ADVISOR_EVIDENCE_MEASURED_ARRAY_H_
#define STRIPEWISE_ADVISOR_EVIDENCE_MEASURED_ARRAY_H_

#include <vector>

#include "advisor/evidence/incidents.h"
#include "advisor/evidence/readings.h"
#include "advisor/evidence/usual_target.h"
#include "snapshot/members.h"

namespace stripewise::evidence {

// The target must outlive it.
struct MeasuredArray {
  explicit MeasuredArray(const topology::Target& of)
      : target(of),
        trace(TraceOf(of)),
        episodes(FindEpisodes(trace)),
        // A drive that is being rebuilt is meant to be slow.
        usual(of, trace, episodes,
              snapshot::IsMaintained(of.array) ? std::nullopt : FindSlowdown(trace, episodes)),
        readings(ReadingsOf(usual.target())) {}

  const topology::Target& target;
  const Trace trace;
  std::vector<Episode> episodes;
  const UsualTarget usual;
  const Readings readings;
};

}  // namespace stripewise::evidence

#endif  // STRIPEWISE_ADVISOR_EVIDENCE_MEASURED_ARRAY_H_
