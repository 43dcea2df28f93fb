#include "advisor/queueing/methods/queue_model.h"

#include <algorithm>
#include <limits>
#include <map>
#include <span>
#include <vector>

#include "advisor/queueing/demands.h"
#include "advisor/queueing/order_statistics.h"

namespace stripewise::queueing {
namespace {

struct StationUse {
  bool forked = false;
  bool contended = false;
  // Its queues are adjacent.
  size_t first_queue = 0;
  size_t end_queue = 0;
};

std::vector<StationUse> StationUses(const Network& network) {
  std::vector<StationUse> uses(network.stations.size());
  const auto note = [&](std::span<const Visit> visits, bool closed) {
    for (const Visit& visit : visits) {
      StationUse& use = uses[visit.station];
      for (const Fork& fork : visit.forks) use.forked |= fork.count > 1 && fork.probability > 0;
      use.contended |= closed && network.stations[visit.station].kind != StationKind::kDelay;
    }
  };
  for (const JobClass& job_class : network.classes) {
    note(job_class.visits, job_class.closed());
    note(job_class.background, /*closed=*/false);
  }
  for (const BackgroundLoad& load : network.background) note(load.visits, /*closed=*/false);
  return uses;
}

void AppendQueues(const Station& station, int index, bool forked, std::vector<Queue>& queues) {
  if (forked || station.speeds.empty()) {
    const double slowest = station.speeds.empty() ? 1 : std::ranges::min(station.speeds);
    queues.push_back(
        {.station = index, .centres = station.width, .speed = slowest, .forked = forked});
    return;
  }
  std::map<double, int> centres_at_speed;
  for (const double speed : station.speeds) ++centres_at_speed[speed];
  for (const auto& [speed, centres] : centres_at_speed)
    queues.push_back({.station = index, .centres = centres, .speed = speed});
}

Demand VisitDemand(const Station& station, const Queue& queue, const Visit& visit) {
  const double service = visit.service / queue.speed;
  if (queue.forked) {
    const double centre = CentreDemand(station, visit);
    return {visit.ratio, visit.ratio * UnloadedVisitTime(station, visit), centre, centre * service};
  }
  const double visits = visit.ratio * queue.centres / station.width;
  const double centre =
      station.kind == StationKind::kDelay ? 0 : visit.ratio * service / station.width;
  return {visits, visits * service, centre, centre * service};
}

void Add(double weight, const Demand& demand, Demand& sum) {
  sum.visits += weight * demand.visits;
  sum.unloaded += weight * demand.unloaded;
  sum.centre += weight * demand.centre;
  sum.residual += weight * demand.residual;
}

}  // namespace

QueueModel::QueueModel(const Network& network) {
  std::vector<StationUse> uses = StationUses(network);
  queues.reserve(uses.size());
  for (const bool leading : {true, false}) {
    for (size_t s = 0; s < uses.size(); ++s) {
      if (uses[s].contended != leading) continue;
      uses[s].first_queue = queues.size();
      AppendQueues(network.stations[s], static_cast<int>(s), uses[s].forked, queues);
      uses[s].end_queue = queues.size();
    }
    if (leading) contended = queues.size();
  }

  const auto for_each_demand = [&](std::span<const Visit> visits, const auto& take) {
    for (const Visit& visit : visits) {
      for (size_t k = uses[visit.station].first_queue; k < uses[visit.station].end_queue; ++k)
        take(k, VisitDemand(network.stations[visit.station], queues[k], visit));
    }
  };
  demands.resize(network.classes.size() * queues.size());
  spawned_demands.resize(demands.size());
  for (size_t c = 0; c < network.classes.size(); ++c) {
    const JobClass& job_class = network.classes[c];
    const double rate = job_class.closed() ? 0 : job_class.arrival_rate;
    double delay = job_class.think;
    for_each_demand(job_class.visits, [&](size_t k, const Demand& work) {
      Add(1, work, demands[c * queues.size() + k]);
      Add(rate, work, queues[k].open);
      if (k >= contended) delay += work.unloaded;
    });
    for_each_demand(job_class.background, [&](size_t k, const Demand& work) {
      Add(1, work, spawned_demands[c * queues.size() + k]);
      Add(rate, work, queues[k].background);
    });
    if (job_class.closed()) closed.push_back({c, job_class.population, delay});
  }
  for (const BackgroundLoad& load : network.background) {
    for_each_demand(load.visits, [&](size_t k, const Demand& work) {
      Add(load.arrival_rate, work, queues[k].background);
    });
  }
  if (!closed.empty())
    std::swap(*std::ranges::max_element(closed, {}, &ClosedClass::population), closed.back());
}

Preemption QueueModel::PreemptionAt(size_t queue, std::span<const double> throughputs) const {
  Demand work;  // Betser's equation 9.
  for (size_t c = 0; c < closed.size(); ++c)
    Add(throughputs[c], spawned(closed[c].index, queue), work);
  return {.spare = std::max(queues[queue].spare() - work.centre, 0.0),
          .residual = queues[queue].background.residual + work.residual};
}

size_t QueueCount(const Network& network) {
  const std::vector<StationUse> uses = StationUses(network);
  std::vector<Queue> queues;
  for (size_t s = 0; s < uses.size(); ++s)
    AppendQueues(network.stations[s], static_cast<int>(s), uses[s].forked, queues);
  return queues.size();
}

Solution SolutionFromClosedState(const Network& network, const QueueModel& model,
                                 const ClosedState& state) {
  std::vector<Preemption> preemption = state.preemption;
  preemption.reserve(model.queues.size());
  for (size_t k = preemption.size(); k < model.queues.size(); ++k)
    preemption.push_back(model.PreemptionAt(k, state.throughputs));

  // Poisson arrivals find the mean queue.
  std::vector<const double*> found(network.classes.size(), state.jobs.data());
  for (size_t c = 0; c < model.closed.size(); ++c)
    found[model.closed[c].index] = state.jobs_found.data() + c * model.contended;

  Solution solution = SolutionFromResidence(network, model, [&](size_t c, size_t k) {
    if (preemption[k].spare == 0) return std::numeric_limits<double>::infinity();
    return Residence(model.queues[k], model.demand(c, k), preemption[k])
        .At(k < model.contended ? found[c][k] : 0);
  });
  solution.converged = state.converged;
  return solution;
}

}  // namespace stripewise::queueing
