#ifndef STRIPEWISE_REPORT_FLEET_REPORT_H_
#define STRIPEWISE_REPORT_FLEET_REPORT_H_

#include <string>
#include <vector>

#include "stripewise/v1/fleet.pb.h"

namespace stripewise::report {

// One line an array, in the order given.
std::string FleetReport(const std::vector<v1::ArraySummary>& arrays);

}  // namespace stripewise::report

#endif  // STRIPEWISE_REPORT_FLEET_REPORT_H_
