#ifndef STRIPEWISE_REPORT_ADVICE_REPORT_H_
#define STRIPEWISE_REPORT_ADVICE_REPORT_H_

#include <string>

#include "report/reword.h"
#include "stripewise/v1/advice.pb.h"

namespace stripewise::report {

// One entry an array, cause first. Many arrays that cannot be judged share one entry. With
// `summarize`, four or more others get a table, and only the worst get entries.
std::string AdviceReport(const v1::AdviseResponse& advice, const Reword& reword = AsWritten,
                         bool summarize = true);

}  // namespace stripewise::report

#endif  // STRIPEWISE_REPORT_ADVICE_REPORT_H_
