#include "advisor/queueing/methods/mva.h"

#include <algorithm>
#include <vector>

#include "advisor/queueing/methods/lattice.h"
#include "advisor/queueing/methods/queue_model.h"

namespace stripewise::queueing {
namespace {

// The residence lines of the closed classes, by class and then queue.
struct Lines {
  explicit Lines(const QueueModel& model) {
    bases.reserve(model.closed.size() * model.contended);
    slopes.reserve(bases.capacity());
    for (const ClosedClass& job_class : model.closed) {
      for (size_t k = 0; k < model.contended; ++k) {
        const Queue& queue = model.queues[k];
        const ResidenceLine line =
            Residence(queue, model.demand(job_class.index, k), {.spare = queue.spare()});
        bases.push_back(line.base);
        slopes.push_back(line.slope);
      }
    }
  }

  std::vector<double> bases;
  std::vector<double> slopes;
};

ClosedState SolveClosed(const QueueModel& model) {
  const size_t classes = model.closed.size();
  const size_t queues = model.contended;
  const Lines lines(model);
  const Lattice lattice(model.closed);
  // No point looks back further than the last stride, so a ring of that many is enough.
  const size_t slots = lattice.stride(classes - 1) + 1;
  std::vector<double> ring(slots * queues);
  std::vector<double> residence(queues);
  std::vector<int> jobs(classes);
  ClosedState state{.throughputs = std::vector<double>(classes)};

  size_t slot = 0;
  const auto without_one = [&](size_t c) {
    const size_t stride = lattice.stride(c);
    return ring.data() + (slot >= stride ? slot - stride : slot + slots - stride) * queues;
  };
  for (size_t point = 1; point < lattice.size(); ++point) {
    lattice.Advance(jobs);
    if (++slot == slots) slot = 0;
    double* const lengths = ring.data() + slot * queues;
    bool first = true;
    for (size_t c = 0; c < classes; ++c) {
      if (jobs[c] == 0) continue;
      const double* const found = without_one(c);  // The arrival theorem.
      const double* const bases = lines.bases.data() + c * queues;
      const double* const slopes = lines.slopes.data() + c * queues;
      double cycle = model.closed[c].delay;
      for (size_t k = 0; k < queues; ++k) {
        residence[k] = bases[k] + slopes[k] * found[k];
        cycle += residence[k];
      }
      const double throughput = jobs[c] / cycle;
      for (size_t k = 0; k < queues; ++k)
        lengths[k] = first ? throughput * residence[k] : lengths[k] + throughput * residence[k];
      state.throughputs[c] = throughput;
      first = false;
    }
  }

  state.jobs.assign(ring.data() + slot * queues, ring.data() + (slot + 1) * queues);
  state.jobs_found.resize(classes * queues);
  for (size_t c = 0; c < classes; ++c)
    std::copy_n(without_one(c), queues, state.jobs_found.data() + c * queues);
  return state;
}

}  // namespace

Solution SolveMva(const Network& network) {
  const QueueModel model(network);
  return SolutionFromClosedState(network, model,
                                 model.closed.empty() ? ClosedState{} : SolveClosed(model));
}

double MvaWork(const Network& network) {
  constexpr double kStepsForDivision = 4;
  return LatticeSteps(network) * (static_cast<double>(QueueCount(network)) + kStepsForDivision);
}

}  // namespace stripewise::queueing
