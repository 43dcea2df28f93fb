// A single server whose finishing times cannot be known on arrival, because background work
// preempts it or its speed follows its queue.

#ifndef STRIPEWISE_ADVISOR_SIMULATION_CENTRE_H_
#define STRIPEWISE_ADVISOR_SIMULATION_CENTRE_H_

#include <array>
#include <deque>
#include <optional>

#include "advisor/queueing/network.h"

namespace stripewise::simulation {

class Centre {
 public:
  Centre(const queueing::Station& station, int index)
      : station_(&station), speed_(station.Speed(index)) {}

  void Add(double now, int job, double work, bool background) {
    Serve(now);
    queues_[background ? 0 : 1].push_back({job, work});
  }

  // Call it at the time that NextFinish gave. Returns the job whose subtask ended.
  int Finish(double now) {
    since_ = now;
    const int job = active().front().job;
    active().pop_front();
    return job;
  }

  std::optional<double> NextFinish() {
    if (active().empty()) return std::nullopt;
    return since_ + std::max(active().front().work, 0.0) / Rate();
  }

 private:
  struct Subtask {
    int job;
    double work;
  };

  std::deque<Subtask>& active() { return queues_[queues_[0].empty() ? 1 : 0]; }
  double Rate() { return speed_ * station_->Rate(static_cast<int>(active().size())); }

  void Serve(double now) {
    if (!active().empty()) active().front().work -= (now - since_) * Rate();
    since_ = now;
  }

  const queueing::Station* station_;
  double speed_;
  std::array<std::deque<Subtask>, 2> queues_;  // Background, then foreground.
  double since_ = 0;
};

}  // namespace stripewise::simulation

#endif  // STRIPEWISE_ADVISOR_SIMULATION_CENTRE_H_
