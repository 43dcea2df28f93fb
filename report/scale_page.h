// A scalability study with its curves, as one HTML page.

#ifndef STRIPEWISE_REPORT_SCALE_PAGE_H_
#define STRIPEWISE_REPORT_SCALE_PAGE_H_

#include <string>

#include "stripewise/v1/scale.pb.h"

namespace stripewise::report {

std::string ScalePage(const v1::ScaleResponse& scale);

}  // namespace stripewise::report

#endif  // STRIPEWISE_REPORT_SCALE_PAGE_H_
