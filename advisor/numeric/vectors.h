// From the standard library's vectors to Eigen's.

#ifndef STRIPEWISE_ADVISOR_NUMERIC_VECTORS_H_
#define STRIPEWISE_ADVISOR_NUMERIC_VECTORS_H_

#include <eigen3/Eigen/Core>
#include <vector>

namespace stripewise::numeric {

inline Eigen::VectorXd ToEigen(const std::vector<double>& values) {
  return Eigen::Map<const Eigen::VectorXd>(values.data(), std::ssize(values));
}

}  // namespace stripewise::numeric

#endif  // STRIPEWISE_ADVISOR_NUMERIC_VECTORS_H_
