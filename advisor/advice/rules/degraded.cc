// The array lacks a drive, or its pair a controller.

#include "absl/strings/str_cat.h"
#include "advisor/advice/members.h"
#include "advisor/advice/rule.h"

namespace stripewise::advice {
namespace {

using Change = v1::Recommendation;

void DetectDegraded(const Subject& subject, Findings& findings) {
  const v1::Array& array = subject.estimate.scenario.array();
  if (array.failed_drive_count() > 0) {
    const bool rebuilding = array.maintenance() == v1::MAINTENANCE_REBUILD;
    findings.Add(
        {v1::SEVERITY_CRITICAL, v1::CONFIDENCE_HIGH,
         absl::StrCat("The array is degraded: ", array.failed_drive_count(), " of ",
                      array.drive_count(), " drives out of service. ",
                      rebuilding ? "It is rebuilding." : "Repair it before anything else."),
         kReported, FailedMembers(array)});
  }
  if (array.controller().failed_over()) {
    findings.Add({v1::SEVERITY_CRITICAL, v1::CONFIDENCE_HIGH,
                  "One controller of the pair is down, and the other carries both loads.",
                  kReported});
  }
}

void ProposeForDegraded(const Situation& situation, Remedies& remedies) {
  if (!situation.limit_known) return;
  const array::ArrayModel& today = situation.array();
  if (today.state.failed.empty() || today.state.maintenance == array::Maintenance::kRebuild) return;
  const size_t failed = today.state.failed.size();
  remedies
      .Add(Change::KIND_REPAIR, v1::EFFORT_PURCHASE,
           absl::StrCat("Replace the failed ", failed == 1 ? "drive" : "drives",
                        ", and let the array rebuild"))
      .scenario = remedies.lasting();
}

}  // namespace

extern const Rule kDegraded = {.name = "degraded",
                               .kind = v1::Finding::KIND_DEGRADED,
                               .detect = DetectDegraded,
                               .propose = ProposeForDegraded};

}  // namespace stripewise::advice
