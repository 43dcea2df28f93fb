#include "advisor/numeric/least_squares.h"

#include <eigen3/Eigen/Core>
#include <eigen3/unsupported/Eigen/NonLinearOptimization>

#include "advisor/numeric/vectors.h"

namespace stripewise::numeric {
namespace {

// Large against the tolerance of the iterations inside a model.
constexpr double kDerivativeStep = 1e-4;

std::span<const double> ToSpan(const Eigen::VectorXd& values) {
  return {values.data(), static_cast<size_t>(values.size())};
}

// The interface that Eigen's port of MINPACK calls.
struct Problem {
  const Residuals* residuals;
  const Slopes* slopes;
  int count;

  int values() const { return count; }
  int operator()(const Eigen::VectorXd& parameters, Eigen::VectorXd& out) const {
    out = ToEigen((*residuals)(ToSpan(parameters)));
    return 0;
  }
  int df(const Eigen::VectorXd& parameters, Eigen::MatrixXd& out) const {
    const std::vector<std::vector<double>> rows =
        *slopes ? (*slopes)(ToSpan(parameters))
                : Jacobian(*residuals, ToSpan(parameters), (*residuals)(ToSpan(parameters)));
    for (Eigen::Index i = 0; i < parameters.size(); ++i) out.col(i) = ToEigen(rows[i]);
    return 0;
  }
};

}  // namespace

std::vector<std::vector<double>> Jacobian(const Residuals& residuals,
                                          std::span<const double> parameters,
                                          std::span<const double> here) {
  std::vector<double> moved(parameters.begin(), parameters.end());
  std::vector<std::vector<double>> rows;
  for (size_t i = 0; i < parameters.size(); ++i) {
    moved[i] += kDerivativeStep;
    std::vector<double>& row = rows.emplace_back(residuals(moved));
    for (size_t j = 0; j < row.size(); ++j) row[j] = (row[j] - here[j]) / kDerivativeStep;
    moved[i] = parameters[i];
  }
  return rows;
}

Fit LeastSquares(const Residuals& residuals, std::vector<double> start, int max_iterations,
                 const Slopes& slopes) {
  Problem problem{&residuals, &slopes, static_cast<int>(residuals(start).size())};
  Eigen::LevenbergMarquardt<Problem> solver(problem);
  solver.parameters.ftol = 1e-4;
  // With unit scales and a first step near 1, a parameter that the data hardly see cannot run off.
  solver.useExternalScaling = true;
  solver.diag = Eigen::VectorXd::Ones(std::ssize(start));
  Eigen::VectorXd parameters = ToEigen(start);
  solver.parameters.factor = parameters.norm() > 0 ? 1 / parameters.norm() : 1;
  solver.minimizeInit(parameters);
  for (int i = 0; i < max_iterations; ++i) {
    if (solver.minimizeOneStep(parameters) != Eigen::LevenbergMarquardtSpace::Running) break;
  }
  start.assign(parameters.begin(), parameters.end());
  return {.parameters = std::move(start), .sum_of_squares = solver.fnorm * solver.fnorm};
}

}  // namespace stripewise::numeric
