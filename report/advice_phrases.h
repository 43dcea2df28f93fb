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

// What a model gives, to two figures: "1,400 IOPS" and "1,200 to 1,600".
std::string AboutIops(double iops);
std::string AboutRange(const v1::Interval& range);

// "580 IOPS, 2.38 MB/s, 4 KiB each, 70% reads, at 14 ms".
std::string LoadText(const v1::OperatingPoint& load);
// "busiest drive 58% busy". Empty without busy times.
std::string BusyText(const v1::ArrayAdvice& advice);

// "With 2 times the load: latency from 14 ms to 31 ms."
std::string WhatIfText(const v1::WhatIfOutcome& outcome);

// "about +25% IOPS" or "about -40% latency", and "+17% to +34%". These and the next are empty for
// a change that was not modelled. Of a gain that is barely known, at most the low end is given.
std::string Gain(const v1::Recommendation& change);
std::string GainRange(const v1::Recommendation& change);

// "saturation from 1,400 to 1,750 IOPS (1,500 to 2,000)".
std::string BeforeAndAfter(const v1::Recommendation& change);

// "purchase; drives saturate next; +14% space; survives 1 failure".
std::string Consequences(const v1::Recommendation& change);

// "270 IOPS to the knee, 821 IOPS to saturation".
std::string HeadroomText(const v1::ArrayAdvice& advice, const v1::Headroom& headroom);

// "drives, then controller". Empty if not known.
std::string Bottlenecks(const v1::ArrayAdvice& advice);

}  // namespace stripewise::report

#endif  // STRIPEWISE_REPORT_ADVICE_PHRASES_H_
