// From the queueing core's results to messages.

#ifndef STRIPEWISE_ADVISOR_MESSAGES_SOLUTION_MESSAGES_H_
#define STRIPEWISE_ADVISOR_MESSAGES_SOLUTION_MESSAGES_H_

#include "advisor/queueing/network.h"
#include "advisor/queueing/network_bounds.h"
#include "stripewise/v1/network.pb.h"

namespace stripewise::messages {

v1::Interval ToMessage(const queueing::Interval& interval);
v1::Bound ToMessage(const queueing::Bound& bound, const queueing::JobClass& job_class);
v1::SolveResponse ToMessage(const queueing::Network& network, const queueing::Solution& solution);

}  // namespace stripewise::messages

#endif  // STRIPEWISE_ADVISOR_MESSAGES_SOLUTION_MESSAGES_H_
