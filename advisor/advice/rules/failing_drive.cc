// A drive fails its self-assessment, or reports defects.

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "advisor/advice/rule.h"
#include "base/wording.h"

namespace stripewise::advice {
namespace {

using wording::List;

void DetectFailingDrive(const Subject& subject, Findings& findings) {
  for (const bool failing : {true, false}) {
    std::vector<std::string> names;
    std::vector<std::string> details;
    for (const v1::Device* drive : subject.target.drives) {
      const v1::Identity& identity = drive->identity();
      const bool fails = identity.has_healthy() && !identity.healthy();
      if (fails != failing || (!fails && identity.defects().empty())) continue;
      names.push_back(drive->name());
      details.push_back(absl::StrCat(drive->name(), ": ",
                                     identity.defects().empty()
                                         ? "fails its self-assessment"
                                         : absl::StrJoin(identity.defects(), ", ")));
    }
    if (names.empty()) continue;
    findings.Add({failing ? v1::SEVERITY_CRITICAL : v1::SEVERITY_WARNING, v1::CONFIDENCE_HIGH,
                  absl::StrCat(List(names), names.size() == 1 ? " reports " : " report ",
                               failing ? "imminent failure." : "defects."),
                  absl::StrJoin(details, "; "), names});
  }
}

}  // namespace

extern const Rule kFailingDrive = {.name = "failing-drive",
                                   .kind = v1::Finding::KIND_UNHEALTHY_MEMBERS,
                                   .detect = DetectFailingDrive};

}  // namespace stripewise::advice
