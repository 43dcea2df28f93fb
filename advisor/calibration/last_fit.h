// What a fit to the counters of an array's drives leaves for the next one to start from.

#ifndef STRIPEWISE_ADVISOR_CALIBRATION_LAST_FIT_H_
#define STRIPEWISE_ADVISOR_CALIBRATION_LAST_FIT_H_

#include <map>
#include <string>
#include <vector>

#include "advisor/calibration/parameters.h"

namespace stripewise::calibration {

struct LastFit {
  Parameters parameters{};  // Empty if there is nothing to start from.
  std::vector<double> offsets{};
  double scatter = 0;
  double cost = 0;
  // How far the cost of the last whole search was above the least possible, and the fits since.
  double searched_excess = 0;
  int fits_since_search = 0;
};

struct LastFits {
  std::map<std::string, LastFit> by_array;
};

}  // namespace stripewise::calibration

#endif  // STRIPEWISE_ADVISOR_CALIBRATION_LAST_FIT_H_
