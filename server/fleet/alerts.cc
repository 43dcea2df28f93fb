#include "server/fleet/alerts.h"

#include <algorithm>

namespace stripewise::server::fleet {
namespace {

bool HasRule(const v1::ArrayAdvice& advice, const v1::Finding& like) {
  return std::ranges::count(advice.findings(), like.rule(), &v1::Finding::rule) > 0;
}

bool IsKnown(const v1::ArrayAdvice& advice, const v1::Finding& finding) {
  return std::ranges::any_of(advice.findings(), [&](const v1::Finding& known) {
    return known.rule() == finding.rule() && known.severity() >= finding.severity() &&
           std::ranges::is_permutation(known.devices(), finding.devices());
  });
}

}  // namespace

std::optional<v1::ArrayAdvice> WithNewFaults(const v1::ArrayAdvice& standing,
                                             const v1::ArrayAdvice& of_state) {
  if (std::ranges::none_of(of_state.findings(), [&](const v1::Finding& finding) {
        return finding.severity() >= v1::SEVERITY_WARNING && !IsKnown(standing, finding);
      }))
    return std::nullopt;
  // The measurements still hold. The limits and the changes were those of another state.
  v1::ArrayAdvice advice = of_state;
  if (standing.has_load()) *advice.mutable_load() = standing.load();
  if (standing.has_timeline()) *advice.mutable_timeline() = standing.timeline();
  if (standing.has_owner()) *advice.mutable_owner() = standing.owner();
  *advice.mutable_incidents() = standing.incidents();
  for (const v1::Finding& finding : standing.findings()) {
    if (finding.severity() >= v1::SEVERITY_WARNING && !HasRule(of_state, finding))
      *advice.add_findings() = finding;
  }
  advice.clear_unknowns();
  v1::Unknown& pending = *advice.add_unknowns();
  pending.set_summary("The limits in this state: the server is still working them out.");
  pending.set_remedy("ask again shortly");
  return advice;
}

}  // namespace stripewise::server::fleet
