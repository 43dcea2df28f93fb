#include <cmath>

#include "advisor/numeric/gaussian_process.h"
#include "advisor/numeric/least_squares.h"
#include "gtest/gtest.h"

namespace stripewise::numeric {
namespace {

TEST(LeastSquares, FindsRosenbrocksMinimum) {
  const auto residuals = [](std::span<const double> x) {
    return std::vector{10 * (x[1] - x[0] * x[0]), 1 - x[0]};
  };
  const Fit fit = LeastSquares(residuals, {-1.2, 1}, 100);
  EXPECT_NEAR(fit.parameters[0], 1, 1e-4);
  EXPECT_NEAR(fit.parameters[1], 1, 1e-4);
}

TEST(GaussianProcess, OnePointMatchesTheClosedForm) {
  const GaussianProcess process({{.features = {0}, .basis = {2}}}, {3},
                                {.noise = 1, .amplitude = 1, .length_scales = {1}});
  // The target's variance is 1 + 4 + 1, of which 5 is shared with a second measurement there.
  EXPECT_NEAR(process.Predict({.features = {0}, .basis = {2}}).mean, 3 * 5 / 6.0, 1e-12);
  EXPECT_NEAR(process.Predict({.features = {0}, .basis = {2}}).variance, 6 - 25 / 6.0, 1e-12);
  EXPECT_NEAR(process.WeightVariance(0), 1 - 4 / 6.0, 1e-12);
  EXPECT_NEAR(process.Predict({.features = {100}, .basis = {0}}).mean, 0, 1e-12);
}

TEST(GaussianProcess, LearnsASmoothCurveDespiteAnOutlierAndAnIdleFeature) {
  std::vector<Point> points;
  std::vector<double> targets;
  for (int i = 0; i < 40; ++i) {
    points.push_back({.features = {i / 6.0, i * 7 % 11 / 3.0}});
    targets.push_back(i == 20 ? 5 : std::sin(i / 6.0));
  }
  const Kernel kernel =
      FitKernel(points, targets, {.noise = 0.05, .amplitude = 1, .length_scales = {2, 2}}, 1);
  EXPECT_GT(kernel.length_scales[1], 2 * kernel.length_scales[0]);
  EXPECT_NEAR(GaussianProcess(points, targets, kernel).Predict(points[20]).mean, std::sin(20 / 6.0),
              0.1);
}

}  // namespace
}  // namespace stripewise::numeric
