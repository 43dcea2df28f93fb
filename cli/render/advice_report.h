#ifndef STRIPEWISE_CLI_RENDER_ADVICE_REPORT_H_
#define STRIPEWISE_CLI_RENDER_ADVICE_REPORT_H_

#include <string>

#include "stripewise/v1/advice.pb.h"

namespace stripewise::cli {

// One entry an array, verdict first. Many arrays that cannot be judged share one entry.
std::string AdviceReport(const v1::AdviseResponse& advice);

}  // namespace stripewise::cli

#endif  // STRIPEWISE_CLI_RENDER_ADVICE_REPORT_H_
