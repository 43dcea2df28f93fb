// Puts together the advice on one array.

#ifndef STRIPEWISE_ADVISOR_ADVICE_ARRAY_ADVICE_H_
#define STRIPEWISE_ADVISOR_ADVICE_ARRAY_ADVICE_H_

#include "absl/status/statusor.h"
#include "advisor/calibration/topology.h"
#include "stripewise/v1/advice.pb.h"

namespace stripewise::advice {

absl::StatusOr<v1::ArrayAdvice> AdviseOn(const calibration::Target& target,
                                         bool allow_less_fault_tolerance);

}  // namespace stripewise::advice

#endif  // STRIPEWISE_ADVISOR_ADVICE_ARRAY_ADVICE_H_
