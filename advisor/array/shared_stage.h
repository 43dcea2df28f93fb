// The waits at a first-come-first-served stage that several classes of work share.

#ifndef STRIPEWISE_ADVISOR_ARRAY_SHARED_STAGE_H_
#define STRIPEWISE_ADVISOR_ARRAY_SHARED_STAGE_H_

#include <algorithm>
#include <cmath>
#include <optional>

#include "absl/container/inlined_vector.h"
#include "advisor/queueing/estimate/fork_wait.h"

namespace stripewise::array {

// A class of work: a workload, the destaging of a write-back cache, or a rebuild or scrub.
struct Crowd {
  double population = HUGE_VAL;  // Infinite for a workload given by rate.
  // The mean of Congestion over the places where its members are.
  double congestion = 1;

  // One plus the queue that a member finds at a single exponential server.
  double Congestion(double utilization) const {
    return 1 / std::max(1 - utilization * (1 - 1 / population), 1 / std::min(population, 1e12));
  }

  // The share of its own class that a member does not find on arrival. It finds the network as it
  // would be without itself (Reiser and Lavenberg). Schweitzer takes that one member evenly from
  // every queue; here the congested queues give up more, as they do in exact MVA.
  double Unseen(double utilization) const {
    return std::min(Congestion(utilization) / (congestion * population), 1.0);
  }
};

// One class's traffic at a stage.
struct Visitors {
  queueing::CentreLoad load{};
  double population = HUGE_VAL;
  double unseen = 0;
  // From 0, when they arrive at random, to 1, when they arrive like clockwork.
  double regularity = 0;
  // Work that they keep queued by arriving in bursts, beyond what `wait` accounts for.
  double burst_backlog = 0;
  // The part of their backlog that is each one's own stream, and is counted elsewhere.
  double own_stream_backlog = 0;
  // The like stages that each of them visits at once.
  double width = 1;
  // The share of them that wait at all.
  double queueing = 1;
  // The results: the wait, and that of one who has not been here lately.
  double wait = 0;
  double newcomer_wait = 0;
};

class SharedStage {
 public:
  // `stages` is the number of like stages that the traffic is spread over.
  explicit SharedStage(size_t classes = 0, double stages = 1)
      : classes_(classes), stages_(stages) {}

  Visitors& operator[](size_t index) { return classes_[index]; }
  const Visitors& operator[](size_t index) const { return classes_[index]; }

  // Multiclass mean value analysis, with each class's residual service time in place of its mean.
  // `pooled` is the number of like stages that an arrival chooses the shortest from.
  // Returns the share of the server that is idle in the classes' eyes; waits grow as its inverse.
  double FindWaits(double pooled = 1);

  // What a member of one class finds of each, scaled by how often it does.
  struct View {
    std::optional<size_t> by{};
    queueing::CentreLoad all{};
    absl::InlinedVector<double, 4> second_moments{};
  };
  // After FindWaits. Valid until the next call.
  const View& ViewOf(size_t by) const;
  double work() const;
  // The share of the closed classes' members that is here, weighted by their work.
  double Held() const;

 private:
  queueing::CentreLoad Seen(size_t by, size_t of) const;
  double Visits(size_t by, size_t of) const;
  double Backlog(size_t by, size_t of) const;
  void LimitToFreshWork(size_t by, double pooled);

  absl::InlinedVector<Visitors, 1> classes_;
  double stages_;
  mutable View view_;  // The phases of a class ask for it one after another.
};

}  // namespace stripewise::array

#endif  // STRIPEWISE_ADVISOR_ARRAY_SHARED_STAGE_H_
