// How long a fork waits for its slowest centre, from the M/G/1 moments of one centre.
//
// If the centres' queues were independent, the answer would be the maximum of their response
// times. If they were all equal, it would be one wait plus the maximum of the service times. The
// truth lies between, by how many arrivals two centres share and how regular service is.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_ESTIMATE_FORK_WAIT_H_
#define STRIPEWISE_ADVISOR_QUEUEING_ESTIMATE_FORK_WAIT_H_

#include <algorithm>

#include "advisor/queueing/estimate/constants.h"

namespace stripewise::queueing {

// The traffic at one centre: sums over the kinds of subtask of rate x E[S^n].
struct CentreLoad {
  double rate = 0;
  double first = 0;  // The utilization.
  double second = 0;
  double third = 0;

  // Adds subtasks with gamma service times.
  void Add(double subtask_rate, double service, double cv);
  void Add(const CentreLoad& other, double times);
  // The same traffic at a centre that is `speed` times as fast.
  CentreLoad AtSpeed(double speed) const;
  double squared_cv() const { return std::max(second * rate / (first * first) - 1, 0.0); }
};

// A closed form for the mean maximum of `count` gamma variables with mean 1, less 1. It is exact at
// cv 1 and as cv goes to 0 or infinity, and within a few percent between.
class MaximumExcess {
 public:
  explicit MaximumExcess(double count);
  double operator()(double cv) const;

 private:
  double ceiling_ = 0;
  double linear_ = 0;
  double quadratic_ = 0;
};

// The chance that a subtask at one centre of a fork onto `count` has a sibling at another of them,
// when the other jobs fork onto `others` of `width` adjacent centres.
double Overlap(int count, double others, int width);

class ForkWait {
 public:
  // `mix_squared_cv` is that of all the service times at a centre.
  ForkWait(double count, double overlap, double mix_squared_cv, const EstimateConstants& constants);

  // The fork's mean wait over one centre's, at least 1. `load.first` is in (0, 1].
  // `stretch_variance` is what preemption adds to the variance of the subtask's own service.
  double Factor(const CentreLoad& load, double service, double cv,
                double stretch_variance = 0) const;

  // What that factor exceeds 1 by if the centres are independent, which only `count` decides.
  double IndependentExcess(const CentreLoad& load, double service, double cv,
                           double stretch_variance = 0) const;

  bool forks() const { return forks_; }

  // From 0, when all centres wait alike, to 1, when they are independent.
  double Independence(double utilization) const;

 private:
  bool forks_;
  MaximumExcess excess_;
  double log_independence_when_full_ = 0;
  double log_independence_when_idle_ = 0;
};

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_ESTIMATE_FORK_WAIT_H_
