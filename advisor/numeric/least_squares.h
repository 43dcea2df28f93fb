// Nonlinear least squares by Levenberg and Marquardt, with a numerical Jacobian.

#ifndef STRIPEWISE_ADVISOR_NUMERIC_LEAST_SQUARES_H_
#define STRIPEWISE_ADVISOR_NUMERIC_LEAST_SQUARES_H_

#include <functional>
#include <span>
#include <vector>

namespace stripewise::numeric {

// Returns the same number of residuals each time, and at least as many as there are parameters.
using Residuals = std::function<std::vector<double>(std::span<const double> parameters)>;

struct Fit {
  std::vector<double> parameters;
  double sum_of_squares = 0;
};

// As Jacobian gives them.
using Slopes = std::function<std::vector<std::vector<double>>(std::span<const double> parameters)>;

// Parameters should be of order 1. Without `slopes`, they come from Jacobian.
Fit LeastSquares(const Residuals& residuals, std::vector<double> start, int max_iterations,
                 const Slopes& slopes = {});

// One row for each parameter: the derivative of each residual by it. `here` holds the residuals at
// these parameters.
std::vector<std::vector<double>> Jacobian(const Residuals& residuals,
                                          std::span<const double> parameters,
                                          std::span<const double> here);

}  // namespace stripewise::numeric

#endif  // STRIPEWISE_ADVISOR_NUMERIC_LEAST_SQUARES_H_
