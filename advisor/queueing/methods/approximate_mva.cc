#include "advisor/queueing/methods/approximate_mva.h"

#include <algorithm>
#include <vector>

#include "advisor/queueing/methods/fixed_point.h"
#include "advisor/queueing/methods/queue_model.h"

namespace stripewise::queueing {
namespace {

// Chandy and Neuse's number.
constexpr int kLinearizerRounds = 3;

// Linearizer's corrections to the jobs that each class c finds at each queue k:
// the sum over r of (n - e_c)_r (F_rk(N - e_c) - F_rk(N)), where F is a class's share of its jobs.
class Corrections {
 public:
  Corrections(const QueueModel& model, const FixedPoint& full, const std::vector<FixedPoint>& fewer)
      : queues_(model.contended), at_full_(full.shares.size()) {
    for (size_t c = 0; c < fewer.size(); ++c) {
      std::vector<double>& shifts = shifts_.emplace_back(fewer[c].shares);
      for (size_t r = 0; r < fewer.size(); ++r) {
        const int others = model.closed[r].population - (r == c ? 1 : 0);
        for (size_t k = 0; k < queues_; ++k) {
          shifts[r * queues_ + k] -= full.shares[r * queues_ + k];
          at_full_[c * queues_ + k] += others * shifts[r * queues_ + k];
        }
      }
    }
  }

  const std::vector<double>& AtFullPopulation() const { return at_full_; }

  std::vector<double> WithoutOneOf(size_t removed) const {
    std::vector<double> corrections = at_full_;
    for (size_t c = 0; c < shifts_.size(); ++c) {
      for (size_t k = 0; k < queues_; ++k)
        corrections[c * queues_ + k] -= shifts_[c][removed * queues_ + k];
    }
    return corrections;
  }

 private:
  size_t queues_;
  std::vector<double> at_full_;
  std::vector<std::vector<double>> shifts_;
};

}  // namespace

Solution SolveSchweitzer(const Network& network) {
  const QueueModel model(network);
  return SolutionFromClosedState(network, model, SolveFixedPoint(model, FullLoad(model)).state);
}

Solution SolveLinearizer(const Network& network) {
  const QueueModel model(network);
  ClosedLoad load = FullLoad(model);
  FixedPoint full = SolveFixedPoint(model, load);
  std::vector<FixedPoint> fewer(model.closed.size(), full);
  Corrections corrections(model, full, fewer);  // All zero.
  bool converged = full.state.converged;
  for (int round = 0; round < kLinearizerRounds; ++round) {
    for (size_t c = 0; c < fewer.size(); ++c) {
      ClosedLoad reduced{load.populations, corrections.WithoutOneOf(c)};
      --reduced.populations[c];
      fewer[c] = SolveFixedPoint(model, reduced, &fewer[c]);
      converged &= fewer[c].state.converged;
    }
    corrections = Corrections(model, full, fewer);
    load.corrections = corrections.AtFullPopulation();
    full = SolveFixedPoint(model, load, &full);
    converged &= full.state.converged;
  }
  full.state.converged = converged;
  return SolutionFromClosedState(network, model, full.state);
}

double LinearizerWork(const Network& network) {
  constexpr double kNewtonSteps = 5;
  // Linearising one class at one queue costs this many steps of the matrix product.
  constexpr double kStepsToLinearize = 40;
  const auto classes =
      static_cast<double>(std::ranges::count_if(network.classes, &JobClass::closed));
  const auto queues = static_cast<double>(QueueCount(network));
  const double newton_step = classes * queues * (std::min(classes, queues) + kStepsToLinearize);
  return kLinearizerRounds * (classes + 1) * kNewtonSteps * newton_step;
}

}  // namespace stripewise::queueing
