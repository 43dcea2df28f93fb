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
  if (!subject.latency_target || !subject.advice.has_load()) return;
  const double wanted = *subject.latency_target;
  const double measured = subject.advice.load().latency_seconds();
  const std::string target = Time(wanted);
  if (measured > wanted) {
    return findings.Add({v1::SEVERITY_WARNING,
                         v1::CONFIDENCE_HIGH,
                         absl::StrCat("Latency is ", Percent(measured / wanted - 1),
                                      " above the target of ", target, "."),
                         absl::StrCat("measured: ", Time(measured)),
                         {},
                         {{"latency_seconds", measured}, {"target_seconds", wanted}}});
  }
  if (subject.situation == nullptr) return;
  const Situation& situation = *subject.situation;
  if (!situation.limit_known) return;
  const double peak = situation.estimate.peak_iops;
  const bool met = peak <= situation.target_iops;
  findings.Add(
      {met ? v1::SEVERITY_INFO : v1::SEVERITY_WARNING,
       situation.ConfidenceAt(peak),
       met ? absl::StrCat("The peak load can grow by about ",
                          Percent(situation.target_iops / peak - 1),
                          " within the latency target of ", target, ".")
           : absl::StrCat("The peak load misses the latency target of ", target, "."),
       situation.target_iops > 0 ? absl::StrCat("modelled: the target holds up to ",
                                                Rounded(situation.target_iops), " IOPS")
                                 : "modelled: even a lone request takes longer",
       {},
       {{"iops", peak}, {"target_iops", situation.target_iops}, {"target_seconds", wanted}}});
}

}  // namespace

extern const Rule kLatencyTarget = {.name = "latency-target",
                                    .kind = v1::Finding::KIND_LATENCY_TARGET,
                                    .detect = DetectLatencyTarget};

}  // namespace stripewise::advice
