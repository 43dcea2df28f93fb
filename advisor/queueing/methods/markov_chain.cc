#include "advisor/queueing/methods/markov_chain.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "advisor/queueing/methods/stationary.h"
#include "advisor/queueing/order_statistics.h"
#include "advisor/queueing/traits.h"
#include "base/interruption.h"

// A state is the centres' queue lengths in ascending order, and its rank is its place when states
// are sorted by their longest queue, then their next longest, and so on. Finishing a subtask
// always lowers the rank, so one pass down the ranks carries a distribution exactly from one
// arrival to the next. Only that much smaller chain of arrivals is solved by iteration. Time is in
// mean service times.

namespace stripewise::queueing {
namespace {

// States visited over all passes: some tens of seconds.
constexpr double kMostStateVisits = 2e9;
constexpr double kMostPasses = 1e5;

// Centres with one queue length.
struct Run {
  int length;
  int centres;
};

class Chain {
 public:
  Chain(int width, int population, double think)
      : width_(width), population_(population), think_(think) {
    CountStates();
    // Without think time a job returns at once, so no more than one is ever away.
    const int fewest_jobs = think == 0 ? population - 1 : 0;
    first_rank_ = StatesBelow(width, fewest_jobs);
    flow_.resize(StatesBelow(width, population + 1) - first_rank_);
    states_.reserve(flow_.size());
    std::vector<Run> runs{{fewest_jobs, 1}};
    AddIdle(width - 1, runs);
    while (states_.size() < flow_.size()) {
      CheckpointAt(states_.size());
      AddState(runs);
      Advance(runs);
    }
  }

  size_t size() const { return flow_.size(); }

  // Over the states that an arrival can find: all queues as long as the fluid limit has them.
  std::vector<double> FirstGuess() const {
    std::vector<double> found(after_arrival_.size());
    const int jobs = static_cast<int>(std::clamp(population_ - think_, 0.0, population_ - 1.0));
    found[StatesBelow(width_, jobs + 1) - 1 - first_rank_] = 1;
    return found;
  }

  // Turns what one arrival finds into what the next does, and returns the time that all jobs spend
  // at the station in between: by Little's law, the response time.
  double Pass(std::span<double> found) {
    std::ranges::fill(flow_, 0);
    for (size_t s = 0; s < found.size(); ++s) flow_[after_arrival_[s]] = found[s];
    double job_time = 0;
    const Completion* completion = completions_.data() + completions_.size();
    for (size_t s = states_.size(); s-- > 0;) {
      CheckpointAt(s);
      const State& state = states_[s];
      const double time = flow_[s] * state.holding_time;
      job_time += time * state.jobs;
      if (s < found.size()) found[s] = flow_[s] * arrival_chances_[s];
      for (int i = 0; i < state.completions; ++i) {
        --completion;
        flow_[completion->target] += time * completion->centres;
      }
    }
    return job_time;
  }

 private:
  struct State {
    double holding_time;
    int jobs;
    int completions;
  };
  struct Completion {
    std::uint32_t target;
    int centres;
  };

  // The ways for this many centres all to have queues shorter than `length`.
  size_t StatesBelow(int centres, int length) const {
    return counts_[static_cast<size_t>(length) * (width_ + 1) + centres];
  }

  void CountStates() {
    const size_t row = width_ + 1;
    counts_.resize(row * (population_ + 2));
    for (size_t i = row; i < counts_.size(); ++i)
      counts_[i] = i % row == 0 ? 1 : counts_[i - 1] + counts_[i - row];
  }

  // Runs are kept longest first.
  static void AddIdle(int centres, std::vector<Run>& runs) {
    if (centres == 0) return;
    if (runs.back().length != 0) runs.push_back({0, 0});
    runs.back().centres += centres;
  }

  // To the next rank: one of the shortest queues grows, and the rest of them empty.
  static void Advance(std::vector<Run>& runs) {
    const Run shortest = runs.back();
    runs.pop_back();
    if (runs.empty() || runs.back().length != shortest.length + 1)
      runs.push_back({shortest.length + 1, 0});
    ++runs.back().centres;
    AddIdle(shortest.centres - 1, runs);
  }

  // The rank is the sum over centres i = 1, 2, ... of StatesBelow(i, length of i).
  size_t RankAfterArrival(std::span<const Run> runs) const {
    size_t rank = 0;
    int last = width_;
    for (const Run& run : runs) {
      rank += StatesBelow(last, run.length + 2) - StatesBelow(last - run.centres, run.length + 2);
      last -= run.centres;
    }
    return rank;
  }

  void AddState(std::span<const Run> runs) {
    State state{.holding_time = 0, .jobs = runs.front().length, .completions = 0};
    const int thinking = population_ - state.jobs;
    int busy = 0;
    if (thinking == 0 || think_ > 0) {
      for (const Run& run : runs) {
        if (run.length == 0) break;
        busy += run.centres;
        const size_t target = states_.size() - StatesBelow(width_ - busy, run.length);
        completions_.push_back({static_cast<std::uint32_t>(target), run.centres});
        ++state.completions;
      }
      state.holding_time = thinking == 0 ? 1.0 / busy : think_ / (busy * think_ + thinking);
    }
    states_.push_back(state);
    if (thinking == 0) return;
    arrival_chances_.push_back(thinking / (busy * think_ + thinking));
    after_arrival_.push_back(static_cast<std::uint32_t>(RankAfterArrival(runs) - first_rank_));
  }

  int width_;
  int population_;
  double think_;
  std::vector<size_t> counts_;
  size_t first_rank_ = 0;
  std::vector<State> states_;
  std::vector<Completion> completions_;
  // For the leading states, in which some job is thinking.
  std::vector<double> arrival_chances_;
  std::vector<std::uint32_t> after_arrival_;
  std::vector<double> flow_;
};

struct Response {
  double time;
  bool converged;
};

Response SolveChain(int width, int population, double think) {
  // Varki's corollary 2.1 is exact here, where the chain is a long and slow random walk.
  if (width == 2 && think == 0) return {Harmonic(2) + population - 1, true};
  Chain chain(width, population, think);
  std::vector<double> found = chain.FirstGuess();
  const double most_passes =
      std::min(kMostPasses, kMostStateVisits / static_cast<double>(chain.size()));
  const bool converged =
      FindStationary([&](std::span<double> vector) { chain.Pass(vector); }, most_passes, found);
  double total = 0;
  for (double& chance : found) total += chance = std::max(chance, 0.0);
  return {chain.Pass(found) / total, converged};
}

}  // namespace

Solution SolveMarkovChain(const Network& network) {
  const JobClass& job_class = network.classes[0];
  const Visit& visit = *StandAloneFork(network);
  const Response response = SolveChain(network.stations[visit.station].width, job_class.population,
                                       job_class.think / visit.service);
  ClassState state{.residence = std::vector<double>(network.stations.size())};
  state.residence[visit.station] = response.time * visit.service;
  state.throughput = job_class.population / (job_class.think + state.response());
  return {.classes = {state}, .converged = response.converged};
}

double MarkovChainStates(const Network& network) {
  const JobClass& job_class = network.classes[0];
  const int width = network.stations[StandAloneFork(network)->station].width;
  // Without think time the longest queue always holds every job.
  const int free_centres = job_class.think == 0 ? width - 1 : width;
  const double larger = std::max(free_centres, job_class.population);
  double states = 1;  // The binomial coefficient (free_centres + population, population).
  for (int i = 1; i <= std::min(free_centres, job_class.population) && std::isfinite(states); ++i)
    states = states * (larger + i) / i;
  return states;
}

}  // namespace stripewise::queueing
