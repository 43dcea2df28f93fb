// The server's pages on one array and on one controller.

#ifndef STRIPEWISE_REPORT_ARRAY_PAGE_H_
#define STRIPEWISE_REPORT_ARRAY_PAGE_H_

#include <string>
#include <vector>

#include "report/reword.h"
#include "stripewise/v1/fleet.pb.h"

namespace stripewise::report {

std::string ArrayPage(const v1::GetAdviceResponse& array, double now, const Reword& reword);

// `arrays` are those that it serves, at least one. `measured` has its samples.
std::string ControllerPage(const std::string& host,
                           const std::vector<v1::GetAdviceResponse>& arrays,
                           const v1::MeasuredController& measured, double now);

}  // namespace stripewise::report

#endif  // STRIPEWISE_REPORT_ARRAY_PAGE_H_
