// The trend of a load, and when it uses up the headroom.

#ifndef STRIPEWISE_ADVISOR_ADVICE_GROWTH_H_
#define STRIPEWISE_ADVISOR_ADVICE_GROWTH_H_

#include <optional>

#include "advisor/evidence/load_history.h"
#include "stripewise/v1/advice.pb.h"

namespace stripewise::advice {

// Absent with under a week of dated intervals. The limit is probably within `limit_factor`; a limit
// of zero is unknown, and gives no date.
std::optional<v1::Growth> GrowthOf(const evidence::LoadHistory& history, double limit_iops,
                                   double limit_factor);

}  // namespace stripewise::advice

#endif  // STRIPEWISE_ADVISOR_ADVICE_GROWTH_H_
