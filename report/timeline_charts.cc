#include "report/timeline_charts.h"

#include <algorithm>
#include <string>
#include <vector>

#include "base/wording.h"
#include "report/chart.h"
#include "report/quantities.h"

namespace stripewise::report {
namespace {

// Of a long row of drives, the slowest.
std::vector<HeatRow> MemberRows(const v1::Timeline& timeline, double unit_seconds) {
  constexpr size_t kMostRows = 32;
  std::vector<HeatRow> rows;
  for (int i = 0; i < timeline.members_size(); ++i) {
    HeatRow row{timeline.members(i)};
    for (const v1::TimelinePoint& point : timeline.points()) {
      if (i >= point.member_latency_seconds_size() || point.member_latency_seconds(i) <= 0)
        continue;
      row.cells.push_back({point.offset_seconds() / unit_seconds,
                           (point.offset_seconds() + point.duration_seconds()) / unit_seconds,
                           point.member_latency_seconds(i)});
    }
    if (!row.cells.empty()) rows.push_back(std::move(row));
  }
  std::ranges::stable_sort(rows, std::greater(), [](const HeatRow& row) {
    return std::ranges::max(row.cells, {}, &HeatCell::value).value;
  });
  rows.resize(std::min(rows.size(), kMostRows));
  std::ranges::sort(rows, {}, &HeatRow::name);
  return rows;
}

}  // namespace

TimeAxis TimeAxisOf(double length, const std::string& start) {
  const auto [unit, name] = length >= 4 * 86'400 ? std::pair(86'400.0, "days")
                            : length >= 3 * 3600 ? std::pair(3600.0, "hours")
                            : length >= 300      ? std::pair(60.0, "minutes")
                                                 : std::pair(1.0, "seconds");
  return {{name + (" from " + start), Figure, length / unit}, unit};
}

Markup TimelineCharts(const v1::ArrayAdvice& advice) {
  constexpr double kChartHeight = 200;
  const v1::Timeline& timeline = advice.timeline();
  if (timeline.points().empty()) return {};
  const v1::TimelinePoint& last = *timeline.points().rbegin();
  const auto [time, unit] =
      TimeAxisOf(last.offset_seconds() + last.duration_seconds(),
                 timeline.has_start_unix_seconds() ? wording::Instant(timeline.start_unix_seconds())
                                                   : "the start of the log");
  std::vector<Series> latencies;
  for (const v1::Incident& incident : advice.incidents()) {
    latencies.push_back({latencies.empty() ? "incident" : "",
                         Series::Style::kBand,
                         Colour::kRed,
                         {{incident.offset_seconds() / unit},
                          {(incident.offset_seconds() + incident.duration_seconds()) / unit}}});
  }
  Series latency{"the slowest interval of each step", Series::Style::kLine, Colour::kBlue};
  Series load{"", Series::Style::kLine, Colour::kGreen};
  for (const v1::TimelinePoint& point : timeline.points()) {
    for (const double at :
         {point.offset_seconds(), point.offset_seconds() + point.duration_seconds()}) {
      if (point.latency_seconds() > 0)
        latency.points.push_back({at / unit, point.latency_seconds()});
      load.points.push_back({at / unit, point.iops()});
    }
  }
  latencies.push_back(latency);
  Markup charts;
  if (!latency.points.empty())
    charts += XyChart("Latency over time", time, {"latency", Time}, latencies, kChartHeight);
  charts +=
      XyChart("Load over time", time, {timeline.of_drives() ? "the drives' IOPS" : "IOPS", Figure},
              {load}, kChartHeight);
  return Section("Over time", charts) +
         Section("Latency of each member",
                 HeatMap("Members over time", time, MemberRows(timeline, unit), Time));
}

}  // namespace stripewise::report
