// What the measurements show about one array.

#ifndef STRIPEWISE_ADVISOR_ADVICE_FINDINGS_H_
#define STRIPEWISE_ADVISOR_ADVICE_FINDINGS_H_

#include <vector>

#include "advisor/calibration/estimate.h"
#include "stripewise/v1/advice.pb.h"

namespace stripewise::advice {

// The most severe first. `saturation` is null when the array's limits are not known.
std::vector<v1::Finding> Findings(const calibration::Estimate& estimate,
                                  const v1::Saturation* saturation);

}  // namespace stripewise::advice

#endif  // STRIPEWISE_ADVISOR_ADVICE_FINDINGS_H_
