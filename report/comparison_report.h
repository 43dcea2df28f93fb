// What changed between two states, for a terminal.

#ifndef STRIPEWISE_REPORT_COMPARISON_REPORT_H_
#define STRIPEWISE_REPORT_COMPARISON_REPORT_H_

#include <string>

#include "stripewise/v1/compare.pb.h"

namespace stripewise::report {

std::string ComparisonReport(const v1::CompareResponse& comparison);

}  // namespace stripewise::report

#endif  // STRIPEWISE_REPORT_COMPARISON_REPORT_H_
