// Puts an array's limits, its headroom and its trend into its advice.

#ifndef STRIPEWISE_ADVISOR_ADVICE_LIMITS_H_
#define STRIPEWISE_ADVISOR_ADVICE_LIMITS_H_

#include "advisor/advice/situation.h"
#include "stripewise/v1/advice.pb.h"

namespace stripewise::advice {

// Each also sets the verdict that holds if nothing is wrong.
void SetModelledLimits(const Situation& situation, v1::ArrayAdvice& advice);
void SetMeasuredLimit(const calibration::Estimate& estimate,
                      const calibration::MeasuredLimit& limit, v1::ArrayAdvice& advice);

}  // namespace stripewise::advice

#endif  // STRIPEWISE_ADVISOR_ADVICE_LIMITS_H_
