// A controller's costs, limits, volumes and budgets, for a terminal and for a page.

#ifndef STRIPEWISE_REPORT_CONTROLLER_REPORT_H_
#define STRIPEWISE_REPORT_CONTROLLER_REPORT_H_

#include "report/html.h"
#include "report/page.h"
#include "stripewise/v1/system.pb.h"

namespace stripewise::report {

// False for a host whose processor the arrays barely use.
bool IsWorthShowing(const v1::ControllerAdvice& controller);

void AddController(const v1::ControllerAdvice& controller, Page& page);
// `news` goes between its figures and its tables.
Markup ControllerSection(const v1::ControllerAdvice& controller, const Markup& news = {});

}  // namespace stripewise::report

#endif  // STRIPEWISE_REPORT_CONTROLLER_REPORT_H_
