// Members take longer over an I/O than their peers.

#include <algorithm>
#include <optional>

#include "absl/strings/str_cat.h"
#include "advisor/advice/members.h"
#include "advisor/advice/rule.h"
#include "base/wording.h"

namespace stripewise::advice {
namespace {

using Change = v1::Recommendation;
using wording::List;

std::string ReplaceThem(const Members& slow) {
  return absl::StrCat("Replace ", List(NamesOf(slow)),
                      slow.size() == 1 ? " with a drive" : " with drives",
                      " as fast as the others");
}

void DetectSlowMember(const Subject& subject, Findings& findings) {
  constexpr Difference kSlower = {
      .ratio = [](const calibration::MemberFit& member) { return 1 / member.load.speed(); },
      .verb = "take",
      .what = " longer over an I/O",
      .basis = "measured against the median drive, at equal queues",
      .figure = "service_time_ratio",
      .cure = Change::KIND_REPLACE_MEMBERS};
  if (const Members slow = SlowMembers(subject.estimate); !slow.empty()) {
    Claim claim = MemberClaim(subject, slow, kSlower);
    if (const std::optional<evidence::Slowdown>& slowdown = subject.usual.slowdown();
        slowdown && std::ranges::count(claim.devices, slowdown->drive) > 0)
      absl::StrAppend(&claim.summary, " ", slowdown->drive, " has been slow since ",
                      slowdown->since, ".");
    claim.remedies = {{Change::KIND_REPLACE_MEMBERS, v1::EFFORT_PURCHASE, ReplaceThem(slow),
                       Replacing(subject.target, claim.devices)}};
    findings.Add(claim);
  }
  if (const Members maybe = SlowMembers(subject.estimate, evidence::Slowness::kPossible);
      !maybe.empty()) {
    Claim claim = MemberClaim(subject, maybe, kSlower);
    claim.severity = v1::SEVERITY_INFO;
    claim.confidence = v1::CONFIDENCE_LOW;
    absl::StrAppend(&claim.summary,
                    " One report cannot tell that from chance, so capture a longer log.");
    findings.Add(claim);
  }
}

void ProposeForSlowMember(const Situation& situation, Remedies& remedies) {
  const Members slow = SlowMembers(situation.estimate);
  if (slow.empty()) return;
  Candidate& candidate =
      remedies.Add(Change::KIND_REPLACE_MEMBERS, v1::EFFORT_PURCHASE, ReplaceThem(slow));
  candidate.input_factor = kMemberFactor;
  for (const calibration::MemberFit* member : slow)
    SpeedUp(*member, 1 / member->load.speed(), candidate);
}

}  // namespace

extern const Rule kSlowMember = {.name = "slow-member",
                                 .kind = v1::Finding::KIND_SLOW_MEMBERS,
                                 .verdict = "slow member",
                                 .detect = DetectSlowMember,
                                 .propose = ProposeForSlowMember};

}  // namespace stripewise::advice
