// One volume takes most of a busy processor or array, and the others wait.

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "advisor/advice/rule.h"
#include "advisor/system/volumes.h"
#include "base/wording.h"

namespace stripewise::advice {
namespace {

using Shares = std::vector<v1::VolumeShare>;
using ShareOf = double (v1::VolumeShare::*)() const;

// The shares are largest first.
bool BlameLargest(const Shares& shares, ShareOf share, const std::string& of_what,
                  v1::Severity pressure, Findings& findings) {
  constexpr double kMost = 0.5;
  constexpr double kFarAhead = 2;
  // A volume that does next to nothing is not slowed.
  constexpr double kInUse = 0.005;
  constexpr size_t kMostNamed = 5;
  if (shares.size() < 2) return false;
  const double largest = (shares[0].*share)();
  if (largest < kMost || largest < kFarAhead * (shares[1].*share)() ||
      (shares[1].*share)() < kInUse)
    return false;
  std::vector<std::string> slowed;
  for (size_t i = 1; i < shares.size() && (shares[i].*share)() >= kInUse; ++i)
    slowed.push_back(shares[i].name());
  if (slowed.size() > kMostNamed) {
    slowed[kMostNamed - 1] = absl::StrCat(slowed.size() - kMostNamed + 1, " more");
    slowed.resize(kMostNamed);
  }
  findings.Add({std::max(pressure, v1::SEVERITY_WARNING),
                v1::CONFIDENCE_MEDIUM,
                absl::StrCat(shares[0].name(), " takes ", wording::Percent(largest), " of ",
                             of_what, ", and slows ", wording::List(slowed), "."),
                absl::StrCat("measured: ", wording::Rounded(shares[0].iops()), " IOPS"),
                {shares[0].name()},
                {{"share_fraction", largest}, {"iops", shares[0].iops()}},
                {{v1::Recommendation::KIND_TUNE,
                  v1::EFFORT_SETTING,
                  absl::StrCat("Limit ", shares[0].name(), "'s rate, or move it elsewhere"),
                  {.risk = "A limit slows that volume's own application."}}}});
  return true;
}

void DetectNoisyVolume(const Subject& subject, Findings& findings) {
  constexpr double kBusy = 0.5;
  const v1::ControllerAdvice* const controller = subject.controller;
  if (controller != nullptr && controller->has_processor_iops() &&
      controller->iops() >= kBusy * controller->processor_iops() &&
      BlameLargest({controller->volumes().begin(), controller->volumes().end()},
                   &v1::VolumeShare::processor_fraction,
                   absl::StrCat("the time that ", controller->name(), " spends on requests"),
                   subject.pressure(), findings))
    return;
  if (subject.pressure() >= v1::SEVERITY_WARNING &&
      subject.advice.saturation().bottleneck() == v1::COMPONENT_DRIVES)
    BlameLargest(system::VolumeShares(subject.target, nullptr), &v1::VolumeShare::drive_fraction,
                 "the drives' work", subject.pressure(), findings);
}

}  // namespace

extern const Rule kNoisyVolume = {.name = "noisy-volume",
                                  .kind = v1::Finding::KIND_WORKLOAD,
                                  .verdict = "one volume slows the others",
                                  .detect = DetectNoisyVolume};

}  // namespace stripewise::advice
