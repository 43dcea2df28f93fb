// How far the load is from the latency that the user wants.

#include "absl/strings/str_cat.h"
#include "advisor/advice/rule.h"
#include "base/wording.h"

namespace stripewise::advice {
namespace {

using wording::Percent;
using wording::Rounded;
using wording::Time;

void DetectLatencyTarget(const Subject& subject, Findings& findings) {
  if (subject.situation == nullptr || !subject.situation->has_load()) return;
  const Situation& situation = *subject.situation;
  const v1::OperatingPoint load = situation.estimate.load.value_or(v1::OperatingPoint());
  if (!situation.latency_target) return;
  const std::string target = Time(*situation.latency_target);
  if (load.latency_seconds() > *situation.latency_target) {
    return findings.Add(
        {v1::SEVERITY_WARNING, v1::CONFIDENCE_HIGH,
         absl::StrCat("Latency is ",
                      Percent(load.latency_seconds() / *situation.latency_target - 1),
                      " above the target of ", target, "."),
         absl::StrCat("measured: ", Time(load.latency_seconds()))});
  }
  if (!situation.limit_known) return;
  const double peak = situation.estimate.peak_iops;
  const bool met = peak <= situation.target_iops;
  findings.Add({met ? v1::SEVERITY_INFO : v1::SEVERITY_WARNING, situation.ConfidenceAt(peak),
                met ? absl::StrCat("The peak load can grow by about ",
                                   Percent(situation.target_iops / peak - 1),
                                   " within the latency target of ", target, ".")
                    : absl::StrCat("The peak load misses the latency target of ", target, "."),
                situation.target_iops > 0 ? absl::StrCat("modelled: the target holds up to ",
                                                         Rounded(situation.target_iops), " IOPS")
                                          : "modelled: even a lone request takes longer"});
}

}  // namespace

extern const Rule kLatencyTarget = {.name = "latency-target",
                                    .kind = v1::Finding::KIND_LATENCY_TARGET,
                                    .detect = DetectLatencyTarget};

}  // namespace stripewise::advice
