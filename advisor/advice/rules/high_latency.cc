// Requests take far longer than such drives need, and nothing else says why.

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "advisor/advice/rule.h"
#include "base/wording.h"

namespace stripewise::advice {
namespace {

void DetectHighLatency(const Subject& subject, Findings& findings) {
  // About ten times what an idle disk takes, and a hundred times what flash does.
  constexpr double kSlowForDisks = 0.1;
  constexpr double kSlowForFlash = 0.02;
  const bool explained =
      subject.pressure() >= v1::SEVERITY_WARNING && subject.estimate.latency_scale <= 1;
  if (subject.estimate.benchmarked || explained || findings.Has("stalled") ||
      findings.Has("maintenance"))
    return;
  const v1::OperatingPoint& load = subject.advice.load();
  double latency = load.latency_seconds();
  bool flash = subject.target.array.drive().kind() > v1::DRIVE_KIND_HDD;
  for (const evidence::Reading& drive : subject.readings.drives) {
    flash = flash || drive.kind > v1::DRIVE_KIND_HDD;
    if (!load.has_latency_seconds() && evidence::WasLoaded(drive.device))
      latency = std::max(latency, drive.mean.latency_seconds());
  }
  if (latency < (flash ? kSlowForFlash : kSlowForDisks)) return;
  const bool in_bursts = load.has_busy_fraction() && load.busy_fraction() < 0.5;
  findings.Add({v1::SEVERITY_WARNING,
                v1::CONFIDENCE_HIGH,
                absl::StrCat("Requests take ", wording::Time(latency), " on average.",
                             in_bursts ? " The drives are idle for most of the time, so the "
                                         "requests come in bursts, or wait above the drives."
                                       : ""),
                "measured",
                {},
                {{"latency_seconds", latency}},
                {Inspection("Capture second by second, to see the bursts and who sends them",
                            {.run = {"iostat -xty 1 60", "pidstat -d 1 60"}})}});
}

}  // namespace

extern const Rule kHighLatency = {.name = "high-latency",
                                  .kind = v1::Finding::KIND_STALLED,
                                  .verdict = "high latency",
                                  .detect = DetectHighLatency,
                                  .names_a_cause = false};

}  // namespace stripewise::advice
