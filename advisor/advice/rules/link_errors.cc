// Transfers between a drive and its controller have been corrupted.

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "advisor/advice/rule.h"
#include "base/wording.h"
#include "snapshot/device_kind.h"

namespace stripewise::advice {
namespace {

void DetectLinkErrors(const Subject& subject, Findings& findings) {
  std::vector<std::string> names;
  std::vector<std::string> details;
  for (const v1::Device* drive : subject.target.drives) {
    for (const std::string& defect : drive->identity().defects()) {
      if (defect.find(snapshot::kLinkDefect) == std::string::npos) continue;
      names.push_back(drive->name());
      details.push_back(absl::StrCat(drive->name(), ": ", defect));
    }
  }
  if (names.empty()) return;
  // The count is over the drive's whole life, so the fault may be long mended.
  findings.Add(
      {v1::SEVERITY_INFO,
       v1::CONFIDENCE_HIGH,
       absl::StrCat("The link to ", wording::List(names),
                    " has had errors. That points to a cable or backplane, and not to the drive."),
       absl::StrJoin(details, "; "),
       names,
       {{"drive_count", names.size()}},
       {Inspection("See whether the count of link errors still rises, and if so change the cable",
                   Examining(names))}});
}

}  // namespace

extern const Rule kLinkErrors = {
    .name = "link-errors", .kind = v1::Finding::KIND_UNHEALTHY_MEMBERS, .detect = DetectLinkErrors};

}  // namespace stripewise::advice
