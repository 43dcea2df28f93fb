#include "advisor/numeric/anderson.h"

#include <algorithm>
#include <eigen3/Eigen/Cholesky>
#include <eigen3/Eigen/Core>

#include "advisor/numeric/vectors.h"

namespace stripewise::numeric {

std::vector<double> Anderson::Next(const std::vector<double>& point,
                                   const std::vector<double>& residual, double damping) {
  constexpr size_t kMostSteps = 5;
  // Keeps the least squares solvable when steps point the same way.
  constexpr double kRidge = 1e-8;
  // Beyond this, the residual is not near enough to linear.
  constexpr double kLongestLeap = 1;
  const Eigen::VectorXd here = ToEigen(residual);
  if (!steps_.empty() && !(here.norm() < ToEigen(steps_.back().residual).norm())) steps_.clear();

  Eigen::VectorXd next = ToEigen(point) + damping * here;
  Eigen::MatrixXd changes(here.size(), std::ssize(steps_));
  Eigen::MatrixXd moves(here.size(), std::ssize(steps_));
  for (Eigen::Index i = 0; i < changes.cols(); ++i) {
    changes.col(i) = here - ToEigen(steps_[i].residual);
    moves.col(i) = next - ToEigen(steps_[i].point) - damping * ToEigen(steps_[i].residual);
  }
  if (!steps_.empty()) {
    Eigen::MatrixXd normal = changes.transpose() * changes;
    normal.diagonal() *= 1 + kRidge;
    const Eigen::VectorXd leap = moves * normal.llt().solve(changes.transpose() * here);
    if (leap.allFinite())
      next -= leap * (kLongestLeap / std::max(leap.cwiseAbs().maxCoeff(), kLongestLeap));
  }
  if (steps_.size() == std::min(kMostSteps, point.size())) steps_.erase(steps_.begin());
  steps_.push_back({point, residual});
  return {next.begin(), next.end()};
}

}  // namespace stripewise::numeric
