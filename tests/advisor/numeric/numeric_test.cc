#include <algorithm>
#include <cmath>
#include <vector>

#include "advisor/numeric/anderson.h"
#include "advisor/numeric/gaussian_process.h"
#include "advisor/numeric/least_squares.h"
#include "advisor/numeric/moving_root.h"
#include "advisor/numeric/root.h"
#include "gtest/gtest.h"

namespace stripewise::numeric {
namespace {

TEST(FallingRootFrom, FindsTheRootFromAnyGuess) {
  // Newton's method alone diverges on an arctangent from more than 1.39 away.
  const auto falling = [](double x) {
    return Tangent{std::atan(3 - x), -1 / (1 + (3 - x) * (3 - x))};
  };
  for (const double guess : {-5.0, 0.1, 2.9, 3.0, 40.0, 1e9})
    EXPECT_NEAR(FallingRootFrom(guess, falling, 0, 100), 3, 1e-10) << guess;
  EXPECT_EQ(FallingRootFrom(6, falling, 5, 100), 5);
  EXPECT_NEAR(FallingRootFrom(1, falling, 0, 2), 2, 1e-10);
}

TEST(FallingRootFrom, FindsAStep) {
  const auto step = [](double x) { return Tangent{x < 0.3 ? 1 : -HUGE_VAL, x < 0.3 ? 0 : NAN}; };
  EXPECT_NEAR(FallingRootFrom(0.9, step, 0, 1), 0.3, 1e-10);
}

TEST(MovingRoot, FollowsASquareRootInFewCallsAndEndsWithACallThere) {
  MovingRoot root;
  for (int step = 0; step < 50; ++step) {
    const double square = 2 + 1e-3 * step;
    int calls = 0;
    double last = 0;
    const auto function = [&](double x) {
      ++calls;
      last = x;
      return square - x * x;
    };
    const double found = root.Find(function, 0, 10, 1e-10);
    EXPECT_NEAR(found, std::sqrt(square), 1e-9);
    EXPECT_EQ(last, found);
    EXPECT_LE(calls, step == 0 ? 20 : 4);
  }
}

TEST(MovingRoot, SurvivesJumpsAndRootsBeyondTheRange) {
  MovingRoot root = MovingRoot::AtUpperEnd();
  for (const double wanted : {3.0, 90.0, 200.0, 150.0, 1.5, -4.0, 50.0}) {
    EXPECT_NEAR(root.Find([&](double x) { return std::atan(wanted - x); }, 1, 100, 1e-10),
                std::clamp(wanted, 1.0, 100.0), 1e-7);
  }
}

// Walker and Ni: on a linear problem it is GMRES, so it ends after as many steps as there are
// variables.
TEST(Anderson, SolvesALinearProblemThatThePlainIterationCrawlsOn) {
  Anderson anderson;
  std::vector<double> x = {0, 0};
  for (int step = 0; step < 6; ++step) x = anderson.Next(x, {0.5 - x[0], 0.01 * (0.3 - x[1])}, 0.5);
  EXPECT_NEAR(x[0], 0.5, 1e-4);
  EXPECT_NEAR(x[1], 0.3, 1e-4);
}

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
