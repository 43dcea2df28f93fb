// What the measurements show about one array.

#ifndef STRIPEWISE_ADVISOR_ADVICE_FINDINGS_H_
#define STRIPEWISE_ADVISOR_ADVICE_FINDINGS_H_

#include <vector>

#include "advisor/advice/slow_members.h"
#include "stripewise/v1/advice.pb.h"

namespace stripewise::advice {

// The most severe first, from the advice's scenario, load and saturation, as far as it has them.
std::vector<v1::Finding> Findings(const v1::ArrayAdvice& advice, const SlowMembers& slow,
                                  double peak_iops);

}  // namespace stripewise::advice

#endif  // STRIPEWISE_ADVISOR_ADVICE_FINDINGS_H_
