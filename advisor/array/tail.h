// The 99th percentile of a mixture of the paths that requests take.

#ifndef STRIPEWISE_ADVISOR_ARRAY_TAIL_H_
#define STRIPEWISE_ADVISOR_ARRAY_TAIL_H_

#include <span>

namespace stripewise::array {

// A path's time is the longest of `width` gamma times, shifted so that its mean is `mean`.
struct Path {
  double weight = 0;
  double mean = 0;
  double width = 1;
  double each_mean = 0;
  double each_variance = 0;
};

// Zero if there are no paths.
double Percentile99(std::span<const Path> paths);

}  // namespace stripewise::array

#endif  // STRIPEWISE_ADVISOR_ARRAY_TAIL_H_
