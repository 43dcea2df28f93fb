#include "advisor/advice/ranking.h"

#include <algorithm>
#include <tuple>

namespace stripewise::advice {

void Rank(std::span<const Rule* const> rules, const std::vector<v1::Finding>& findings,
          Changes& changes) {
  std::vector<std::string_view> causes;
  for (const v1::Finding& finding : findings) {
    const Rule& rule = **std::ranges::find(rules, finding.rule(), &Rule::name);
    if (finding.severity() >= v1::SEVERITY_WARNING && rule.names_a_cause)
      causes.push_back(rule.name);
  }
  std::ranges::sort(changes, {}, [&](const v1::Recommendation& change) {
    const bool assumed_hardware = change.kind() == v1::Recommendation::KIND_DRIVE_CLASS ||
                                  change.kind() == v1::Recommendation::KIND_READ_CACHE ||
                                  change.kind() == v1::Recommendation::KIND_WRITE_CACHE;
    return std::tuple(std::ranges::find(causes, change.rule()) - causes.begin(), assumed_hardware,
                      -change.gain(), change.kind());
  });
}

}  // namespace stripewise::advice
