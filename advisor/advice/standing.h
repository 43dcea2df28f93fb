// Where a rate lies on the way to saturation.

#ifndef STRIPEWISE_ADVISOR_ADVICE_STANDING_H_
#define STRIPEWISE_ADVISOR_ADVICE_STANDING_H_

#include "advisor/advice/findings.h"
#include "advisor/advice/situation.h"

namespace stripewise::advice {

// `subject` starts the sentence, as "The load " does. The limit must be known.
Claim Standing(const Situation& situation, const char* subject, double iops);

}  // namespace stripewise::advice

#endif  // STRIPEWISE_ADVISOR_ADVICE_STANDING_H_
