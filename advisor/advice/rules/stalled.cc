// Requests take seconds.

#include "absl/strings/str_cat.h"
#include "advisor/advice/rule.h"
#include "base/wording.h"

namespace stripewise::advice {
namespace {

using wording::Time;

void DetectStalled(const Subject& subject, Findings& findings) {
  const calibration::Estimate& estimate = subject.estimate;
  constexpr double kStalledSeconds = 1;
  if (estimate.load && estimate.load->latency_seconds() > kStalledSeconds &&
      (subject.situation == nullptr || subject.pressure() < v1::SEVERITY_CRITICAL)) {
    findings.Add(
        {v1::SEVERITY_CRITICAL,
         v1::CONFIDENCE_HIGH,
         absl::StrCat("Requests take ", Time(estimate.load->latency_seconds()), " on average."),
         absl::StrCat("measured: ", estimate.load->source()),
         {},
         {{"latency_seconds", estimate.load->latency_seconds()}},
         {Inspection("Look for resets and timeouts", Examining(subject.target.drive_names))}});
  }
}

}  // namespace

extern const Rule kStalled = {.name = "stalled",
                              .kind = v1::Finding::KIND_STALLED,
                              .verdict = "stalled",
                              .detect = DetectStalled};

}  // namespace stripewise::advice
