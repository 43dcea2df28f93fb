// Screens candidate changes with the bounds, and evaluates the rest with the model.

#ifndef STRIPEWISE_ADVISOR_ADVICE_RECOMMENDATIONS_H_
#define STRIPEWISE_ADVISOR_ADVICE_RECOMMENDATIONS_H_

#include <vector>

#include "advisor/advice/candidates.h"
#include "advisor/advice/situation.h"
#include "stripewise/v1/advice.pb.h"

namespace stripewise::advice {

// The best of each kind, if its gain is larger than its uncertainty and it does not slow today's
// load.
std::vector<v1::Recommendation> HelpfulChanges(const Situation& situation,
                                               const std::vector<Candidate>& candidates);

}  // namespace stripewise::advice

#endif  // STRIPEWISE_ADVISOR_ADVICE_RECOMMENDATIONS_H_
