// A network flattened into queues and tables of demands, and the residence time that all the mean
// value methods share.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_METHODS_QUEUE_MODEL_H_
#define STRIPEWISE_ADVISOR_QUEUEING_METHODS_QUEUE_MODEL_H_

#include <algorithm>
#include <cstddef>
#include <limits>
#include <span>
#include <vector>

#include "advisor/queueing/network.h"

namespace stripewise::queueing {

// Keeps rounding from saturating a queue whose load is a hair under 1.
inline constexpr double kLeastSpare = std::numeric_limits<double>::epsilon() / 2;

// The work that one cycle brings to a queue or, times a rate, that a second does.
struct Demand {
  double visits = 0;
  double unloaded = 0;  // D
  double centre = 0;    // d
  // d times the service time: for exponential service, the work in progress that it accounts for.
  double residual = 0;
};

// A station or, where speeds differ and nobody forks, those of its centres that have one speed.
struct Queue {
  int station = 0;
  int centres = 1;
  double speed = 1;  // Of the slowest centre.
  bool forked = false;
  // What comes each second, whatever the closed classes do.
  Demand open{};
  Demand background{};

  // The share of time that this leaves free at a load-independent centre.
  double spare() const { return std::max(1 - open.centre - background.centre, kLeastSpare); }
};

// Preemptive work at a queue, that which closed classes spawn included.
struct Preemption {
  // The share of time that background work and open classes leave; zero if they overload it.
  double spare = 1;
  // Betser's U0 T0.
  double residual = 0;
};

// R = base + slope * A, for a job that finds A jobs of closed classes.
struct ResidenceLine {
  double base = 0;
  double slope = 0;

  double At(double closed_jobs) const { return base + slope * closed_jobs; }
};

// Betser's equation 5 around Varki's R = D + d A, with the jobs of open classes solved for by
// Little's law. Without background work it is R = D + d A.
inline ResidenceLine Residence(const Queue& queue, const Demand& demand, Preemption preemption) {
  const double unpreempted = preemption.spare + queue.open.centre;  // 1 - U0
  const double work_found = preemption.residual / unpreempted;      // Equation 2.
  const double open_jobs =
      (queue.open.unloaded + queue.open.visits * work_found) / preemption.spare;
  return {.base = (demand.unloaded + demand.visits * work_found + demand.centre * open_jobs) /
                  unpreempted,
          .slope = demand.centre / preemption.spare};
}

struct ClosedClass {
  size_t index = 0;  // Among the network's classes.
  int population = 0;
  double delay = 0;  // Think time and delay stations.
};

struct QueueModel {
  explicit QueueModel(const Network& network);

  const Demand& demand(size_t job_class, size_t queue) const {
    return demands[job_class * queues.size() + queue];
  }
  const Demand& spawned(size_t job_class, size_t queue) const {
    return spawned_demands[job_class * queues.size() + queue];
  }
  // The preemption at a queue when the closed classes have these throughputs.
  Preemption PreemptionAt(size_t queue, std::span<const double> throughputs) const;

  // The first `contended` queues are those at which closed classes can wait.
  std::vector<Queue> queues;
  size_t contended = 0;
  // The most populous is last.
  std::vector<ClosedClass> closed;
  std::vector<Demand> demands;
  std::vector<Demand> spawned_demands;
};

// The number of queues in a network's model, without working out the demands.
size_t QueueCount(const Network& network);

// The solution in which class c spends residence(c, k) at each queue k that it visits.
template <typename ResidenceAt>
Solution SolutionFromResidence(const Network& network, const QueueModel& model,
                               const ResidenceAt& residence) {
  Solution solution;
  solution.classes.resize(network.classes.size());
  for (size_t c = 0; c < network.classes.size(); ++c) {
    const JobClass& job_class = network.classes[c];
    ClassState& state = solution.classes[c];
    state.residence.resize(network.stations.size());
    for (size_t k = 0; k < model.queues.size(); ++k) {
      if (model.demand(c, k).visits > 0)
        state.residence[model.queues[k].station] += residence(c, k);
    }
    state.throughput = job_class.closed()
                           ? job_class.population / (job_class.think + state.response())
                           : job_class.arrival_rate;
  }
  return solution;
}

// What a mean value method finds out about the closed classes, at the contended queues.
struct ClosedState {
  std::vector<double> throughputs{};     // By closed class.
  std::vector<double> jobs{};            // By queue.
  std::vector<double> jobs_found{};      // On arrival, by closed class and then queue.
  std::vector<Preemption> preemption{};  // By queue; may be left empty if none is spawned.
  bool converged = true;
};

Solution SolutionFromClosedState(const Network& network, const QueueModel& model,
                                 const ClosedState& state);

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_METHODS_QUEUE_MODEL_H_
