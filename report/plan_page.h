#ifndef STRIPEWISE_REPORT_PLAN_PAGE_H_
#define STRIPEWISE_REPORT_PLAN_PAGE_H_

// The cheapest arrays and the frontier, as one HTML page.

#include <string>

#include "report/reword.h"
#include "stripewise/v1/plan.pb.h"

namespace stripewise::report {

std::string PlanPage(const v1::PlanResponse& plan, const Reword& reword = AsWritten);

}  // namespace stripewise::report

#endif  // STRIPEWISE_REPORT_PLAN_PAGE_H_
