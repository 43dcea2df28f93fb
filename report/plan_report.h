// The cheapest arrays and the frontier, for a terminal.

#ifndef STRIPEWISE_REPORT_PLAN_REPORT_H_
#define STRIPEWISE_REPORT_PLAN_REPORT_H_

#include <string>

#include "report/reword.h"
#include "stripewise/v1/plan.pb.h"

namespace stripewise::report {

std::string PlanReport(const v1::PlanResponse& plan, const Reword& reword = AsWritten);

}  // namespace stripewise::report

#endif  // STRIPEWISE_REPORT_PLAN_REPORT_H_
