// How far the busiest interval is from the knee and from saturation.

#include <algorithm>

#include "advisor/advice/rule.h"
#include "advisor/advice/standing.h"

namespace stripewise::advice {
namespace {

void DetectPeak(const Subject& subject, Findings& findings) {
  if (subject.situation == nullptr || !subject.advice.has_peak_headroom()) return;
  Claim claim = Standing(*subject.situation, "The busiest interval ", subject.estimate.peak_iops);
  claim.severity = std::min(claim.severity, v1::SEVERITY_WARNING);
  findings.Add(claim);
}

}  // namespace

extern const Rule kPeak = {.name = "peak", .kind = v1::Finding::KIND_PEAK, .detect = DetectPeak};

}  // namespace stripewise::advice
