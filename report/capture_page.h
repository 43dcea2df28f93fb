// The server's form for a capture, its answer, and its refusals.

#ifndef STRIPEWISE_REPORT_CAPTURE_PAGE_H_
#define STRIPEWISE_REPORT_CAPTURE_PAGE_H_

#include <string>
#include <vector>

#include "report/reword.h"
#include "stripewise/v1/advice.pb.h"

namespace stripewise::report {

// With the text that was pasted before, and what was wrong with it. Both may be empty.
std::string FormPage(const std::string& text, const std::string& error);

std::string CapturePage(const v1::AdviseResponse& advice, const std::vector<std::string>& warnings,
                        const Reword& reword);

std::string RefusalPage(const std::string& reason);

}  // namespace stripewise::report

#endif  // STRIPEWISE_REPORT_CAPTURE_PAGE_H_
