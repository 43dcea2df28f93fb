// A device that serves many requests at once has more waiting, all the time.

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "advisor/advice/rule.h"
#include "base/wording.h"

namespace stripewise::advice {
namespace {

void DetectStandingQueue(const Subject& subject, Findings& findings) {
  const std::optional<evidence::Ceiling>& ceiling = subject.estimate.ceiling;
  if (!ceiling || ceiling->cause != evidence::Ceiling::Cause::kStandingQueue) return;
  findings.Add(
      {std::max(subject.pressure(), v1::SEVERITY_WARNING),
       v1::CONFIDENCE_MEDIUM,
       absl::StrCat(wording::List(ceiling->devices), ceiling->devices.size() == 1 ? " is" : " are",
                    " saturated: at least ", std::lround(ceiling->shortest_queue),
                    " requests wait all the time, so more would only wait longer."),
       "measured: the queue's length in each interval",
       ceiling->devices,
       {{"outstanding", ceiling->shortest_queue}},
       {Inspection("Find the program that fills the queue; fewer requests at once would cut "
                   "latency and keep the rate",
                   {.run = {"pidstat -d 5 1"}})}});
}

}  // namespace

extern const Rule kStandingQueue = {.name = "standing-queue",
                                    .kind = v1::Finding::KIND_HEADROOM,
                                    .verdict = "saturated",
                                    .detect = DetectStandingQueue};

}  // namespace stripewise::advice
