// A drive fails its self-assessment, or reports defects.

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "advisor/advice/rule.h"
#include "base/wording.h"
#include "snapshot/device_kind.h"

namespace stripewise::advice {
namespace {

using wording::List;

bool HasItsOwnRule(std::string_view defect) {
  return defect.ends_with(snapshot::kWearDefect) ||
         defect.find(snapshot::kLinkDefect) != std::string_view::npos;
}

void DetectFailingDrive(const Subject& subject, Findings& findings) {
  for (const bool failing : {true, false}) {
    std::vector<std::string> names;
    std::vector<std::string> details;
    for (const v1::Device* drive : subject.target.drives) {
      const v1::Identity& identity = drive->identity();
      const bool fails = identity.has_healthy() && !identity.healthy();
      std::vector<std::string> defects(identity.defects().begin(), identity.defects().end());
      std::erase_if(defects, HasItsOwnRule);
      if (fails != failing || (!fails && defects.empty())) continue;
      names.push_back(drive->name());
      details.push_back(absl::StrCat(
          drive->name(), ": ",
          defects.empty() ? "fails its self-assessment" : absl::StrJoin(defects, ", ")));
    }
    if (names.empty()) continue;
    findings.Add(
        {failing ? v1::SEVERITY_CRITICAL : v1::SEVERITY_WARNING,
         v1::CONFIDENCE_HIGH,
         absl::StrCat(List(names), names.size() == 1 ? " reports " : " report ",
                      failing ? "imminent failure." : "defects."),
         absl::StrJoin(details, "; "),
         names,
         {{"drive_count", names.size()}},
         {{v1::Recommendation::KIND_REPLACE_MEMBERS, v1::EFFORT_PURCHASE,
           absl::StrCat("Replace ", List(names), failing ? " now" : ", if the counts keep rising"),
           Replacing(subject.target, names)}}});
  }
}

}  // namespace

extern const Rule kFailingDrive = {.name = "failing-drive",
                                   .kind = v1::Finding::KIND_UNHEALTHY_MEMBERS,
                                   .verdict = "failing drive",
                                   .detect = DetectFailingDrive};

}  // namespace stripewise::advice
