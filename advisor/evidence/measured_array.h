// All that the counters say of one target, before any model.

#ifndef STRIPEWISE_ADVISOR_EVIDENCE_MEASURED_ARRAY_H_
#define STRIPEWISE_ADVISOR_EVIDENCE_MEASURED_ARRAY_H_

#include <vector>

#include "advisor/evidence/incidents.h"
#include "advisor/evidence/readings.h"
#include "advisor/evidence/usual_target.h"

namespace stripewise::evidence {

// The target must outlive it.
struct MeasuredArray {
  explicit MeasuredArray(const topology::Target& of)
      : target(of),
        trace(TraceOf(of)),
        episodes(FindEpisodes(trace)),
        usual(of, trace, episodes),
        readings(ReadingsOf(usual.target())) {}

  const topology::Target& target;
  const Trace trace;
  const std::vector<Episode> episodes;
  const UsualTarget usual;
  const Readings readings;
};

}  // namespace stripewise::evidence

#endif  // STRIPEWISE_ADVISOR_EVIDENCE_MEASURED_ARRAY_H_
