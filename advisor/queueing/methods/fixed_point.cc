#include "advisor/queueing/methods/fixed_point.h"

#include <algorithm>
#include <cmath>
#include <eigen3/Eigen/Core>
#include <eigen3/Eigen/LU>
#include <vector>

#include "advisor/queueing/methods/dense.h"
#include "base/interruption.h"

// The unknowns are each class's cycle rate y = X / N, and each queue's closed jobs Q, spare time g
// and background residual U0 T0. With R = base + slope * (Q + correction - y R), the equations are
//
//   y (Z + sum over k of R) = 1,        Q = sum over c of X R,
//   g + sum over c of X b = spare,      U0 T0 = its fixed part + sum over c of X b T0,
//
// where b is the demand of spawned work. Each is written as the logarithm of a ratio, and solved
// for logarithms (of 1 + Q, as Q may be zero), so that no step can take U0 past 1.

namespace stripewise::queueing {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr int kMostSteps = 1000;
constexpr double kTolerance = 1e-12;
// In the logarithms: about as far as the linearised equations can be trusted.
constexpr double kLongestStep = 1.5;
constexpr double kFirstDamping = 1e-3;
constexpr double kLeastDamping = 1e-15;
constexpr double kMostDamping = 1e3;
// A queue that is still too busy with this share of its spare time left is overloaded.
constexpr double kOverloaded = 1e-20;

// The linearised equations in the changes of the classes' and the queues' unknowns:
//   own * classes + coupling * queues = -imbalance,   queues = drift + response^T * classes.
// The queues' unknowns are log(1 + Q) for all, then log g and log(U0 T0) for each that gets
// spawned work.
struct Linearization {
  Linearization(Index classes, Index unknowns)
      : own(classes),
        imbalance(classes),
        drift(unknowns),
        coupling(classes, unknowns),
        response(classes, unknowns) {}

  // coupling * response^T. When each class keeps to a few queues, as the sites of a distributed
  // system do, skipping the zeros makes it quadratic in the classes, not cubic.
  MatrixXd Feedback() const {
    if (8 * (coupling.array() != 0).count() > coupling.size())
      return Product(coupling, response.transpose());
    MatrixXd transposed = MatrixXd::Zero(own.size(), own.size());
    for (Index u = 0; u < drift.size(); ++u) {
      for (Index c = 0; c < own.size(); ++c) {
        if (coupling(c, u) != 0) transposed.col(c) += coupling(c, u) * response.col(u);
      }
    }
    return transposed.transpose();
  }

  // Eliminates whichever side is larger.
  VectorXd ClassChanges() const {
    const VectorXd target = -imbalance - coupling * drift;
    if (own.size() <= drift.size()) {
      MatrixXd system = Feedback();
      system.diagonal() += own;
      return SolveDense(std::move(system), target);
    }
    const MatrixXd scaled = own.cwiseInverse().asDiagonal() * coupling;
    const VectorXd alone = target.cwiseQuotient(own);
    MatrixXd system = Product(response.transpose(), scaled);
    system.diagonal().array() += 1;
    const VectorXd pushed = response.transpose() * alone;
    return alone - scaled * SolveDense(std::move(system), pushed);
  }

  VectorXd own, imbalance, drift;
  MatrixXd coupling, response;
};

// Keeps steps within a reach, which shrinks when one undoes the last, and sets the damping that
// should make the next step half as long as the reach.
class Pace {
 public:
  explicit Pace(double damping) : damping_(damping) {}

  double damping() const { return damping_; }

  // How much of the proposed step to take.
  double Fraction(const VectorXd& class_changes, const VectorXd& queue_changes) {
    const double length =
        std::max(class_changes.lpNorm<Eigen::Infinity>(), queue_changes.lpNorm<Eigen::Infinity>());
    const bool reversed = last_changes_.size() > 0 && last_changes_.dot(queue_changes) < 0;
    if (!reversed) {
      reach_ = std::min(1.2 * reach_, kLongestStep);
    } else if (length > reach_ / 4) {
      reach_ = std::max(reach_ / 2, kLongestStep / 100);
    }
    last_changes_ = queue_changes;
    damping_ = std::clamp(damping_ * std::clamp(2 * length / reach_, 0.01, 10.0), kLeastDamping,
                          kMostDamping);
    return std::min(1.0, reach_ / length);
  }

 private:
  double damping_;
  double reach_ = kLongestStep;
  VectorXd last_changes_;
};

class Solver {
 public:
  Solver(const QueueModel& model, const ClosedLoad& load)
      : model_(model),
        load_(load),
        classes_(static_cast<Index>(model.closed.size())),
        queues_(static_cast<Index>(model.contended)),
        spare_unknown_(queues_),
        cycles_(classes_),
        linear_(classes_, NumberUnknowns()) {}

  FixedPoint Solve(const FixedPoint* start) {
    point_ = start != nullptr ? *start : FirstGuess();
    Pace pace(start != nullptr ? kLeastDamping : kFirstDamping);
    bool was_close = false;
    for (int step = 0;; ++step) {
      Checkpoint();
      Linearize(pace.damping());
      // One more step after the tolerance is met takes the error down to rounding.
      const bool close = error_ <= kTolerance && linear_.imbalance.allFinite();
      point_.state.converged = close;
      if ((close && was_close) || step == kMostSteps) break;
      was_close = close;

      const VectorXd class_changes = linear_.ClassChanges();
      const VectorXd queue_changes = linear_.drift + linear_.response.transpose() * class_changes;
      if (!class_changes.allFinite() || !queue_changes.allFinite()) break;
      Move(class_changes, queue_changes, pace.Fraction(class_changes, queue_changes));
    }
    for (Index k = 0; k < queues_; ++k) {
      if (AtFloor(k)) point_.state.preemption[k].spare = 0;
    }
    return point_;
  }

 private:
  const Demand& demand(Index c, Index k) const { return model_.demand(model_.closed[c].index, k); }
  const Demand& spawned(Index c, Index k) const {
    return model_.spawned(model_.closed[c].index, k);
  }
  bool GetsSpawnedWork(Index k) const { return spare_unknown_[k] != 0; }
  double Floor(Index k) const { return kOverloaded * model_.queues[k].spare(); }
  bool AtFloor(Index k) const { return point_.state.preemption[k].spare <= Floor(k); }

  Index NumberUnknowns() {
    Index unknowns = queues_;
    for (Index k = 0; k < queues_; ++k) {
      for (Index c = 0; c < classes_ && !GetsSpawnedWork(k); ++c) {
        if (spawned(c, k).residual == 0) continue;
        spare_unknown_[k] = unknowns;
        unknowns += 2;
      }
    }
    return unknowns;
  }

  // A few rounds of substitution from empty queues, which find the right orders of magnitude.
  FixedPoint FirstGuess() const {
    constexpr int kRounds = 4;
    FixedPoint guess{.state = {.throughputs = std::vector<double>(classes_),
                               .jobs = std::vector<double>(queues_),
                               .jobs_found = std::vector<double>(classes_ * queues_)},
                     .cycle_rates = std::vector<double>(classes_),
                     .shares = std::vector<double>(classes_ * queues_)};
    ClosedState& state = guess.state;
    for (Index k = 0; k < queues_; ++k)
      state.preemption.push_back(model_.PreemptionAt(k, state.throughputs));
    std::vector<double> residence(queues_);
    for (int round = 0; round < kRounds; ++round) {
      Checkpoint();
      std::vector<double> jobs(queues_);
      for (Index c = 0; c < classes_; ++c) {
        double cycle = model_.closed[c].delay;
        for (Index k = 0; k < queues_; ++k) {
          residence[k] =
              Residence(model_.queues[k], demand(c, k), state.preemption[k]).At(state.jobs[k]);
          cycle += residence[k];
        }
        guess.cycle_rates[c] = 1 / cycle;
        state.throughputs[c] = load_.populations[c] / cycle;
        for (Index k = 0; k < queues_; ++k) jobs[k] += state.throughputs[c] * residence[k];
      }
      state.jobs = jobs;
      for (Index k = 0; k < queues_; ++k) {
        const double least = state.preemption[k].spare / 2;
        state.preemption[k] = model_.PreemptionAt(k, state.throughputs);
        state.preemption[k].spare = std::max(state.preemption[k].spare, least);
      }
    }
    return guess;
  }

  void Linearize(double damping) {
    error_ = 0;
    for (Index c = 0; c < classes_; ++c) {
      point_.state.throughputs[c] = load_.populations[c] * point_.cycle_rates[c];
      cycles_[c] = linear_.own[c] = model_.closed[c].delay;
    }
    for (Index k = 0; k < queues_; ++k) {
      if (GetsSpawnedWork(k)) LinearizePreemption(k, damping);
      LinearizeJobs(k, damping);
    }
    linear_.own.array() /= cycles_.array();
    linear_.coupling.array().colwise() /= cycles_.array();
    for (Index c = 0; c < classes_; ++c) {
      linear_.imbalance[c] = std::log(point_.cycle_rates[c] * cycles_[c]);
      error_ = std::max(error_, std::abs(linear_.imbalance[c]));
    }
  }

  void LinearizePreemption(Index k, double damping) {
    const std::vector<double>& throughputs = point_.state.throughputs;
    const Preemption& preemption = point_.state.preemption[k];
    double claimed = preemption.spare;
    double residual = model_.queues[k].background.residual;
    for (Index c = 0; c < classes_; ++c) {
      claimed += throughputs[c] * spawned(c, k).centre;
      residual += throughputs[c] * spawned(c, k).residual;
    }
    const double excess = std::log(claimed / model_.queues[k].spare());
    const bool overloaded = AtFloor(k) && excess > 0;
    const double gain = overloaded ? 0 : -1 / (damping + preemption.spare / claimed);
    if (!overloaded) error_ = std::max(error_, std::abs(excess));
    const double residual_excess = std::log(residual / preemption.residual);
    error_ = std::max(error_, std::abs(residual_excess));

    const Index spare = spare_unknown_[k];
    linear_.drift[spare] = gain * excess;
    linear_.drift[spare + 1] = residual_excess / (1 + damping);
    for (Index c = 0; c < classes_; ++c) {
      linear_.response(c, spare) = gain * throughputs[c] * spawned(c, k).centre / claimed;
      linear_.response(c, spare + 1) =
          throughputs[c] * spawned(c, k).residual / residual / (1 + damping);
    }
  }

  // The derivatives of R by log g and log(U0 T0), for a job that finds this many.
  void DifferentiatePreemption(Index c, Index k, ResidenceLine line, double found, double relief) {
    const Demand& open = model_.queues[k].open;
    const auto [spare, residual] = point_.state.preemption[k];
    const double unpreempted = spare + open.centre;
    const double work_found = residual / unpreempted;
    const double by_residual =
        (demand(c, k).visits + line.slope * open.visits) * work_found / unpreempted;
    const double by_spare = -(line.base + by_residual) * spare / unpreempted -
                            line.slope * (open.unloaded + open.visits * work_found) / unpreempted -
                            line.slope * found;
    linear_.coupling(c, spare_unknown_[k]) = by_spare * relief;
    linear_.coupling(c, spare_unknown_[k] + 1) = by_residual * relief;
  }

  void LinearizeJobs(Index k, double damping) {
    ClosedState& state = point_.state;
    double jobs = 0;
    for (Index c = 0; c < classes_; ++c) {
      const Index entry = c * queues_ + k;
      const ResidenceLine line = Residence(model_.queues[k], demand(c, k), state.preemption[k]);
      const double present = std::max(state.jobs[k] + load_.corrections[entry], 0.0);
      // An arrival does not find itself: Schweitzer's Q - Q_c / N_c, with Q_c / N_c = y R.
      const double own_rate = load_.populations[c] > 0 ? point_.cycle_rates[c] : 0;
      const double relief = 1 / (1 + line.slope * own_rate);
      const double residence = line.At(present) * relief;
      const double found = present - own_rate * residence;
      point_.shares[entry] = own_rate * residence;
      state.jobs_found[entry] = std::max(found, 0.0);
      jobs += state.throughputs[c] * residence;
      cycles_[c] += residence;
      linear_.own[c] += residence * relief;
      linear_.coupling(c, k) = line.slope * (1 + state.jobs[k]) * relief;
      linear_.response(c, k) = state.throughputs[c] * residence * relief;
      if (GetsSpawnedWork(k)) DifferentiatePreemption(c, k, line, found, relief);
    }
    const double excess = std::log((1 + jobs) / (1 + state.jobs[k]));
    error_ = std::max(error_, std::abs(excess));

    const Eigen::Map<const VectorXd> throughputs(state.throughputs.data(), classes_);
    linear_.drift[k] = (1 + jobs) * excess;
    if (GetsSpawnedWork(k)) {
      for (const Index unknown : {spare_unknown_[k], spare_unknown_[k] + 1}) {
        const double effect = throughputs.dot(linear_.coupling.col(unknown));
        linear_.drift[k] += effect * linear_.drift[unknown];
        linear_.response.col(k) += effect * linear_.response.col(unknown);
      }
    }
    const double pivot = (1 + jobs) * (1 + damping) - throughputs.dot(linear_.coupling.col(k));
    linear_.drift[k] /= pivot;
    linear_.response.col(k) /= pivot;
  }

  void Move(const VectorXd& class_changes, const VectorXd& queue_changes, double fraction) {
    for (Index c = 0; c < classes_; ++c)
      point_.cycle_rates[c] *= std::exp(fraction * class_changes[c]);
    for (Index k = 0; k < queues_; ++k) {
      double& jobs = point_.state.jobs[k];
      jobs = std::max(jobs + (1 + jobs) * std::expm1(fraction * queue_changes[k]), 0.0);
      if (!GetsSpawnedWork(k)) continue;
      auto& [spare, residual] = point_.state.preemption[k];
      residual *= std::exp(fraction * queue_changes[spare_unknown_[k] + 1]);
      spare = std::clamp(spare * std::exp(fraction * queue_changes[spare_unknown_[k]]), Floor(k),
                         model_.queues[k].spare());
    }
  }

  const QueueModel& model_;
  const ClosedLoad& load_;
  const Index classes_;
  const Index queues_;
  // Where each queue's log g is among the unknowns; zero if it gets no spawned work.
  std::vector<Index> spare_unknown_;
  VectorXd cycles_;
  Linearization linear_;
  FixedPoint point_;
  double error_ = 0;
};

}  // namespace

ClosedLoad FullLoad(const QueueModel& model) {
  ClosedLoad load{.corrections = std::vector<double>(model.closed.size() * model.contended)};
  for (const ClosedClass& job_class : model.closed)
    load.populations.push_back(job_class.population);
  return load;
}

FixedPoint SolveFixedPoint(const QueueModel& model, const ClosedLoad& load,
                           const FixedPoint* start) {
  if (model.contended > 0) return Solver(model, load).Solve(start);
  FixedPoint point;
  for (size_t c = 0; c < model.closed.size(); ++c) {
    point.cycle_rates.push_back(1 / model.closed[c].delay);
    point.state.throughputs.push_back(load.populations[c] / model.closed[c].delay);
  }
  return point;
}

}  // namespace stripewise::queueing
