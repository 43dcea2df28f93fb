// Anderson's acceleration of an iteration x <- x + damping * residual(x), as in Walker and Ni,
// "Anderson Acceleration for Fixed-Point Iterations", SIAM J. Numer. Anal. 49(4), 2011.

#ifndef STRIPEWISE_ADVISOR_NUMERIC_ANDERSON_H_
#define STRIPEWISE_ADVISOR_NUMERIC_ANDERSON_H_

#include <vector>

namespace stripewise::numeric {

class Anderson {
 public:
  // The point to try after `point`. The variables should be of order 1. When a step has made the
  // residual grow, what came before is forgotten.
  std::vector<double> Next(const std::vector<double>& point, const std::vector<double>& residual,
                           double damping);

 private:
  struct Step {
    std::vector<double> point;
    std::vector<double> residual;
  };

  std::vector<Step> steps_;
};

}  // namespace stripewise::numeric

#endif  // STRIPEWISE_ADVISOR_NUMERIC_ANDERSON_H_
