#include "advisor/numeric/gaussian_process.h"

#include <algorithm>
#include <cmath>
#include <eigen3/Eigen/Cholesky>
#include <eigen3/Eigen/Core>
#include <numbers>
#include <numeric>

#include "advisor/numeric/vectors.h"
#include "base/interruption.h"

namespace stripewise::numeric {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// Beyond this many deviations from what the others predict, a target's noise is widened.
constexpr double kOutlierDeviations = 2.5;

// With fewer targets, each is all that is known of its neighbourhood.
constexpr Index kFewestToJudgeOutliers = 12;

double ScaledDistance(const Point& a, const Point& b, const Kernel& kernel) {
  double squares = 0;
  for (size_t f = 0; f < a.features.size(); ++f) {
    const double step = (a.features[f] - b.features[f]) / kernel.length_scales[f];
    squares += step * step;
  }
  return std::numbers::sqrt3 * std::sqrt(squares);
}

double Covariance(const Point& a, const Point& b, const Kernel& kernel) {
  const double distance = ScaledDistance(a, b, kernel);
  return kernel.amplitude * kernel.amplitude * (1 + distance) * std::exp(-distance) +
         std::inner_product(a.basis.begin(), a.basis.end(), b.basis.begin(), 0.0);
}

struct Solved {
  MatrixXd inverse;
  VectorXd weights;
};

Solved Solve(const std::vector<Point>& points, const VectorXd& targets, const Kernel& kernel,
             const VectorXd& extra_noise) {
  Checkpoint();
  const Index n = targets.size();
  MatrixXd covariance = MatrixXd::Zero(n, n);
  for (Index j = 0; j < n; ++j) {
    for (Index i = j; i < n; ++i) covariance(i, j) = Covariance(points[i], points[j], kernel);
    covariance(j, j) += kernel.noise * kernel.noise + extra_noise[j];
  }
  Solved solved{covariance.llt().solve(MatrixXd::Identity(n, n)), {}};
  solved.weights = solved.inverse * targets;
  return solved;
}

// The noise to add to each target so that none is more than kOutlierDeviations off.
VectorXd OutlierNoise(const Solved& solved, const VectorXd& extra_noise) {
  VectorXd widened = VectorXd::Zero(extra_noise.size());
  if (widened.size() < kFewestToJudgeOutliers) return widened;
  for (Index i = 0; i < widened.size(); ++i) {
    const double miss = solved.weights[i] / solved.inverse(i, i);
    widened[i] = std::max(
        std::pow(miss / kOutlierDeviations, 2) - (1 / solved.inverse(i, i) - extra_noise[i]), 0.0);
  }
  return widened;
}

// Of the log likelihood, by the logarithms of the noise, the amplitude and each length scale.
std::vector<double> Gradient(const std::vector<Point>& points, const Kernel& kernel,
                             const Solved& solved) {
  std::vector<double> gradient(2 + kernel.length_scales.size());
  const double variance = kernel.amplitude * kernel.amplitude;
  for (Index j = 0; j < solved.weights.size(); ++j) {
    const double on_diagonal = solved.weights[j] * solved.weights[j] - solved.inverse(j, j);
    gradient[0] += on_diagonal * kernel.noise * kernel.noise;
    gradient[1] += on_diagonal * variance;
    for (Index i = j + 1; i < solved.weights.size(); ++i) {
      const double distance = ScaledDistance(points[i], points[j], kernel);
      const double weight = (solved.weights[i] * solved.weights[j] - solved.inverse(i, j)) *
                            variance * std::exp(-distance);
      gradient[1] += 2 * weight * (1 + distance);
      for (size_t f = 0; f < kernel.length_scales.size(); ++f) {
        const double step =
            (points[i].features[f] - points[j].features[f]) / kernel.length_scales[f];
        gradient[2 + f] += 3 * weight * step * step;
      }
    }
  }
  return gradient;
}

}  // namespace

GaussianProcess::GaussianProcess(std::vector<Point> points, const std::vector<double>& targets,
                                 Kernel kernel)
    : points_(std::move(points)), kernel_(std::move(kernel)) {
  if (points_.empty()) return;
  VectorXd extra_noise = VectorXd::Zero(std::ssize(targets));
  Solved solved = Solve(points_, ToEigen(targets), kernel_, extra_noise);
  for (int round = 0; round < 2; ++round) {
    extra_noise = OutlierNoise(solved, extra_noise);
    solved = Solve(points_, ToEigen(targets), kernel_, extra_noise);
  }
  inverse_.assign(solved.inverse.data(), solved.inverse.data() + solved.inverse.size());
  weights_.assign(solved.weights.begin(), solved.weights.end());
  for (Index i = 0; i < extra_noise.size(); ++i) {
    left_out_.push_back({targets[i] - solved.weights[i] / solved.inverse(i, i),
                         1 / solved.inverse(i, i) - extra_noise[i]});
  }
}

Normal GaussianProcess::Predict(const Point& point) const {
  const auto n = std::ssize(points_);
  VectorXd covariances(n);
  for (Index i = 0; i < n; ++i) covariances[i] = Covariance(point, points_[i], kernel_);
  const double explained =
      covariances.dot(Eigen::Map<const MatrixXd>(inverse_.data(), n, n) * covariances);
  return {
      covariances.dot(ToEigen(weights_)),
      std::max(Covariance(point, point, kernel_) - explained, 0.0) + kernel_.noise * kernel_.noise};
}

double GaussianProcess::WeightVariance(size_t index) const {
  const auto n = std::ssize(points_);
  VectorXd column(n);
  for (Index i = 0; i < n; ++i) column[i] = points_[i].basis[index];
  return std::clamp(1 - column.dot(Eigen::Map<const MatrixXd>(inverse_.data(), n, n) * column), 0.0,
                    1.0);
}

// Riedmiller and Braun's Rprop, which needs only the signs of the gradient.
Kernel FitKernel(const std::vector<Point>& points, const std::vector<double>& targets,
                 const Kernel& prior, double spread) {
  constexpr int kSteps = 30;
  Kernel kernel = prior;
  std::vector<double*> values{&kernel.noise, &kernel.amplitude};
  for (double& scale : kernel.length_scales) values.push_back(&scale);
  std::vector<double> offsets(values.size());
  std::vector<double> steps(values.size(), 0.2);
  std::vector<double> last(values.size());
  VectorXd extra_noise = VectorXd::Zero(std::ssize(targets));
  for (int round = 0; round < kSteps; ++round) {
    const Solved solved = Solve(points, ToEigen(targets), kernel, extra_noise);
    if (round >= kSteps / 3) extra_noise = OutlierNoise(solved, extra_noise);
    const std::vector<double> gradient = Gradient(points, kernel, solved);
    for (size_t i = 0; i < values.size(); ++i) {
      const double slope = gradient[i] - offsets[i] / (spread * spread);
      if (slope == 0) continue;
      steps[i] = slope * last[i] < 0 ? steps[i] / 2 : std::min(steps[i] * 1.2, 0.5);
      last[i] = slope;
      offsets[i] += std::copysign(steps[i], slope);
      *values[i] *= std::exp(std::copysign(steps[i], slope));
    }
  }
  return kernel;
}

}  // namespace stripewise::numeric
