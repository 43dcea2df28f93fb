// The wait at a stage that requests pass one at a time: a job, the cores, a link.

#ifndef STRIPEWISE_ADVISOR_ARRAY_SHARED_STAGE_H_
#define STRIPEWISE_ADVISOR_ARRAY_SHARED_STAGE_H_

#include "advisor/queueing/estimate/fork_wait.h"

namespace stripewise::array {

// The chance that all of `servers` are busy, over the chance that one is. `others` is the most
// requests that an arrival can find.
double AllBusyFactor(double servers, double utilization, double others);

// `seen` is the traffic that an arrival finds, for the stage as a whole. `arrival_squared_cv` is 1
// for Poisson arrivals.
double StageWait(const queueing::CentreLoad& seen, double servers, double others,
                 double arrival_squared_cv = 1);

}  // namespace stripewise::array

#endif  // STRIPEWISE_ADVISOR_ARRAY_SHARED_STAGE_H_
