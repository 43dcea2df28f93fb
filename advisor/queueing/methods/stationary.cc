#include "advisor/queueing/methods/stationary.h"

#include <algorithm>
#include <cmath>
#include <eigen3/Eigen/Core>
#include <eigen3/Eigen/Jacobi>
#include <span>
#include <vector>

#include "base/interruption.h"

namespace stripewise::queueing {
namespace {

using Eigen::Index;
using Eigen::VectorXd;

// On the residual, relative to the distribution.
constexpr double kStationaryTolerance = 1e-13;
// Several steps at once make each costly orthogonalisation count for more.
constexpr int kStepsAtOnce = 4;
constexpr Index kMostBasisVectors = 60;
constexpr Index kLeastBasisVectors = 8;
constexpr Index kMostBasisEntries = Index{1} << 24;

// x - x P^kStepsAtOnce, which is zero at the answer. It sums to zero, so corrections made of such
// vectors keep a distribution's total.
VectorXd Imbalance(const ChainStep& step, const VectorXd& x) {
  VectorXd moved = x;
  for (int i = 0; i < kStepsAtOnce; ++i) step({moved.data(), static_cast<size_t>(moved.size())});
  moved = x - moved;
  moved.array() -= moved.mean();  // If rounding leaked probability, only x = 0 would balance.
  return moved;
}

// The vector of the Krylov space whose own imbalance is nearest to this one.
VectorXd KrylovCorrection(const ChainStep& step, const VectorXd& imbalance, double good_enough) {
  const Index most =
      std::clamp(kMostBasisEntries / imbalance.size(), kLeastBasisVectors, kMostBasisVectors);
  std::vector<VectorXd> basis{imbalance.normalized()};
  std::vector<Eigen::JacobiRotation<double>> rotations(most);
  Eigen::MatrixXd triangle(most + 1, most);
  VectorXd target = VectorXd::Unit(most + 1, 0) * imbalance.norm();
  Index size = 0;
  for (; size < most && std::abs(target[size]) > good_enough; ++size) {
    VectorXd next = Imbalance(step, basis[size]);
    auto column = triangle.col(size);
    for (Index i = 0; i <= size; ++i) {
      Checkpoint();
      column[i] = basis[i].dot(next);
      next -= column[i] * basis[i];
    }
    column[size + 1] = next.norm();
    basis.push_back(next.normalized());
    for (Index i = 0; i <= size; ++i) {
      if (i == size) rotations[i].makeGivens(column[i], column[i + 1]);
      column.applyOnTheLeft(i, i + 1, rotations[i].adjoint());
    }
    target.applyOnTheLeft(size, size + 1, rotations[size].adjoint());
  }
  VectorXd correction = VectorXd::Zero(imbalance.size());
  for (Index i = size - 1; i >= 0; --i) {
    const double weight = target[i] / triangle(i, i);
    target.head(i) -= weight * triangle.col(i).head(i);
    correction += weight * basis[i];
  }
  return correction;
}

}  // namespace

bool FindStationary(const ChainStep& step, double most_steps, std::span<double> distribution) {
  double steps = 0;
  const ChainStep counted = [&](std::span<double> vector) {
    Checkpoint();
    ++steps;
    step(vector);
  };
  Eigen::Map<VectorXd> x(distribution.data(), static_cast<Index>(distribution.size()));
  for (;;) {
    const VectorXd imbalance = Imbalance(counted, x);
    const double good_enough = kStationaryTolerance * x.norm();
    if (imbalance.norm() <= good_enough) return true;
    if (steps >= most_steps) return false;
    const VectorXd correction = KrylovCorrection(counted, imbalance, good_enough / 2);
    if (!correction.allFinite()) return false;
    x -= correction;
  }
}

}  // namespace stripewise::queueing
