// The order of recommendations.

#ifndef STRIPEWISE_ADVISOR_ADVICE_RANKING_H_
#define STRIPEWISE_ADVISOR_ADVICE_RANKING_H_

#include <span>
#include <vector>

#include "advisor/advice/rule.h"

namespace stripewise::advice {

// Sorts the changes as ArrayAdvice.recommendations has them.
void Rank(std::span<const Rule* const> rules, const std::vector<v1::Finding>& findings,
          Changes& changes);

const Rule& RuleOf(std::span<const Rule* const> rules, const v1::Finding& finding);

}  // namespace stripewise::advice

#endif  // STRIPEWISE_ADVISOR_ADVICE_RANKING_H_
