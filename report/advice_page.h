// Advice as an HTML page.

#ifndef STRIPEWISE_REPORT_ADVICE_PAGE_H_
#define STRIPEWISE_REPORT_ADVICE_PAGE_H_

#include <string>

#include "report/reword.h"
#include "stripewise/v1/advice.pb.h"

namespace stripewise::report {

std::string AdvicePage(const v1::AdviseResponse& advice, const Reword& reword = AsWritten);

}  // namespace stripewise::report

#endif  // STRIPEWISE_REPORT_ADVICE_PAGE_H_
