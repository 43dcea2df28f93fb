#include "advisor/numeric/linear_fit.h"

#include <algorithm>
#include <cmath>
#include <eigen3/Eigen/Cholesky>
#include <eigen3/Eigen/Core>
#include <numeric>

#include "advisor/numeric/quiet_math.h"
#include "base/interruption.h"
#include "boost/math/distributions/students_t.hpp"

namespace stripewise::numeric {
namespace {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;

// The inverse of X' W X, for columns of length 1.
std::optional<Matrix> InverseMoments(const Matrix& rows, const Vector& weights) {
  constexpr double kIndependent = 1e-9;
  const Matrix moments = rows.transpose().lazyProduct(weights.asDiagonal() * rows);
  const Eigen::LDLT<Matrix> factors(moments);
  if (!(factors.vectorD().minCoeff() > kIndependent * factors.vectorD().maxCoeff()))
    return std::nullopt;
  return factors.solve(Matrix::Identity(rows.cols(), rows.cols()));
}

// A normal variable's deviation is 1.4826 times its median absolute value. A fit by absolute
// misses passes through as many rows as it has columns, so those do not count.
double RobustDeviation(const Vector& misses, Eigen::Index columns) {
  std::vector<double> sizes(misses.begin(), misses.end());
  for (double& size : sizes) size = std::abs(size);
  const auto middle =
      sizes.begin() + std::min<Eigen::Index>((misses.size() + columns) / 2, misses.size() - 1);
  std::ranges::nth_element(sizes, middle);
  return 1.4826 * *middle;
}

}  // namespace

double LinearFit::ValueAt(std::span<const double> point) const {
  return std::inner_product(point.begin(), point.end(), coefficients.begin(), 0.0);
}

double LinearFit::VarianceAt(std::span<const double> point) const {
  double variance = 0;
  for (size_t i = 0; i < point.size(); ++i)
    variance +=
        point[i] * std::inner_product(point.begin(), point.end(), covariance[i].begin(), 0.0);
  return std::max(variance, 0.0);
}

double LinearFit::Deviation(size_t column) const { return std::sqrt(covariance[column][column]); }

std::optional<LinearFit> FitLinear(const std::vector<Column>& columns, const Column& values,
                                   double least_noise) {
  constexpr int kAbsoluteSteps = 12;
  constexpr int kBiweightSteps = 6;
  // At this width the biweight keeps 95% of the efficiency of least squares.
  constexpr double kBiweightWidth = 4.685;
  constexpr double kEfficiency = 0.95;
  const auto count = std::ssize(values);
  const auto width = std::ssize(columns);
  if (width == 0 || count < width) return std::nullopt;
  Matrix rows(count, width);
  Vector lengths(width);
  for (Eigen::Index column = 0; column < width; ++column) {
    rows.col(column) = Eigen::Map<const Vector>(columns[column].data(), count);
    lengths[column] = rows.col(column).norm();
    if (!(lengths[column] > 0) || !std::isfinite(lengths[column])) return std::nullopt;
    rows.col(column) /= lengths[column];
  }
  const Eigen::Map<const Vector> targets(values.data(), count);

  Vector weights = Vector::Ones(count);
  Vector solution;
  Vector misses;
  std::optional<Matrix> inverse;
  double deviation = least_noise;
  for (int step = 0;; ++step) {
    Checkpoint();
    inverse = InverseMoments(rows, weights);
    if (!inverse) return std::nullopt;
    solution = inverse->lazyProduct(rows.transpose().lazyProduct(weights.cwiseProduct(targets)));
    misses = targets - rows.lazyProduct(solution);
    if (step == kAbsoluteSteps + kBiweightSteps) break;
    if (step <= kAbsoluteSteps) deviation = std::max(RobustDeviation(misses, width), least_noise);
    for (Eigen::Index row = 0; row < count; ++row) {
      const double size = std::abs(misses[row]) / deviation;
      const double inside = std::max(1 - std::pow(size / kBiweightWidth, 2), 0.0);
      weights[row] = step < kAbsoluteSteps ? 1 / std::max(size, 0.1) : inside * inside;
    }
  }

  const auto kept = (weights.array() > 0).cast<double>();
  LinearFit fit{.coefficients = {},
                .covariance = {},
                .freedom = static_cast<int>(kept.sum() - static_cast<double>(width))};
  const double squares = (kept * misses.array().square()).sum();
  const double noise =
      std::max(fit.freedom > 0 ? squares / fit.freedom : 0, least_noise * least_noise);
  // The weights were only for leaving rows out.
  const double variance = noise / kEfficiency * weights.sum() / kept.sum();
  for (Eigen::Index i = 0; i < width; ++i) {
    fit.coefficients.push_back(solution[i] / lengths[i]);
    std::vector<double>& row = fit.covariance.emplace_back();
    for (Eigen::Index j = 0; j < width; ++j)
      row.push_back(variance * (*inverse)(i, j) / (lengths[i] * lengths[j]));
  }
  return fit;
}

double StudentQuantile(double probability, int freedom) {
  return quantile(boost::math::students_t_distribution<double, QuietDouble>(std::max(freedom, 1)),
                  probability);
}

}  // namespace stripewise::numeric
