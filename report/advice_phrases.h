// The phrases that the terminal's and the HTML report of advice share.

#ifndef STRIPEWISE_REPORT_ADVICE_PHRASES_H_
#define STRIPEWISE_REPORT_ADVICE_PHRASES_H_

#include <string>

#include "stripewise/v1/advice.pb.h"

namespace stripewise::report {

// "CRITICAL", "warning" or "note".
const char* SeverityLabel(v1::Severity severity);

// "measured against ...; high confidence". Empty if the finding has neither.
std::string Grounds(const v1::Finding& finding);

// "+25% IOPS" or "-40% latency", and "+17% to +34%".
std::string Gain(const v1::Recommendation& change);
std::string GainRange(const v1::Recommendation& change);

// "saturation from 1,400 to 1,750 IOPS (1,500 to 2,000)".
std::string BeforeAndAfter(const v1::Recommendation& change);

// "purchase; drives saturate next; +14% space; survives 1 failure".
std::string Consequences(const v1::Recommendation& change);

// "270 IOPS to the knee, 821 IOPS to saturation".
std::string HeadroomText(const v1::Headroom& headroom);

// "drives, then controller".
std::string Bottlenecks(const v1::ArrayAdvice& advice);

}  // namespace stripewise::report

#endif  // STRIPEWISE_REPORT_ADVICE_PHRASES_H_
