// The time that firmware may spend on a request, by its size.

#ifndef STRIPEWISE_ADVISOR_ADVICE_BUDGETS_H_
#define STRIPEWISE_ADVISOR_ADVICE_BUDGETS_H_

#include <span>
#include <vector>

#include "advisor/advice/situation.h"
#include "advisor/system/processor.h"
#include "stripewise/v1/system.pb.h"

namespace stripewise::advice {

// The cores' time beyond the idle share, over the rate of the drives or of the link, whichever is
// lower. `situations` is as for AdviseOnController.
std::vector<v1::Budget> BudgetsOf(const system::Processor& processor,
                                  std::span<const Situation* const> situations);

}  // namespace stripewise::advice

#endif  // STRIPEWISE_ADVISOR_ADVICE_BUDGETS_H_
