// Advice as an HTML page.

#ifndef STRIPEWISE_REPORT_ADVICE_PAGE_H_
#define STRIPEWISE_REPORT_ADVICE_PAGE_H_

#include <string>
#include <vector>

#include "report/html.h"
#include "report/reword.h"
#include "stripewise/v1/advice.pb.h"

namespace stripewise::report {

std::string AdvicePage(const v1::AdviseResponse& advice, const Reword& reword = AsWritten);

// Its parts, for the server's pages. `ages` has a remark for each finding, or none.
Markup AdviceBody(const v1::AdviseResponse& advice, const Reword& reword);
Markup ArraySection(const v1::ArrayAdvice& advice, const Reword& reword,
                    const std::vector<std::string>& ages = {});
Markup FindingTable(const v1::ArrayAdvice& advice, const std::vector<std::string>& ages);
Markup ChangeTable(const v1::ArrayAdvice& advice);
Markup SeverityBadge(v1::Severity severity);

}  // namespace stripewise::report

#endif  // STRIPEWISE_REPORT_ADVICE_PAGE_H_
