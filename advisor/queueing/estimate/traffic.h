// The traffic that each class brings to each station, in the moments that the estimate needs.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_ESTIMATE_TRAFFIC_H_
#define STRIPEWISE_ADVISOR_QUEUEING_ESTIMATE_TRAFFIC_H_

#include <span>
#include <vector>

#include "advisor/queueing/estimate/fork_wait.h"
#include "advisor/queueing/network.h"

namespace stripewise::queueing {

struct Traffic {
  // At a centre of speed 1.
  CentreLoad centre;
  // The station as a whole: visits, and the work that each brings to the average centre.
  CentreLoad whole;
  // The sum of subtask rate x fork count.
  double siblings = 0;

  void Add(const Traffic& other, double times);
  // The fork count of the job that a random subtask belongs to.
  double typical_fork_count() const { return siblings / centre.rate; }
};

// One for each station, for one job a second. Delay stations get none.
std::vector<Traffic> TrafficOf(const Network& network, std::span<const Visit> visits);

// One for each station: the spawned and the independent background work, with classes at `rates`.
std::vector<Traffic> BackgroundTraffic(const Network& network, std::span<const double> rates);

// One for each station: all the work.
std::vector<Traffic> TotalTraffic(const Network& network, std::span<const double> rates);

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_ESTIMATE_TRAFFIC_H_
