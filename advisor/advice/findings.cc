#include "advisor/advice/findings.h"

#include <algorithm>

namespace stripewise::advice {

void Findings::StartRule(std::string_view name, v1::Finding::Kind kind) {
  blank_.set_rule(std::string(name));
  blank_.set_kind(kind);
}

void Findings::Add(const Claim& claim) {
  v1::Finding& finding = findings_.emplace_back(blank_);
  finding.set_severity(claim.severity);
  finding.set_confidence(claim.confidence);
  finding.set_summary(claim.summary);
  finding.set_evidence(claim.evidence);
  finding.mutable_devices()->Add(claim.devices.begin(), claim.devices.end());
}

std::vector<v1::Finding> Findings::Sorted() && {
  std::ranges::stable_sort(findings_, std::greater(), &v1::Finding::severity);
  return std::move(findings_);
}

const v1::Recommendation* FindChange(const Changes& changes, v1::Recommendation::Kind kind) {
  const auto found = std::ranges::find(changes, kind, &v1::Recommendation::kind);
  return found == changes.end() ? nullptr : &*found;
}

}  // namespace stripewise::advice
