// Eigen's product and solver, in steps between which large ones can be cancelled.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_METHODS_DENSE_H_
#define STRIPEWISE_ADVISOR_QUEUEING_METHODS_DENSE_H_

#include <algorithm>
#include <eigen3/Eigen/Core>
#include <eigen3/Eigen/LU>
#include <utility>

#include "base/interruption.h"

namespace stripewise::queueing {

// Either takes a few milliseconds at this size.
inline constexpr Eigen::Index kLargestAtOnce = 256;

template <class Left, class Right>
Eigen::MatrixXd Product(const Left& left, const Right& right) {
  constexpr Eigen::Index kColumnsAtOnce = 16;
  if (std::max({left.rows(), left.cols(), right.cols()}) <= kLargestAtOnce) return left * right;
  Eigen::MatrixXd product(left.rows(), right.cols());
  for (Eigen::Index first = 0; first < right.cols(); first += kColumnsAtOnce) {
    Checkpoint();
    const Eigen::Index count = std::min(kColumnsAtOnce, right.cols() - first);
    product.middleCols(first, count).noalias() = left * right.middleCols(first, count);
  }
  return product;
}

// Gaussian elimination with partial pivoting, down to a corner that Eigen solves.
inline Eigen::VectorXd SolveDense(Eigen::MatrixXd system, Eigen::VectorXd target) {
  const Eigen::Index size = target.size();
  if (size <= kLargestAtOnce) return system.partialPivLu().solve(target);
  for (Eigen::Index k = 0; k < size - kLargestAtOnce; ++k) {
    Checkpoint();
    Eigen::Index pivot = 0;
    system.col(k).tail(size - k).cwiseAbs().maxCoeff(&pivot);
    system.row(k).swap(system.row(k + pivot));
    std::swap(target[k], target[k + pivot]);
    const Eigen::Index rest = size - k - 1;
    const Eigen::VectorXd factors = system.col(k).tail(rest) / system(k, k);
    system.bottomRightCorner(rest, rest).noalias() -= factors * system.row(k).tail(rest);
    target.tail(rest) -= factors * target[k];
  }
  target.tail(kLargestAtOnce) = SolveDense(system.bottomRightCorner(kLargestAtOnce, kLargestAtOnce),
                                           target.tail(kLargestAtOnce));
  for (Eigen::Index k = size - kLargestAtOnce - 1; k >= 0; --k) {
    const Eigen::Index rest = size - k - 1;
    target[k] = (target[k] - system.row(k).tail(rest).dot(target.tail(rest))) / system(k, k);
  }
  return target;
}

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_METHODS_DENSE_H_
