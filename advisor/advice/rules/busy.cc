// A disk has almost no idle time.

#include "absl/strings/str_cat.h"
#include "advisor/advice/rule.h"
#include "base/wording.h"

namespace stripewise::advice {
namespace {

void DetectBusy(const Subject& subject, Findings& findings) {
  // A benchmark is meant to keep them busy, and a load near its limit has its own warning.
  if (subject.estimate.benchmarked || subject.pressure() >= v1::SEVERITY_WARNING ||
      findings.Has("hung"))
    return;
  std::vector<std::string> names;
  for (const evidence::Reading& drive : subject.readings.drives) {
    if (drive.serial && drive.mean.busy_fraction() >= evidence::kFullyBusy)
      names.push_back(drive.name());
  }
  const evidence::Reading* busiest = subject.readings.Busiest();
  if (names.empty() || busiest == nullptr) return;
  const double busy = busiest->mean.busy_fraction();
  findings.Add(
      {v1::SEVERITY_WARNING,
       busiest->kind == v1::DRIVE_KIND_HDD ? v1::CONFIDENCE_HIGH : v1::CONFIDENCE_MEDIUM,
       absl::StrCat(wording::List(names), names.size() == 1 ? " is" : " are", " busy for up to ",
                    wording::Percent(busy), " of the time, so any further request must wait."),
       "measured, on a device that serves one request at a time",
       names,
       {{"busy_fraction", busy}},
       {Inspection("Find the programs that keep the drives busy", {.run = {"pidstat -d 5 1"}})}});
}

}  // namespace

extern const Rule kBusy = {.name = "busy",
                           .kind = v1::Finding::KIND_HEADROOM,
                           .verdict = "drives are always busy",
                           .detect = DetectBusy,
                           .names_a_cause = false};

}  // namespace stripewise::advice
