#include "advisor/queueing/methods/dense.h"

#include <random>

#include "gtest/gtest.h"

namespace stripewise::queueing {
namespace {

TEST(Dense, AgreesWithEigenBeyondTheSizeThatItLeavesToEigen) {
  constexpr Eigen::Index kSize = kLargestAtOnce + 21;
  std::mt19937 random(1);
  Eigen::MatrixXd system(kSize, kSize);
  for (double& entry : system.reshaped()) entry = std::normal_distribution()(random);
  system.diagonal().setZero();  // So that it must pivot.
  const Eigen::MatrixXd answers = system.topRows(17).transpose();
  const Eigen::MatrixXd targets = Product(system, answers);
  EXPECT_TRUE(targets.isApprox(system.lazyProduct(answers)));
  EXPECT_TRUE(SolveDense(system, targets.col(16)).isApprox(answers.col(16), 1e-8));
}

}  // namespace
}  // namespace stripewise::queueing
