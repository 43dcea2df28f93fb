// The simulated jobs that issue the requests, and the cores that they share.

#ifndef STRIPEWISE_ADVISOR_SIMULATION_ARRAY_HOST_H_
#define STRIPEWISE_ADVISOR_SIMULATION_ARRAY_HOST_H_

#include <deque>
#include <vector>

#include "advisor/simulation/array_events.h"

namespace stripewise::simulation {

// A job issues one request at a time. With more jobs than cores, those that have a request take
// the next free core in turn.
class ArrayHost {
 public:
  // Schedules a kHostEnd for each request. Keeps a reference to the events.
  ArrayHost(int jobs, double cores, ArrayEvents& events);

  void Start(int job, int request, double work);
  // Call it at the request's kHostEnd.
  void End(int job);

  // Of each job, or of the mean core if they share them.
  std::vector<double> BusyTimes() const;

 private:
  struct Turn {
    int request;
    double work;
  };

  void TakeCore(const Turn& turn);

  ArrayEvents& events_;
  // One for each job; or the shared cores, as a heap with the first to be free on top.
  std::vector<Server> servers_;
  std::vector<std::deque<Turn>> turns_;  // By job, if they share cores. The first has a core.
};

}  // namespace stripewise::simulation

#endif  // STRIPEWISE_ADVISOR_SIMULATION_ARRAY_HOST_H_
