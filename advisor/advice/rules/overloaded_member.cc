// Members get more I/Os than their peers.

#include "absl/strings/str_cat.h"
#include "advisor/advice/members.h"
#include "advisor/advice/rule.h"
#include "base/wording.h"

namespace stripewise::advice {
namespace {

using Change = v1::Recommendation;
using wording::List;

void DetectOverloadedMember(const Subject& subject, Findings& findings) {
  const Members overloaded = OverloadedMembers(subject.estimate);
  if (overloaded.empty()) return;
  findings.Add(
      MemberClaim(subject, overloaded,
                  {.ratio = [](const calibration::MemberFit& member) { return member.excess_load; },
                   .verb = "get",
                   .what = " more I/Os",
                   .basis = "measured against the median drive",
                   .figure = "load_ratio",
                   .cure = Change::KIND_REBALANCE}));
}

void ProposeForOverloadedMember(const Situation& situation, Remedies& remedies) {
  if (!situation.limit_known) return;
  const Members overloaded = OverloadedMembers(situation.estimate);
  if (overloaded.empty()) return;
  Candidate& candidate = remedies.Add(
      Change::KIND_REBALANCE, v1::EFFORT_MIGRATION,
      absl::StrCat("Spread the extra I/O on ", List(NamesOf(overloaded)),
                   " over all the drives, by moving the hot data or with a smaller stripe unit"));
  candidate.input_factor = kMemberFactor;
  EvenOut(situation.estimate, candidate);
}

}  // namespace

extern const Rule kOverloadedMember = {.name = "overloaded-member",
                                       .kind = v1::Finding::KIND_OVERLOADED_MEMBERS,
                                       .verdict = "uneven load on the drives",
                                       .detect = DetectOverloadedMember,
                                       .propose = ProposeForOverloadedMember};

}  // namespace stripewise::advice
