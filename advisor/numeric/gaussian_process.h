// Gaussian process regression: a smooth function of some features, plus a linear one of some basis
// values whose weights are standard normal, plus noise that may have outliers.

#ifndef STRIPEWISE_ADVISOR_NUMERIC_GAUSSIAN_PROCESS_H_
#define STRIPEWISE_ADVISOR_NUMERIC_GAUSSIAN_PROCESS_H_

#include <memory>
#include <vector>

namespace stripewise::numeric {

// The smooth part is a Matern 3/2 process.
struct Kernel {
  double noise = 1;
  double amplitude = 1;
  std::vector<double> length_scales{};
};

struct Point {
  std::vector<double> features{};
  std::vector<double> basis{};
};

struct Normal {
  double mean = 0;
  double variance = 0;
};

class GaussianProcess {
 public:
  // There may be no points. The cost grows with the cube of their number.
  GaussianProcess(std::vector<Point> points, const std::vector<double>& targets, Kernel kernel);

  // What a new measurement there would be.
  Normal Predict(const Point& point) const;
  // For each point, what the others predict for it.
  const std::vector<Normal>& left_out() const { return left_out_; }
  // What remains of a basis weight's variance, from 1 down to 0.
  double WeightVariance(size_t index) const;

 private:
  std::vector<Point> points_;
  Kernel kernel_;
  std::vector<double> inverse_;  // Of the targets' covariance.
  std::vector<double> weights_;
  std::vector<Normal> left_out_;
};

// The most probable kernel, when each of its values is within a factor of about e^spread of
// `prior`.
Kernel FitKernel(const std::vector<Point>& points, const std::vector<double>& targets,
                 const Kernel& prior, double spread);

}  // namespace stripewise::numeric

#endif  // STRIPEWISE_ADVISOR_NUMERIC_GAUSSIAN_PROCESS_H_
