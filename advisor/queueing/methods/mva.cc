#include "advisor/queueing/methods/mva.h"

#include <algorithm>
#include <array>
#include <vector>

#include "advisor/queueing/methods/lattice.h"
#include "advisor/queueing/methods/pair.h"
#include "advisor/queueing/methods/queue_model.h"
#include "advisor/queueing/methods/single_class_mva.h"
#include "base/interruption.h"

namespace stripewise::queueing {
namespace {

// The residence lines of the closed classes, by class and then queue.
struct Lines {
  explicit Lines(const QueueModel& model)
      : row(model.contended + model.contended % 2),
        bases(model.closed.size() * row),
        slopes(bases.size()) {
    for (size_t c = 0; c < model.closed.size(); ++c) {
      for (size_t k = 0; k < model.contended; ++k) {
        const Queue& queue = model.queues[k];
        const ResidenceLine line =
            Residence(queue, model.demand(model.closed[c].index, k), {.spare = queue.spare()});
        bases[c * row + k] = line.base;
        slopes[c * row + k] = line.slope;
      }
    }
  }

  size_t row;  // The queues, and an idle one if that makes whole pairs.
  std::vector<double> bases;
  std::vector<double> slopes;
};

// By closed class and then queue: the jobs there when the network has one fewer of that class.
// By the arrival theorem, that is what the class's arrivals find.
using JobsFound = std::vector<double>;

JobsFound FoundByLoneClass(const QueueModel& model, const Lines& lines) {
  JobsFound found(lines.row);
  const double throughput = SolveSingleClass(
      {lines.bases, lines.slopes, model.closed[0].population - 1, model.closed[0].delay}, found);
  for (double& time : found) time *= throughput;
  found.resize(model.contended);
  return found;
}

// A short row whose length the compiler knows stays in registers, which nearly halves the time.
constexpr size_t kAnyRow = 0;

template <size_t kRow>
auto RowOfPairs(size_t row) {
  if constexpr (kRow == kAnyRow) {
    return std::vector<Pair>(row / 2);
  } else {
    return std::array<Pair, kRow / 2>{};
  }
}

template <class Step>
[[gnu::always_inline]] inline void ForEachPair(size_t row, const Step& step) {
#pragma GCC unroll 6
  for (size_t k = 0; k < row; k += 2) step(k);
}

template <size_t kRow>
JobsFound FoundOverLattice(const QueueModel& model, const Lines& lines) {
  const size_t classes = model.closed.size();
  const size_t row = kRow == kAnyRow ? lines.row : kRow;
  const Lattice lattice(model.closed);
  // No point looks back further than the last stride, so a ring of that many is enough.
  const size_t slots = lattice.stride(classes - 1) + 1;
  std::vector<double> ring(slots * row);
  std::vector<int> jobs(classes);
  auto residence = RowOfPairs<kRow>(row);
  auto lengths = RowOfPairs<kRow>(row);

  size_t slot = 0;
  const auto without_one = [&](size_t c) {
    const size_t stride = lattice.stride(c);
    return ring.data() + (slot >= stride ? slot - stride : slot + slots - stride) * row;
  };
  for (size_t point = 1; point < lattice.size(); ++point) {
    lattice.Advance(jobs);
    if (++slot == slots) slot = 0;
    if constexpr (kRow == kAnyRow)
      Checkpoint();
    else
      CheckpointAt(point);
    ForEachPair(row, [&](size_t k) { lengths[k / 2] = Pair{}; });
    // Only the first class needs the point just before, so it goes last.
    for (size_t c = classes; c-- > 0;) {
      if (jobs[c] == 0) continue;
      const double* const found = without_one(c);
      const double* const bases = lines.bases.data() + c * row;
      const double* const slopes = lines.slopes.data() + c * row;
      Pair cycle{model.closed[c].delay, 0};
      ForEachPair(row, [&](size_t k) {
        cycle += residence[k / 2] =
            LoadPair(bases + k) + LoadPair(slopes + k) * LoadPair(found + k);
      });
      const double throughput = jobs[c] / (cycle[0] + cycle[1]);
      ForEachPair(row, [&](size_t k) { lengths[k / 2] += throughput * residence[k / 2]; });
    }
    double* const here = ring.data() + slot * row;
    ForEachPair(row, [&](size_t k) { StorePair(lengths[k / 2], here + k); });
  }

  JobsFound found(classes * model.contended);
  for (size_t c = 0; c < classes; ++c)
    std::copy_n(without_one(c), model.contended, found.data() + c * model.contended);
  return found;
}

JobsFound Found(const QueueModel& model, const Lines& lines) {
  if (model.closed.size() == 1) return FoundByLoneClass(model, lines);
  constexpr std::array kByPairs{
      FoundOverLattice<kAnyRow>, FoundOverLattice<2>,  FoundOverLattice<4>, FoundOverLattice<6>,
      FoundOverLattice<8>,       FoundOverLattice<10>, FoundOverLattice<12>};
  return kByPairs[lines.row / 2 < kByPairs.size() ? lines.row / 2 : 0](model, lines);
}

ClosedState SolveClosed(const QueueModel& model) {
  const Lines lines(model);
  const size_t queues = model.contended;
  ClosedState state{.throughputs = std::vector<double>(model.closed.size()),
                    .jobs = std::vector<double>(queues),
                    .jobs_found = Found(model, lines)};
  for (size_t c = 0; c < model.closed.size(); ++c) {
    const auto residence = [&](size_t k) {
      return lines.bases[c * lines.row + k] +
             lines.slopes[c * lines.row + k] * state.jobs_found[c * queues + k];
    };
    double cycle = model.closed[c].delay;
    for (size_t k = 0; k < queues; ++k) cycle += residence(k);
    state.throughputs[c] = model.closed[c].population / cycle;
    for (size_t k = 0; k < queues; ++k) state.jobs[k] += state.throughputs[c] * residence(k);
  }
  return state;
}

}  // namespace

Solution SolveMva(const Network& network) {
  const QueueModel model(network);
  return SolutionFromClosedState(network, model,
                                 model.closed.empty() ? ClosedState{} : SolveClosed(model));
}

double MvaBytes(const Network& network) {
  int most_jobs = 0;
  for (const JobClass& job_class : network.classes)
    most_jobs = std::max(most_jobs, job_class.population);
  const double slots = LatticePoints(network) / (most_jobs + 1);
  return slots * static_cast<double>((QueueCount(network) + 1) * sizeof(double));
}

double MvaWork(const Network& network) {
  constexpr double kStepsForDivision = 4;
  return LatticeSteps(network) * (static_cast<double>(QueueCount(network)) + kStepsForDivision);
}

}  // namespace stripewise::queueing
