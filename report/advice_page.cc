#include "report/advice_page.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/wording.h"
#include "report/advice_phrases.h"
#include "report/chart.h"
#include "report/controller_report.h"
#include "report/quantities.h"
#include "report/sections.h"
#include "report/timeline_charts.h"

namespace stripewise::report {
namespace {

using Style = Series::Style;

Markup Tiles(const v1::ArrayAdvice& advice) {
  Markup tiles;
  const v1::OperatingPoint& load = advice.load();
  const v1::Saturation& saturation = advice.saturation();
  if (advice.has_load()) {
    const std::string busy = BusyText(advice);
    const std::string text = LoadText(load);
    const std::string iops = Iops(load.iops());
    tiles += Tile("Now, measured", iops,
                  absl::StrCat(text == iops ? "" : text.substr(iops.size() + 2) + "; ", busy,
                               busy.empty() ? "" : "; ", load.source()));
  }
  if (advice.saturation_is_minimum()) {
    tiles +=
        Tile("Saturates", "at least " + Iops(saturation.iops()), "the measurements show no limit");
  } else if (advice.saturation_is_measured()) {
    const std::string parts = Bottlenecks(advice);
    tiles += Tile("Saturates", AboutIops(saturation.iops()),
                  parts.empty() ? "as the counters show" : "limited by " + parts);
  } else if (advice.has_saturation()) {
    tiles += Tile("Knee, modelled", AboutIops(saturation.knee_iops()),
                  absl::StrCat("at ", wording::Time(saturation.knee_latency_seconds()),
                               ": the best throughput for its latency"));
    tiles += Tile("Saturates, modelled", AboutIops(saturation.iops()),
                  absl::StrCat(advice.has_saturation_range_iops()
                                   ? AboutRange(advice.saturation_range_iops()) + "; "
                                   : "",
                               "limited by ", Bottlenecks(advice)));
  }
  if (advice.has_typical_headroom())
    tiles += Tile("Load, of that limit", Percent(load.iops() / saturation.iops()),
                  "headroom: " + HeadroomText(advice, advice.typical_headroom()));
  return tiles.empty() ? tiles : Styled("div", "tiles", tiles);
}

// At one concurrency, Little's law ties latency to throughput, so the bounds are an arc.
Series ForkJoinBounds(const v1::ArrayAdvice& advice) {
  Series arc{"fork-join bounds at this concurrency", Style::kLine, Colour::kPurple};
  for (const v1::Bound& bound : advice.bounds()) {
    const v1::Interval& rate = bound.throughput_per_second();
    if (!bound.assumptions_hold() || !bound.has_response_seconds() || rate.lower() == 0) continue;
    constexpr int kSteps = 16;
    arc.points.clear();
    for (int step = 0; step <= kSteps; ++step) {
      const double iops = std::lerp(rate.lower(), rate.upper(), step / double{kSteps});
      arc.points.push_back({iops, rate.upper() * bound.response_seconds().lower() / iops});
    }
  }
  return arc;
}

Markup LoadChart(const v1::ArrayAdvice& advice) {
  if (advice.curve().empty() && advice.measured().empty()) return {};
  const v1::Saturation& saturation = advice.saturation();
  const v1::OperatingPoint& load = advice.load();
  Series range{"likely saturation", Style::kBand, Colour::kRed};
  Series bound{"asymptotic bound", Style::kDashed, Colour::kGrey};
  Series estimate{"estimate", Style::kLine, Colour::kBlue};
  Series measured{"measured", Style::kDots, Colour::kGreen};
  Series knee{"", Style::kMarks, Colour::kBlue};
  Series now{"", Style::kMarks, Colour::kOrange};
  for (const v1::CurvePoint& point : advice.curve())
    estimate.points.push_back({point.iops(), point.latency_seconds()});
  for (const v1::OperatingPoint& point : advice.measured()) {
    measured.points.push_back({point.iops(), point.latency_seconds(),
                               absl::StrCat(point.source(), ": ", Iops(point.iops()), " at ",
                                            Time(point.latency_seconds()))});
  }
  double highest = 0;
  if (!estimate.points.empty()) {
    // Near saturation the curve leaves every scale, so the axis goes by the knee and the data.
    highest = 4 * saturation.knee_latency_seconds();
    for (const Point& point : measured.points) highest = std::max(highest, 1.15 * point.y);
    const double quickest = std::ranges::min(estimate.points, {}, &Point::y).y;
    bound.points = {
        {0, quickest}, {saturation.iops(), quickest}, {saturation.iops(), 10 * highest}};
    knee.points = {{saturation.knee_iops(), saturation.knee_latency_seconds(), "knee"}};
  }
  if (advice.has_saturation_range_iops())
    range.points = {{advice.saturation_range_iops().lower()},
                    {advice.saturation_range_iops().upper()}};
  if (load.has_latency_seconds()) {
    now.points = {{load.iops(), load.latency_seconds(), "now"}};
  } else if (advice.has_load() && highest > 0) {
    now = {"load now",
           Style::kDashed,
           Colour::kOrange,
           {{load.iops(), 0}, {load.iops(), 10 * highest}}};
  }
  return XyChart("Latency against load", {"IOPS", Figure}, {"mean latency", Time, highest},
                 {range, bound, estimate, ForkJoinBounds(advice), measured, knee, now});
}

Markup ComponentChart(const v1::ArrayAdvice& advice) {
  std::vector<Bar> bars;
  for (const v1::ComponentLoad& load : advice.components()) {
    bars.push_back({ComponentName(load.component()), load.utilization(),
                    Percent(load.utilization()) + " busy"});
  }
  if (bars.empty()) return {};
  return BarChart("Utilisation by component", bars, 1) +
         Element("small",
                 "Modelled, for the busiest of each. A disk that is always busy still gains from a "
                 "deeper queue.");
}

Markup MemberChart(const v1::ArrayAdvice& advice) {
  if (advice.members_size() < 2) return {};
  std::vector<Bar> bars;
  for (const v1::MemberLoad& member : advice.members()) {
    const bool named = std::ranges::any_of(advice.findings(), [&](const v1::Finding& finding) {
      return std::ranges::count(finding.devices(), member.name()) > 0;
    });
    bars.push_back({member.name(), 1 / member.speed(),
                    absl::StrFormat("%.2fx; load %.2fx", 1 / member.speed(), member.load_ratio()),
                    named ? Colour::kOrange : Colour::kBlue});
  }
  std::ranges::sort(bars, {}, &Bar::name);
  return BarChart("Members side by side", bars, 1) +
         Element(
             "small",
             "Time for an I/O at equal queues, and share of the I/Os, against the median drive.");
}

Markup CommandBlock(const google::protobuf::RepeatedPtrField<std::string>& commands) {
  Markup lines;
  for (const std::string& command : commands) lines += Element("code", command);
  return lines.empty() ? lines : Element("pre", lines);
}

Markup IncidentList(const v1::ArrayAdvice& advice) {
  std::vector<std::string> summaries;
  for (const v1::Incident& incident : advice.incidents()) summaries.push_back(incident.summary());
  return summaries.size() > 1 ? Bullets(summaries) : Markup();
}

Markup Overview(const v1::AdviseResponse& advice) {
  std::vector<std::vector<std::string>> rows = {{"Array", "Verdict", "Now"}};
  for (const v1::ArrayAdvice& array : advice.arrays())
    rows.push_back(
        {array.name(), array.verdict(), array.has_load() ? LoadText(array.load()) : kNoFigure});
  return Element("article", Element("h1", "Arrays, worst first") + TextTable(rows));
}

Markup Gaps(const v1::ArrayAdvice& advice, const Reword& reword) {
  std::vector<std::vector<Markup>> rows = {{"Unknown", "Remedy"}};
  for (const v1::Unknown& unknown : advice.unknowns())
    rows.push_back({unknown.summary(), Element("code", reword(unknown.remedy()))});
  return Section("What the measurements do not show", Table(rows)) +
         Section("Assumed", Bullets({advice.assumptions().begin(), advice.assumptions().end()}));
}

}  // namespace

Markup SeverityBadge(v1::Severity severity) {
  const Colour colour = severity == v1::SEVERITY_CRITICAL
                            ? Colour::kRed
                            : (severity == v1::SEVERITY_WARNING ? Colour::kOrange : Colour::kGrey);
  return Styled("span", "badge " + ClassOf(colour), SeverityLabel(severity));
}

Markup FindingTable(const v1::ArrayAdvice& advice, const std::vector<std::string>& ages) {
  std::vector<std::vector<Markup>> rows = {{"Severity", "Finding"}};
  for (const v1::Finding& finding : advice.findings()) {
    Markup what = finding.summary() + Element("small", Grounds(finding));
    if (rows.size() <= ages.size()) what += Element("small", ages[rows.size() - 1]);
    rows.push_back({SeverityBadge(finding.severity()), what});
  }
  return Table(rows);
}

Markup ChangeTable(const v1::ArrayAdvice& advice) {
  std::vector<std::vector<Markup>> rows = {{"", "Change", "Gain"}};
  for (const v1::Recommendation& change : advice.recommendations()) {
    Markup what = change.summary() + CommandBlock(change.commands());
    for (const std::string& remark : {BeforeAndAfter(change), Consequences(change), change.risk()})
      what += Element("small", remark);
    if (!change.undo_commands().empty())
      what += Element("small", "To undo it:") + CommandBlock(change.undo_commands());
    rows.push_back({absl::StrCat(rows.size(), "."), what,
                    Element("b", Gain(change)) + Element("small", GainRange(change))});
  }
  if (std::ranges::all_of(advice.recommendations(),
                          [](const auto& change) { return Gain(change).empty(); })) {
    for (std::vector<Markup>& row : rows) row.pop_back();
  }
  return Table(rows);
}

Markup ArraySection(const v1::ArrayAdvice& advice, const Reword& reword,
                    const std::vector<std::string>& ages) {
  return Element(
      "article",
      Styled("h1", "named", absl::StrCat(advice.name(), ": ", advice.verdict())) +
          Styled("p", "soft", ArrayTitle("", advice.scenario().array())) + Tiles(advice) +
          Section("Findings", FindingTable(advice, ages)) +
          Section("What if",
                  advice.has_what_if() ? Element("p", WhatIfText(advice.what_if())) : Markup()) +
          Section("Changes, ranked", ChangeTable(advice)) +
          Section("Incidents", IncidentList(advice)) + TimelineCharts(advice) +
          Section("Latency against load", LoadChart(advice)) +
          Styled("div", "columns",
                 Section("Members side by side", MemberChart(advice)) +
                     Section("Utilisation by component", ComponentChart(advice))) +
          Gaps(advice, reword));
}

Markup AdviceBody(const v1::AdviseResponse& advice, const Reword& reword) {
  Markup body = advice.arrays_size() > 1 ? Overview(advice) : Markup();
  for (const v1::ArrayAdvice& array : advice.arrays()) body += ArraySection(array, reword);
  for (const v1::ControllerAdvice& controller : advice.controllers()) {
    if (IsWorthShowing(controller)) body += ControllerSection(controller);
  }
  return body;
}

std::string AdvicePage(const v1::AdviseResponse& advice, const Reword& reword) {
  return HtmlPage(advice.arrays_size() == 1 ? "Advice on " + advice.arrays(0).name()
                                            : "Advice on storage arrays",
                  AdviceBody(advice, reword));
}

}  // namespace stripewise::report
