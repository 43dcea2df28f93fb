// What a change that the user names would do to a measured array.

#ifndef STRIPEWISE_ADVISOR_ADVICE_WHAT_IF_H_
#define STRIPEWISE_ADVISOR_ADVICE_WHAT_IF_H_

#include "advisor/advice/situation.h"
#include "stripewise/v1/advice.pb.h"

namespace stripewise::advice {

// `situation` is null when no model could be made.
v1::WhatIfOutcome Suppose(const v1::WhatIf& change, const Situation* situation);

}  // namespace stripewise::advice

#endif  // STRIPEWISE_ADVISOR_ADVICE_WHAT_IF_H_
