// Linear regression that a few wild rows cannot steer, with the uncertainty of its answers.

#ifndef STRIPEWISE_ADVISOR_NUMERIC_LINEAR_FIT_H_
#define STRIPEWISE_ADVISOR_NUMERIC_LINEAR_FIT_H_

#include <optional>
#include <span>
#include <vector>

namespace stripewise::numeric {

using Column = std::vector<double>;

struct LinearFit {
  // At a point that has one value for each column.
  double ValueAt(std::span<const double> point) const;
  double VarianceAt(std::span<const double> point) const;
  double Deviation(size_t column) const;

  std::vector<double> coefficients;
  std::vector<std::vector<double>> covariance;
  // The rows less the columns.
  int freedom = 0;
};

// Tukey's biweight, from a start that minimises absolute misses. The rows' noise is taken to be at
// least `least_noise`. Absent if the columns depend on each other, or outnumber the rows.
std::optional<LinearFit> FitLinear(const std::vector<Column>& columns, const Column& values,
                                   double least_noise);

// How many deviations a normal variable's estimate stays below with this probability, when its
// deviation was estimated with that much freedom.
double StudentQuantile(double probability, int freedom);

}  // namespace stripewise::numeric

#endif  // STRIPEWISE_ADVISOR_NUMERIC_LINEAR_FIT_H_
