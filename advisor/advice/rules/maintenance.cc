// A rebuild, scrub or reshape is running.

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "advisor/advice/rule.h"
#include "base/wording.h"

namespace stripewise::advice {
namespace {

using Change = v1::Recommendation;
using wording::Rounded;

void DetectMaintenance(const Subject& subject, Findings& findings) {
  const v1::Array& array = subject.estimate.scenario.array();
  const v1::Maintenance work = array.maintenance();
  if (work == v1::MAINTENANCE_UNSPECIFIED || work == v1::MAINTENANCE_QUEUED) return;
  const char* const name = work == v1::MAINTENANCE_REBUILD
                               ? "rebuild"
                               : (work == v1::MAINTENANCE_SCRUB ? "scrub" : "reshape");
  findings.Add({std::max(subject.pressure(), v1::SEVERITY_WARNING), v1::CONFIDENCE_HIGH,
                absl::StrCat("A ", name,
                             " is running and takes the drives' time. Measure again when it ends."),
                array.has_maintenance_bytes_per_second()
                    ? absl::StrCat("reported at ",
                                   Rounded(array.maintenance_bytes_per_second() / 1e6), " MB/s")
                    : "reported without its rate"});
}

void ProposeForMaintenance(const Situation& situation, Remedies& remedies) {
  if (!situation.limit_known) return;
  const array::ArrayModel& today = situation.array();
  if (today.state.maintenance == array::Maintenance::kNone) return;
  // Slower than this, an array stays exposed for too long.
  constexpr double kSlowest = 5e6;
  const double now = situation.prediction.maintenance_bytes_per_second();
  for (const double share : {0.5, 0.25}) {
    const double rate = 1e6 * std::round(share * now / 1e6);
    if (rate < kSlowest) continue;
    remedies
        .Add(Change::KIND_MAINTENANCE_RATE, v1::EFFORT_SETTING,
             absl::StrCat(
                 "Limit the ",
                 today.state.maintenance == array::Maintenance::kRebuild ? "rebuild" : "scrub",
                 " to ", rate / 1e6, " MB/s, so that it takes ", Rounded(now / rate),
                 " times as long"))
        .scenario.mutable_array()
        ->set_maintenance_bytes_per_second(rate);
  }
}

}  // namespace

extern const Rule kMaintenance = {.name = "maintenance",
                                  .kind = v1::Finding::KIND_MAINTENANCE,
                                  .detect = DetectMaintenance,
                                  .propose = ProposeForMaintenance};

}  // namespace stripewise::advice
