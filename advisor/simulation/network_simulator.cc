#include "advisor/simulation/network_simulator.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "advisor/queueing/demands.h"
#include "advisor/simulation/centre.h"
#include "advisor/simulation/event_queue.h"
#include "advisor/simulation/random.h"

namespace stripewise::simulation {
namespace {

using queueing::JobClass;
using queueing::Network;
using queueing::Station;
using queueing::Visit;

constexpr double kDefaultSteps = 2e8;
constexpr double kMostSteps = 2e10;
constexpr std::int64_t kEventsBetweenChecks = 1 << 16;
constexpr double kMostCentres = 1e6;
constexpr size_t kMostJobs = 4'000'000;

// The visits of one kind of job: a class, the work that it spawns, or a background load.
struct Route {
  const std::vector<Visit>* visits;
  int job_class = -1;  // Negative for background work.
  double arrival_rate = 0;
  int spawns = -1;  // A route, if not negative.
  std::vector<TimeSampler> samplers{};
  double rounds = 0;
};

struct Job {
  int route = 0;
  int next_visit = 0;
  int round = 0;
  int station = -1;  // Where it is, if not negative.
  int subtasks_left = 0;
  double started = 0;
  double entered = 0;
};

struct StationState {
  // When each centre or server is next free. First-come-first-served queues need no more, so a
  // whole visit costs one event.
  std::vector<double> free_at;
  int first_centre = -1;  // If not negative, the station is simulated by Centres instead.
};

enum class EventKind : std::uint8_t { kArrival, kCycleStart, kVisitEnd, kSubtaskEnd };
using Events = EventQueue<EventKind>;

class Simulator {
 public:
  Simulator(const Network& network, const Options& options, std::int64_t warm_up,
            std::int64_t cycles)
      : network_(network),
        random_(options.seed),
        progress_(options.progress),
        clock_(warm_up, cycles, [this](double done) { return Report(done); }),
        responses_(network.classes.size()),
        residence_(network.classes.size(), std::vector<double>(network.stations.size())) {
    AddRoutes();
    AddStations();
  }

  absl::StatusOr<queueing::Solution> Run(double most_events) {
    Populate();
    for (std::int64_t count = 1; !clock_.finished() && !events_.empty(); ++count) {
      // Background work can run for long between two cycles, so the clock's reports are not enough.
      const bool check = count % kEventsBetweenChecks == 0;
      if (clock_.cancelled() || (check && !Report(done_)))
        return absl::CancelledError("the simulation was stopped");
      if (check && jobs_.size() > kMostJobs)
        return absl::InvalidArgumentError("method: a backlog grows too fast to simulate; use auto");
      if (check && static_cast<double>(count) > most_events)
        return absl::InvalidArgumentError("method: cycles end too seldom to simulate; use auto");
      const auto event = events_.Next();
      switch (event.kind) {
        case EventKind::kArrival:
          Arrive(event.subject);
          break;
        case EventKind::kCycleStart:
          StartCycle(event.subject);
          break;
        case EventKind::kVisitEnd:
          Advance(event.subject);
          break;
        case EventKind::kSubtaskEnd:
          EndSubtask(event.subject);
          break;
      }
    }
    return Summarize();
  }

 private:
  bool Report(double done) {
    done_ = done;
    return !progress_ || progress_(done);
  }

  void AddRoutes() {
    for (size_t c = 0; c < network_.classes.size(); ++c) {
      routes_.push_back(
          {&network_.classes[c].visits, static_cast<int>(c), network_.classes[c].arrival_rate});
    }
    for (size_t c = 0; c < network_.classes.size(); ++c) {
      if (network_.classes[c].background.empty()) continue;
      routes_[c].spawns = static_cast<int>(routes_.size());
      routes_.push_back({&network_.classes[c].background});
    }
    for (const queueing::BackgroundLoad& load : network_.background)
      routes_.push_back({&load.visits, -1, load.arrival_rate});
    for (Route& route : routes_) {
      for (const Visit& visit : *route.visits) {
        route.samplers.emplace_back(visit.service, visit.cv, visit.distribution);
        route.rounds = std::max(route.rounds, visit.ratio);
      }
    }
  }

  void AddStations() {
    std::vector<bool> preempted(network_.stations.size());
    for (const Route& route : routes_) {
      for (const Visit& visit : *route.visits)
        preempted[visit.station] = preempted[visit.station] || route.job_class < 0;
    }
    for (size_t k = 0; k < network_.stations.size(); ++k) {
      const Station& station = network_.stations[k];
      StationState& state = stations_.emplace_back(
          StationState{std::vector<double>(std::max(station.width, station.servers))});
      if (station.kind == queueing::StationKind::kDelay ||
          (!preempted[k] && station.rate_multipliers.empty()))
        continue;
      state.first_centre = static_cast<int>(centres_.size());
      for (int i = 0; i < station.width; ++i) centres_.emplace_back(station, i);
    }
    finishes_.resize(centres_.size(), Events::kNoTicket);
  }

  void Populate() {
    for (size_t r = 0; r < routes_.size(); ++r) ScheduleArrival(static_cast<int>(r));
    for (size_t c = 0; c < network_.classes.size(); ++c) {
      for (int i = 0; i < network_.classes[c].population; ++i)
        Think(jobs_.Add({.route = static_cast<int>(c)}));
    }
  }

  void ScheduleArrival(int route) {
    const double rate = routes_[route].arrival_rate;
    if (rate > 0)
      events_.Schedule(events_.now() + random_.Exponential() / rate, EventKind::kArrival, route);
  }

  void Arrive(int route) {
    ScheduleArrival(route);
    StartCycle(jobs_.Add({.route = route}));
  }

  void Think(int id) {
    const double think = network_.classes[jobs_[id].route].think;
    events_.Schedule(events_.now() + (think > 0 ? think * random_.Exponential() : 0),
                     EventKind::kCycleStart, id);
  }

  void StartCycle(int id) {
    jobs_[id] = {.route = jobs_[id].route, .started = events_.now()};
    Advance(id);
  }

  // Moves a job on to its next visit, or to the end of its cycle.
  void Advance(int id) {
    Job& job = jobs_[id];
    const Route& route = routes_[job.route];
    if (job.station >= 0 && route.job_class >= 0 && clock_.measuring())
      residence_[route.job_class][job.station] += events_.now() - job.entered;
    for (; job.round < route.rounds; ++job.round, job.next_visit = 0) {
      while (job.next_visit < std::ssize(*route.visits)) {
        const int index = job.next_visit++;
        const Visit& visit = (*route.visits)[index];
        if (random_.Chance(visit.ratio - job.round)) return Enter(id, visit, route.samplers[index]);
      }
    }
    EndCycle(id);
  }

  int DrawForkCount(const Visit& visit) {
    if (visit.forks.size() == 1) return visit.forks[0].count;
    double left = random_.Uniform();
    for (const queueing::Fork& fork : visit.forks) {
      if ((left -= fork.probability) < 0) return fork.count;
    }
    return visit.forks.back().count;
  }

  void Enter(int id, const Visit& visit, const TimeSampler& sampler) {
    Job& job = jobs_[id];
    const Station& station = network_.stations[visit.station];
    StationState& state = stations_[visit.station];
    const double now = job.entered = events_.now();
    job.station = visit.station;
    job.subtasks_left = DrawForkCount(visit);
    int centre = job.subtasks_left == station.width ? 0 : random_.Below(station.width);

    double end = now;
    for (int i = 0; i < job.subtasks_left;
         ++i, centre = centre + 1 == station.width ? 0 : centre + 1) {
      const double work = sampler(random_);
      if (state.first_centre >= 0) {
        if (centres_[state.first_centre + centre].Add(now, id, work,
                                                      routes_[job.route].job_class < 0))
          Reschedule(state.first_centre + centre);
      } else if (station.kind == queueing::StationKind::kDelay) {
        end = now + work;
      } else if (station.servers > 1) {
        std::ranges::pop_heap(state.free_at, std::greater());
        end = state.free_at.back() = std::max(state.free_at.back(), now) + work;
        std::ranges::push_heap(state.free_at, std::greater());
      } else {
        state.free_at[centre] = std::max(state.free_at[centre], now) + work / station.Speed(centre);
        end = std::max(end, state.free_at[centre]);
      }
    }
    if (state.first_centre < 0) events_.Schedule(end, EventKind::kVisitEnd, id);
  }

  void Reschedule(int centre) {
    const double finish = centres_[centre].NextFinish();
    if (finishes_[centre] != Events::kNoTicket) return events_.Move(finishes_[centre], finish);
    finishes_[centre] = events_.Schedule(finish, EventKind::kSubtaskEnd, centre);
  }

  void EndSubtask(int centre) {
    const int id = centres_[centre].Finish(events_.now());
    finishes_[centre] = Events::kNoTicket;
    if (centres_[centre].busy()) Reschedule(centre);
    if (--jobs_[id].subtasks_left == 0) Advance(id);
  }

  void EndCycle(int id) {
    const Route& route = routes_[jobs_[id].route];
    if (route.job_class < 0) return jobs_.Remove(id);
    if (clock_.measuring())
      responses_[route.job_class].Add(clock_.batch(), events_.now() - jobs_[id].started);
    clock_.Count(events_.now());
    if (route.spawns >= 0)
      events_.Schedule(events_.now(), EventKind::kCycleStart, jobs_.Add({.route = route.spawns}));
    network_.classes[route.job_class].closed() ? Think(id) : jobs_.Remove(id);
  }

  absl::StatusOr<queueing::Solution> Summarize() const {
    constexpr double kWidestSettledInterval = 0.1;
    queueing::Solution solution{.method = "simulate"};
    for (size_t c = 0; c < responses_.size(); ++c) {
      const ResponseRecorder& responses = responses_[c];
      if (responses.count() == 0 || !std::isfinite(responses.Throughput(clock_).value)) {
        return absl::InvalidArgumentError(
            absl::StrCat("network.classes[", c,
                         "]: too few cycles to measure; raise `simulation.cycles`, or use auto"));
      }
      const Measured mean = responses.Mean();
      const Measured throughput = responses.Throughput(clock_);
      // Visits of the cycles that straddle the run's ends would otherwise break the sum.
      std::vector<double> residence = residence_[c];
      const double total = std::reduce(residence.begin(), residence.end());
      for (double& time : residence) time *= total > 0 ? mean.value / total : 0;
      solution.classes.push_back({.throughput = throughput.value,
                                  .residence = residence,
                                  .response_p99 = responses.Percentile(0.99),
                                  .sampled = queueing::SampledStatistics{
                                      throughput.half_width, mean.half_width,
                                      responses.Percentile(0.5), responses.Percentile(0.9)}});
      // After hours of thinking, the clock may be too coarse for nanoseconds of service.
      const double tick = events_.now() * std::numeric_limits<double>::epsilon();
      if (std::max(mean.half_width, tick) > kWidestSettledInterval * mean.value ||
          responses.count() < 10 * kBatches)
        solution.converged = false;
    }
    return solution;
  }

  const Network& network_;
  Random random_;
  const Progress& progress_;
  double done_ = 0;
  BatchClock clock_;
  Events events_;
  std::vector<Route> routes_;  // The classes come first, in order.
  std::vector<StationState> stations_;
  std::vector<Centre> centres_;
  std::vector<Events::Ticket> finishes_;  // By centre.
  Pool<Job> jobs_;
  std::vector<ResponseRecorder> responses_;
  std::vector<std::vector<double>> residence_;
};

double StepsOf(const std::vector<Visit>& visits) {
  double steps = 1;
  double rounds = 0;
  for (const Visit& visit : visits) {
    steps += visit.ratio * visit.mean_fork_count();
    rounds = std::max(rounds, visit.ratio);
  }
  return steps + rounds * static_cast<double>(visits.size());
}

// The time that one job's visits take if each meets the slowest rate, and all the preemption.
double SlowestWork(const Network& network, const std::vector<Visit>& visits,
                   const std::vector<queueing::Utilization>& loads) {
  double work = 0;
  for (const Visit& visit : visits) {
    const Station& station = network.stations[visit.station];
    const std::vector<double>& rates =
        station.speeds.empty() ? station.rate_multipliers : station.speeds;
    work += visit.ratio * visit.service / (rates.empty() ? 1 : std::ranges::min(rates)) /
            (1 - loads[visit.station].background);
  }
  return work;
}

// The work for each cycle of the costliest class, with the background work that goes on meanwhile.
double StepsPerCycle(const Network& network) {
  double steps = 0;
  double least_cycle_rate = 0;
  const auto loads = queueing::Utilizations(network, queueing::ArrivalRates(network));
  for (const JobClass& job_class : network.classes) {
    steps = std::max(steps, StepsOf(job_class.visits) + StepsOf(job_class.background));
    const double work = SlowestWork(network, job_class.visits, loads);
    least_cycle_rate += job_class.closed()
                            ? job_class.population / (job_class.think + job_class.population * work)
                            : job_class.arrival_rate;
  }
  for (const queueing::BackgroundLoad& load : network.background) {
    if (load.arrival_rate > 0) steps += StepsOf(load.visits) * load.arrival_rate / least_cycle_rate;
  }
  return steps;
}

}  // namespace

absl::StatusOr<queueing::Solution> Simulate(const Network& network, const Options& options) {
  double centres = 0;
  for (const Station& station : network.stations)
    centres += std::max(station.width, station.servers);
  if (centres > kMostCentres) {
    return absl::InvalidArgumentError(
        "method: over a million centres and servers are too many to simulate; use auto");
  }
  const double steps = StepsPerCycle(network);
  std::int64_t circulating = 0;
  for (const JobClass& job_class : network.classes) circulating += job_class.population;
  const auto affordable = static_cast<std::int64_t>(std::clamp(kDefaultSteps / steps, 1e3, 1e6));
  const std::int64_t cycles = options.cycles.value_or(std::max(affordable, 20 * circulating));
  const std::int64_t warm_up = options.warm_up.value_or(std::max(cycles / 10, 10 * circulating));
  const double all_steps = static_cast<double>(cycles + warm_up) * steps;
  if (all_steps > kMostSteps) {
    return absl::InvalidArgumentError(
        "method: the simulation would take too long; lower `simulation.cycles`, or use auto");
  }
  // The estimate is for the steady state, which a starved class may never reach.
  const double most_events = std::min(100 * all_steps + 1e6, 2 * kMostSteps);
  return Simulator(network, options, warm_up, cycles).Run(most_events);
}

}  // namespace stripewise::simulation
