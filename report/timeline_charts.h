// An array's latency and load over time, and its members' latency.

#ifndef STRIPEWISE_REPORT_TIMELINE_CHARTS_H_
#define STRIPEWISE_REPORT_TIMELINE_CHARTS_H_

#include "report/chart.h"
#include "report/html.h"
#include "stripewise/v1/advice.pb.h"

namespace stripewise::report {

struct TimeAxis {
  Axis axis;
  double unit_seconds = 1;
};

TimeAxis TimeAxisOf(double length, const std::string& start);

// Nothing without a timeline.
Markup TimelineCharts(const v1::ArrayAdvice& advice);

}  // namespace stripewise::report

#endif  // STRIPEWISE_REPORT_TIMELINE_CHARTS_H_
