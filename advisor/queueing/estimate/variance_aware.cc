#include "advisor/queueing/estimate/variance_aware.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "advisor/queueing/demands.h"
#include "advisor/queueing/estimate/station_estimate.h"
#include "base/interruption.h"

namespace stripewise::queueing {
namespace {

constexpr int kMostBackgroundRounds = 200;
// More than rounding can take away, and less than any stable network starts with.
constexpr double kLeastRoom = 1e-13;

// One class at one station.
struct Stop {
  int job_class;
  int station;
  Traffic traffic;  // For one cycle a second.
  StationEstimate estimate;
  int upstream = -1;  // The busiest stop before this one, if not negative.
  std::vector<double> found_work{};
  double residence = 0;
  double closure = 0;
  std::array<double, 2> rhythm{};
};

// The state of a station that every class's arrivals start from.
struct StationState {
  Traffic traffic;
  double open_work =
      0;  // The utilization at speed 1 that does not wait its turn in a closed class.
  std::vector<double>
      queued_work{};  // For each lane: the sum over closed classes of U x found work.
};

// Where a longer queue is slower, the load can pass the steady rate, and a wait of either sign then
// feeds on itself. No more than all the jobs can be ahead, each at the slowest rate.
double WithinReason(double wait, const Station& station, const CentreLoad& load, int jobs) {
  if (station.rate_multipliers.empty() || load.first <= station.rate_multipliers.back())
    return wait;
  const double longest =
      jobs * load.second / load.first / std::ranges::min(station.rate_multipliers);
  return std::clamp(wait, -longest, longest);
}

class Estimator {
 public:
  Estimator(const Network& network, const EstimateConstants& constants)
      : network_(network), constants_(constants), first_stop_{0} {
    for (const Station& station : network.stations) lanes_.emplace_back(station);
    std::vector<double> typical_rates;
    for (const JobClass& job_class : network.classes) {
      double cycle = job_class.think;
      for (const Visit& visit : job_class.visits)
        cycle += visit.ratio * visit.service +
                 job_class.population * CentreDemand(network.stations[visit.station], visit);
      typical_rates.push_back(job_class.closed() ? job_class.population / cycle
                                                 : job_class.arrival_rate);
      population_ += job_class.population;
    }
    const std::vector<Traffic> mix = TotalTraffic(network, typical_rates);
    for (size_t c = 0; c < network.classes.size(); ++c) AddStops(static_cast<int>(c), mix);
    stops_at_.resize(network.stations.size());
    for (size_t i = 0; i < stops_.size(); ++i)
      stops_at_[stops_[i].station].push_back(static_cast<int>(i));
  }

  // With the background work that the classes would spawn at `spawning_rates`.
  Solution Solve(std::span<const double> spawning_rates) {
    background_ = BackgroundTraffic(network_, spawning_rates);
    rates_ = ArrivalRates(network_);
    states_.assign(network_.stations.size(), {});
    for (Stop& stop : stops_) stop.found_work.assign(lanes_[stop.station].speeds.size(), 0);
    for (int jobs = 1; jobs <= population_; ++jobs) AddJob(jobs);

    SumStations();
    Solution solution;
    for (size_t c = 0; c < network_.classes.size(); ++c) {
      ClassState& state = solution.classes.emplace_back(ClassState{
          .throughput = rates_[c], .residence = std::vector<double>(network_.stations.size())});
      for (Stop& stop : StopsOf(c)) {
        if (!network_.classes[c].closed()) Arrive(stop, 1, 1, population_);
        state.residence[stop.station] = stop.residence;
      }
    }
    return solution;
  }

 private:
  std::span<Stop> StopsOf(size_t job_class) {
    return {stops_.begin() + first_stop_[job_class], stops_.begin() + first_stop_[job_class + 1]};
  }

  // The rate at which a station's slowest centre clears a long queue.
  double Capacity(int station) const {
    const Station& described = network_.stations[station];
    return lanes_[station].speeds[0] * described.Rate(described.steady_from());
  }

  void AddStops(int job_class, const std::vector<Traffic>& mix) {
    const JobClass& described = network_.classes[job_class];
    const std::vector<Traffic> traffic = TrafficOf(network_, described.visits);
    std::map<int, size_t> stop_at;
    for (const Visit& visit : described.visits) {
      const int k = visit.station;
      const auto [found, is_new] = stop_at.try_emplace(k, stops_.size());
      if (is_new)
        stops_.push_back({job_class, k, traffic[k],
                          StationEstimate(network_.stations[k], lanes_[k], mix[k], constants_)});
      stops_[found->second].estimate.AddVisit(visit);
    }
    const int first = first_stop_.back();
    const int end = static_cast<int>(stops_.size());
    first_stop_.push_back(end);
    const auto load = [&](int stop) {
      return stop < 0 ? 0 : mix[stops_[stop].station].centre.first / Capacity(stops_[stop].station);
    };
    if (described.closed()) SetRhythm(job_class);
    int busiest = -1;
    int second = -1;
    for (int stop = first; stop < end; ++stop) {
      stops_[stop].upstream = busiest;
      if (load(stop) > load(busiest)) {
        second = std::exchange(busiest, stop);
      } else if (load(stop) > load(second)) {
        second = stop;
      }
    }
    if (!described.closed()) return;
    // A closed class comes round again, so the stops after one are also before it.
    for (int stop = first; stop < end; ++stop)
      stops_[stop].upstream = stop == busiest ? second : busiest;
  }

  // A job that comes back after a regular time tends to find the one ahead just gone. Each term is
  // zero if every queue of the cycle is exponential and nobody forks.
  void SetRhythm(int job_class) {
    const auto irregularity = [](const Stop& stop) {
      if (stop.traffic.centre.first == 0) return 0.0;
      const double squared_cv =
          stop.traffic.centre.squared_cv() / std::pow(stop.traffic.typical_fork_count(), 0.5);
      return (squared_cv - 1) / (squared_cv + 1);
    };
    const auto queueing_time = [](const Stop& stop) {
      return stop.traffic.centre.first > 0 ? stop.estimate.unloaded() : 0;
    };
    // A visit that only some cycles make breaks the rhythm, however regular its service.
    const auto skipped_time = [&](const Stop& stop) {
      return queueing_time(stop) * std::max(1 - stop.traffic.whole.rate, 0.0);
    };
    double cycle = network_.classes[job_class].think;
    double queueing = 0;
    double irregular = 0;
    double skipped = 0;
    for (const Stop& stop : StopsOf(job_class)) {
      cycle += stop.estimate.unloaded();
      queueing += queueing_time(stop);
      irregular += queueing_time(stop) * irregularity(stop);
      skipped += skipped_time(stop);
    }
    for (Stop& stop : StopsOf(job_class)) {
      const double own = irregularity(stop);
      const double rest = (irregular - queueing_time(stop) * own) / cycle;
      const double rest_share = (queueing - queueing_time(stop)) / cycle;
      const double reach = stop.traffic.centre.first > 0
                               ? stop.traffic.centre.rate / std::max(stop.traffic.whole.rate, 1.0)
                               : 0;
      const double rest_skipped = (skipped - skipped_time(stop)) / cycle;
      const std::array terms{own * rest_skipped,
                             rest * rest_skipped,
                             own * own * rest_skipped,
                             rest,
                             own * rest_share,
                             own * rest,
                             own * own * rest_share,
                             own * rest * rest,
                             own * rest_share * rest_share};
      const double* fitted = constants_.rhythm.data();
      for (double& rhythm : stop.rhythm) {
        for (const double term : terms) {
          rhythm += term * reach * (fitted[0] + fitted[1] * reach);
          fitted += 2;
        }
      }
    }
  }

  void SumStations() {
    for (size_t k = 0; k < states_.size(); ++k) {
      states_[k].traffic = background_[k];
      states_[k].open_work = background_[k].centre.first;
      states_[k].queued_work.assign(lanes_[k].speeds.size(), 0);
    }
    for (const Stop& stop : stops_) {
      StationState& state = states_[stop.station];
      const double work = rates_[stop.job_class] * stop.traffic.centre.first;
      state.traffic.Add(stop.traffic, rates_[stop.job_class]);
      if (!network_.classes[stop.job_class].closed()) {
        state.open_work += work;
        continue;
      }
      for (size_t lane = 0; lane < stop.found_work.size(); ++lane)
        state.queued_work[lane] += work * stop.found_work[lane];
    }
  }

  // A busy queue passes on the regularity of its service. That shortens a later queue only if the
  // later one empties at least as often, and only as far as jobs go straight from one to the other.
  double ArrivalSquaredCv(const Stop& stop) const {
    if (stop.upstream < 0) return 1;
    const Stop& before = stops_[stop.upstream];
    const Traffic& there = states_[before.station].traffic;
    const Traffic& here = states_[stop.station].traffic;
    const double rate = rates_[stop.job_class];
    if (rate == 0) return 1;
    const double busy_there = std::min(there.centre.first / Capacity(before.station), 1.0);
    const double idle_here = std::max(1 - here.centre.first / Capacity(stop.station), 1e-9);
    const double shared = rate * std::min({stop.traffic.whole.rate, before.traffic.whole.rate,
                                           stop.traffic.whole.rate * before.traffic.whole.rate});
    const double direct = shared * shared / (there.whole.rate * here.whole.rate);
    const auto& fitted = constants_.upstream;
    const double lag = std::exp(fitted[0]) * (1 - busy_there) / idle_here;
    double weight = direct * std::pow(busy_there, 2 * std::exp(fitted[3])) / (1 + lag);
    const JobClass& job_class = network_.classes[stop.job_class];
    if (job_class.closed()) weight /= 1 + std::exp(fitted[4]) / population_;
    if (&before > &stop)
      weight /= 1 + std::exp(fitted[1]) * job_class.think /
                        (before.residence + before.estimate.unloaded());
    const Station& station = network_.stations[before.station];
    const double regularity =
        (there.centre.squared_cv() - 1) / std::sqrt(station.width * station.steady_from());
    return 1 + weight * regularity / (1 + std::exp(fitted[2]) * std::max(regularity, 0.0) / 4);
  }

  // The last step's traffic is scaled by `others` for the other closed classes, and by `own` for
  // the arriving job's.
  void Arrive(Stop& stop, double others, double own, int jobs) {
    const Station& station = network_.stations[stop.station];
    const StationState& state = states_[stop.station];
    const double own_rate =
        network_.classes[stop.job_class].closed() ? rates_[stop.job_class] * (own - others) : 0;
    Arrival arrival{.traffic = state.traffic,
                    .background = background_[stop.station].centre,
                    .found_work = stop.found_work,
                    .jobs = std::max<double>(jobs, 1)};
    if (others != 1 || own != 1) arrival.traffic = SeenTraffic(stop, others, own_rate);
    const CentreLoad& seen = arrival.traffic.centre;
    if (seen.first > 0) {
      const double steady_rate = station.Rate(station.steady_from());
      for (size_t lane = 0; lane < stop.found_work.size(); ++lane) {
        const double speed = lanes_[stop.station].speeds[lane];
        const double in_service = station.load_dependent() ? LoadDependentResidual(station, seen)
                                                           : seen.second / (2 * speed * speed);
        const double queued = others * state.queued_work[lane] +
                              own_rate * stop.traffic.centre.first * stop.found_work[lane];
        const double waiting = WithinReason(queued / (speed * steady_rate), station, seen, jobs);
        stop.found_work[lane] =
            (in_service + waiting) / (1 - state.open_work / (speed * steady_rate));
      }
      arrival.squared_cv = ArrivalSquaredCv(stop);
      const double closed_share = std::max(1 - state.open_work / seen.first, 0.0);
      arrival.closure = stop.closure * closed_share;
      const double few = 2 / arrival.jobs;
      arrival.rhythm = closed_share * few * (stop.rhythm[0] + stop.rhythm[1] * few);
    }
    stop.residence = stop.estimate.Residence(arrival);
  }

  Traffic SeenTraffic(const Stop& stop, double others, double own_rate) const {
    Traffic seen = background_[stop.station];
    for (const int index : stops_at_[stop.station]) {
      const Stop& other = stops_[index];
      const double rate =
          rates_[other.job_class] * (network_.classes[other.job_class].closed() ? others : 1);
      seen.Add(other.traffic, std::max(&other == &stop ? rate + own_rate : rate, 0.0));
    }
    return seen;
  }

  // Each closed class gains its share of one job.
  void AddJob(int jobs) {
    Checkpoint();
    SumStations();
    next_rates_ = rates_;
    for (size_t c = 0; c < network_.classes.size(); ++c) {
      const JobClass& job_class = network_.classes[c];
      if (!job_class.closed()) continue;
      const double share = static_cast<double>(job_class.population) / population_;
      const double before = std::max(jobs - 1, 1);
      // With one closed class the last step is exactly what an arriving job sees.
      const double others = share == 1 ? 1 : jobs / before;
      const double own = share == 1 ? 1 : std::max(jobs - 1 / share, 0.0) / before;
      double cycle = job_class.think;
      for (Stop& stop : StopsOf(c)) {
        Arrive(stop, others, own, jobs);
        cycle += stop.residence;
      }
      next_rates_[c] = share * jobs / cycle;
      if (share == 1 && !can_thrash_ && next_rates_[c] < rates_[c]) HoldRate(c, jobs, cycle);
    }
    rates_.swap(next_rates_);
    LimitToCapacity(jobs);
    for (size_t c = 0; c < network_.classes.size(); ++c) SetClosure(c);
  }

  // One more job never lowers a lone class's throughput, though the waits' estimates may say so.
  void HoldRate(size_t job_class, int jobs, double cycle) {
    const double think = network_.classes[job_class].think;
    for (Stop& stop : StopsOf(job_class))
      stop.residence *= (jobs / rates_[job_class] - think) / (cycle - think);
    next_rates_[job_class] = rates_[job_class];
  }

  // Regular service can carry the recursion past a station's capacity. The excess then waits there.
  void LimitToCapacity(int jobs) {
    for (size_t k = 0; k < states_.size(); ++k) {
      const auto closed = [&](int stop) {
        return network_.classes[stops_[stop].job_class].closed();
      };
      double work = 0;
      for (const int stop : stops_at_[k])
        work +=
            closed(stop) ? rates_[stops_[stop].job_class] * stops_[stop].traffic.centre.first : 0;
      const double room =
          network_.stations[k].top_rate() * lanes_[k].speeds[0] - states_[k].open_work;
      if (work == 0 || work <= room) continue;
      for (const int index : stops_at_[k]) {
        if (!closed(index)) continue;
        Stop& stop = stops_[index];
        const double circulating =
            static_cast<double>(network_.classes[stop.job_class].population) * jobs / population_;
        stop.residence += circulating / rates_[stop.job_class] * (work / room - 1);
        rates_[stop.job_class] *= room / work;
      }
    }
  }

  void SetClosure(size_t job_class) {
    if (!network_.classes[job_class].closed()) return;
    double total = think_weight_ * network_.classes[job_class].think;
    for (Stop& stop : StopsOf(job_class)) {
      stop.closure = std::max(stop.residence - stop.estimate.unloaded(), 0.0) +
                     service_weight_ * stop.estimate.unloaded();
      total += stop.traffic.centre.first > 0 ? stop.closure : think_weight_ * stop.residence;
    }
    for (Stop& stop : StopsOf(job_class)) stop.closure /= total;
  }

  const Network& network_;
  const EstimateConstants& constants_;
  const double think_weight_ = std::exp(constants_.share[0]);
  const double service_weight_ = std::exp(constants_.share[1]);
  const bool can_thrash_ = std::ranges::any_of(network_.stations, [](const Station& station) {
    return !std::ranges::is_sorted(station.rate_multipliers);
  });
  int population_ = 0;
  std::vector<Lanes> lanes_;
  std::vector<Stop> stops_;  // By class.
  std::vector<int> first_stop_;
  std::vector<std::vector<int>> stops_at_;
  std::vector<Traffic> background_;
  std::vector<StationState> states_;
  std::vector<double> rates_;
  std::vector<double> next_rates_;
};

bool ClosedClassSpawns(const Network& network) {
  return std::ranges::any_of(network.classes, [](const JobClass& job_class) {
    return job_class.closed() && !job_class.background.empty();
  });
}

// Whether the stations that the classes visit have room left beside the open and background work.
bool LeavesRoom(const Network& network, std::span<const double> spawning_rates) {
  const std::vector<Utilization> open = Utilizations(network, ArrivalRates(network));
  const std::vector<Utilization> all = Utilizations(network, spawning_rates);
  return std::ranges::all_of(network.classes, [&](const JobClass& job_class) {
    return std::ranges::all_of(job_class.visits, [&](const Visit& visit) {
      return open[visit.station].foreground + all[visit.station].background < 1 - kLeastRoom;
    });
  });
}

}  // namespace

Solution SolveVarianceAware(const Network& network, const EstimateConstants& constants) {
  Estimator estimator(network, constants);
  std::vector<double> spawning = ArrivalRates(network);
  Solution solution = estimator.Solve(spawning);
  if (!ClosedClassSpawns(network)) return solution;

  // More background work means less throughput to spawn it, so a plain iteration overshoots. Each
  // class shortens its step when it turns back.
  std::vector<double> steps(spawning.size(), 0.5);
  std::vector<double> last_gaps(spawning.size());
  for (int round = 0; round < kMostBackgroundRounds; ++round) {
    double widest = 0;
    std::vector<double> next = spawning;
    for (size_t c = 0; c < spawning.size(); ++c) {
      const double gap = solution.classes[c].throughput - spawning[c];
      if (gap == 0) continue;
      steps[c] = gap * last_gaps[c] < 0 ? steps[c] / 2 : std::min(steps[c] * 1.1, 1.0);
      last_gaps[c] = gap;
      next[c] += steps[c] * gap;
      widest = std::max(widest, std::abs(gap) / solution.classes[c].throughput);
    }
    if (widest < 1e-9) return solution;
    while (!LeavesRoom(network, next)) {
      for (size_t c = 0; c < next.size(); ++c)
        next[c] = std::lerp(spawning[c], next[c], 0.5 - 1e-3);
    }
    spawning = next;
    solution = estimator.Solve(spawning);
  }
  solution.converged = false;
  return solution;
}

double VarianceAwareWork(const Network& network) {
  double jobs = 1;
  double per_step = 0;
  for (const JobClass& job_class : network.classes) {
    jobs += job_class.population;
    for (const Visit& visit : job_class.visits) {
      const Station& station = network.stations[visit.station];
      const double unequal =
          station.speeds.empty() ? 0 : station.width * (1 + visit.mean_fork_count() / 30);
      per_step += static_cast<double>(visit.forks.size()) * (1 + unequal) +
                  static_cast<double>(station.steady_from() + network.classes.size()) / 10;
    }
  }
  return jobs * per_step * (ClosedClassSpawns(network) ? 40 : 1);
}

}  // namespace stripewise::queueing
