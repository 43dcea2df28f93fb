// Flash has used most of the writes that it is rated for.

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "advisor/advice/rule.h"
#include "base/wording.h"
#include "snapshot/device_kind.h"

namespace stripewise::advice {
namespace {

void DetectWornFlash(const Subject& subject, Findings& findings) {
  constexpr double kWorn = 0.9;
  std::vector<std::string> names;
  std::vector<std::string> details;
  double most = 0;
  for (const v1::Device* drive : subject.target.drives) {
    const v1::Identity& identity = drive->identity();
    // Some snapshots have the wear only in words.
    const auto worded = std::ranges::find_if(identity.defects(), [](const std::string& defect) {
      return defect.ends_with(snapshot::kWearDefect);
    });
    if (identity.endurance_used() < kWorn && worded == identity.defects().end()) continue;
    names.push_back(drive->name());
    details.push_back(absl::StrCat(drive->name(), ": ",
                                   identity.has_endurance_used()
                                       ? wording::Percent(identity.endurance_used()) + " used"
                                       : *worded));
    most = std::max(most, identity.endurance_used());
  }
  if (names.empty()) return;
  Claim claim{v1::SEVERITY_WARNING,
              v1::CONFIDENCE_HIGH,
              absl::StrCat(wording::List(names),
                           names.size() == 1 ? " is near or past its" : " are near or past their",
                           " rated writes. Worn flash slows down, and may turn read-only.",
                           names.size() > 1 ? " Drives that wear alike can fail together." : ""),
              absl::StrJoin(details, "; "),
              names,
              {},
              {{v1::Recommendation::KIND_REPLACE_MEMBERS, v1::EFFORT_PURCHASE,
                "Replace " + wording::List(names), Replacing(subject.target, names)}}};
  if (most > 0) claim.figures = {{"endurance_used", most}};
  findings.Add(claim);
}

}  // namespace

extern const Rule kWornFlash = {.name = "worn-flash",
                                .kind = v1::Finding::KIND_UNHEALTHY_MEMBERS,
                                .verdict = "worn flash",
                                .detect = DetectWornFlash};

}  // namespace stripewise::advice
