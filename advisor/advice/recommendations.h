// Screens candidate changes with the bounds, and ranks those that help.

#ifndef STRIPEWISE_ADVISOR_ADVICE_RECOMMENDATIONS_H_
#define STRIPEWISE_ADVISOR_ADVICE_RECOMMENDATIONS_H_

#include <vector>

#include "advisor/advice/candidates.h"
#include "advisor/messages/array_messages.h"
#include "stripewise/v1/advice.pb.h"

namespace stripewise::advice {

// At most one of each kind, the largest gain first. A change helps if it raises the saturation
// rate and does not slow today's load.
std::vector<v1::Recommendation> Recommendations(const messages::Scenario& today,
                                                const std::vector<Candidate>& candidates);

}  // namespace stripewise::advice

#endif  // STRIPEWISE_ADVISOR_ADVICE_RECOMMENDATIONS_H_
