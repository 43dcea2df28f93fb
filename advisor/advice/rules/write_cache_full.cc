// Writes arrive faster than the write cache can pass them on.

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "advisor/advice/rule.h"
#include "base/wording.h"

namespace stripewise::advice {
namespace {

using wording::Time;

void DetectWriteCacheFull(const Subject& subject, Findings& findings) {
  if (subject.situation == nullptr || !subject.situation->has_load()) return;
  const Situation& situation = *subject.situation;
  if (!situation.array().cache.write_back || situation.workload().read_fraction == 1) return;
  // A cache with room answers in about the time that the data takes to reach it.
  constexpr double kSlowestAcknowledgement = 2e-3;
  constexpr double kSlowestLink = 200e6;
  const double measured = situation.estimate.write_latency.value_or(0);
  const bool writes_wait =
      measured > kSlowestAcknowledgement + situation.workload().request_bytes / kSlowestLink &&
      situation.saturation().bottleneck() == v1::COMPONENT_DRIVES;
  const bool fills = situation.limit_known && !situation.estimate.write_latency &&
                     situation.prediction.has_cache_fill_seconds();
  if (!writes_wait && !fills) return;
  findings.Add(
      {std::max(situation.Pressure(), v1::SEVERITY_WARNING),
       writes_wait ? v1::CONFIDENCE_HIGH : v1::CONFIDENCE_MEDIUM,
       "The write cache cannot keep up: it is full, so writes wait for the drives. A "
       "larger one would only fill later.",
       writes_wait ? absl::StrCat("measured: a write takes ", Time(measured),
                                  " although the cache is write-back")
                   : absl::StrCat("modelled: the cache fills in ",
                                  Time(situation.prediction.cache_fill_seconds())),
       {},
       {writes_wait ? std::pair("write_latency_seconds", measured)
                    : std::pair("fill_seconds", situation.prediction.cache_fill_seconds())}});
}

}  // namespace

extern const Rule kWriteCacheFull = {.name = "write-cache-full",
                                     .kind = v1::Finding::KIND_WRITE_CACHE,
                                     .verdict = "write cache is full",
                                     .detect = DetectWriteCacheFull};

}  // namespace stripewise::advice
