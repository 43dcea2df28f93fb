// Members take longer over an I/O than their peers.

#include "absl/strings/str_cat.h"
#include "advisor/advice/members.h"
#include "advisor/advice/rule.h"
#include "base/wording.h"

namespace stripewise::advice {
namespace {

using Change = v1::Recommendation;
using wording::List;

void DetectSlowMember(const Subject& subject, Findings& findings) {
  AddMemberFinding(
      subject, SlowMembers(subject.estimate),
      {.ratio = [](const calibration::MemberFit& member) { return 1 / member.load.speed(); },
       .verb = "take",
       .what = " longer over an I/O",
       .basis = "measured against the median drive, at equal queues",
       .cure = Change::KIND_REPLACE_MEMBERS},
      findings);
}

void ProposeForSlowMember(const Situation& situation, Remedies& remedies) {
  const Members slow = SlowMembers(situation.estimate);
  if (slow.empty()) return;
  Candidate& candidate = remedies.Add(
      Change::KIND_REPLACE_MEMBERS, v1::EFFORT_PURCHASE,
      absl::StrCat("Replace ", List(NamesOf(slow)),
                   slow.size() == 1 ? " with a drive" : " with drives", " as fast as the others"));
  candidate.input_factor = kMemberFactor;
  for (const calibration::MemberFit* member : slow)
    SpeedUp(*member, 1 / member->load.speed(), candidate);
}

}  // namespace

extern const Rule kSlowMember = {.name = "slow-member",
                                 .kind = v1::Finding::KIND_SLOW_MEMBERS,
                                 .detect = DetectSlowMember,
                                 .propose = ProposeForSlowMember};

}  // namespace stripewise::advice
