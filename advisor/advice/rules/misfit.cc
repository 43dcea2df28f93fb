// The model, or one counter, disagrees with the other measurements.

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "advisor/advice/rule.h"
#include "base/wording.h"

namespace stripewise::advice {
namespace {

void DetectMisfit(const Subject& subject, Findings& findings) {
  if (const std::vector<std::string>& drives = subject.usual.undercounted(); !drives.empty()) {
    findings.Add({v1::SEVERITY_INFO,
                  v1::CONFIDENCE_MEDIUM,
                  absl::StrCat("The busy time counted for ", wording::List(drives),
                               " is too low for queues that long, so it is worked out from the "
                               "queues. Some kernels only sample it."),
                  "one server with L requests is busy for L / (1 + L) of the time",
                  drives,
                  {{"busy_fraction", subject.advice.load().busy_fraction()}}});
  }
  if (subject.situation == nullptr || subject.estimate.misfits.empty()) return;
  Claim claim{v1::SEVERITY_INFO, v1::CONFIDENCE_HIGH, "",
              "the measurements are kept, and the modelled figures are less sure"};
  std::vector<std::string> texts;
  for (const calibration::Misfit& misfit : subject.estimate.misfits) {
    texts.push_back(misfit.text);
    claim.figures.emplace_back("measured_" + misfit.name, misfit.measured);
    claim.figures.emplace_back("modelled_" + misfit.name, misfit.modelled);
  }
  claim.summary = absl::StrCat("The model does not fit: ", absl::StrJoin(texts, "; "), ".");
  findings.Add(claim);
}

}  // namespace

extern const Rule kMisfit = {
    .name = "misfit", .kind = v1::Finding::KIND_MISFIT, .detect = DetectMisfit};

}  // namespace stripewise::advice
