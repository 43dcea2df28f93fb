// A scalability study, for a terminal.

#ifndef STRIPEWISE_REPORT_SCALE_REPORT_H_
#define STRIPEWISE_REPORT_SCALE_REPORT_H_

#include <string>

#include "stripewise/v1/scale.pb.h"

namespace stripewise::report {

std::string ScaleReport(const v1::ScaleResponse& scale);

}  // namespace stripewise::report

#endif  // STRIPEWISE_REPORT_SCALE_REPORT_H_
