// The list of diagnoses. Each is one file of this folder.

#ifndef STRIPEWISE_ADVISOR_ADVICE_RULES_RULES_H_
#define STRIPEWISE_ADVISOR_ADVICE_RULES_RULES_H_

#include <span>

#include "advisor/advice/rule.h"

namespace stripewise::advice {

// In the order in which they run. A cause comes before its symptom, as findings of one severity do
// in the advice.
std::span<const Rule* const> Rules();

}  // namespace stripewise::advice

#endif  // STRIPEWISE_ADVISOR_ADVICE_RULES_RULES_H_
