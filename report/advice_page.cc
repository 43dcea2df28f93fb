#include "report/advice_page.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "report/advice_phrases.h"
#include "report/chart.h"
#include "report/quantities.h"
#include "report/sections.h"

namespace stripewise::report {
namespace {

using Style = Series::Style;

Markup Tiles(const v1::ArrayAdvice& advice) {
  Markup tiles;
  const v1::OperatingPoint& load = advice.load();
  const v1::Saturation& saturation = advice.saturation();
  if (advice.has_load()) {
    tiles += Tile("Now, measured", Iops(load.iops()),
                  absl::StrCat(load.has_latency_seconds()
                                   ? absl::StrCat("at ", Time(load.latency_seconds()), "; ")
                                   : "",
                               load.source()));
  }
  if (advice.saturation_is_minimum()) {
    tiles +=
        Tile("Saturates", "at least " + Iops(saturation.iops()), "the measurements show no limit");
  } else if (advice.has_saturation()) {
    const v1::Interval& range = advice.saturation_range_iops();
    tiles += Tile("Knee, modelled", Iops(saturation.knee_iops()),
                  absl::StrCat("at ", Time(saturation.knee_latency_seconds()),
                               ": the best throughput for its latency"));
    tiles += Tile("Saturates, modelled", Iops(saturation.iops()),
                  absl::StrCat(advice.has_saturation_range_iops()
                                   ? Range(Figure(range.lower()), Figure(range.upper())) + "; "
                                   : "",
                               "limited by ", Bottlenecks(advice)));
  }
  if (advice.has_typical_headroom())
    tiles += Tile("Capacity in use", Percent(load.iops() / saturation.iops()),
                  "headroom: " + HeadroomText(advice.typical_headroom()));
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

Markup FindingTable(const v1::ArrayAdvice& advice) {
  std::vector<std::vector<Markup>> rows = {{"Severity", "Finding"}};
  for (const v1::Finding& finding : advice.findings()) {
    const v1::Severity severity = finding.severity();
    const Colour colour =
        severity == v1::SEVERITY_CRITICAL
            ? Colour::kRed
            : (severity == v1::SEVERITY_WARNING ? Colour::kOrange : Colour::kGrey);
    rows.push_back({Styled("span", "badge " + ClassOf(colour), SeverityLabel(severity)),
                    finding.summary() + Element("small", Grounds(finding))});
  }
  return Table(rows);
}

Markup ChangeTable(const v1::ArrayAdvice& advice) {
  std::vector<std::vector<Markup>> rows = {{"", "Change", "Gain", "What it takes and leaves"}};
  for (const v1::Recommendation& change : advice.recommendations()) {
    rows.push_back(
        {absl::StrCat(rows.size(), "."),
         change.summary() + Element("small", BeforeAndAfter(change)),
         Styled("span", "whole", Element("b", Gain(change)) + Element("small", GainRange(change))),
         Consequences(change)});
  }
  return Table(rows);
}

Markup Gaps(const v1::ArrayAdvice& advice, const Reword& reword) {
  std::vector<std::vector<Markup>> rows = {{"Unknown", "Remedy"}};
  for (const v1::Unknown& unknown : advice.unknowns())
    rows.push_back({unknown.summary(), Element("code", reword(unknown.remedy()))});
  return Section("What the measurements do not show", Table(rows)) +
         Section("Assumed", Bullets({advice.assumptions().begin(), advice.assumptions().end()}));
}

Markup ArraySection(const v1::ArrayAdvice& advice, const Reword& reword) {
  return Element("article",
                 Styled("h1", "named", absl::StrCat(advice.name(), ": ", advice.verdict())) +
                     Styled("p", "soft", ArrayTitle("", advice.scenario().array())) +
                     Tiles(advice) + Section("Findings", FindingTable(advice)) +
                     Section("Latency against load", LoadChart(advice)) +
                     Section("Changes, ranked", ChangeTable(advice)) +
                     Styled("div", "columns",
                            Section("Members side by side", MemberChart(advice)) +
                                Section("Utilisation by component", ComponentChart(advice))) +
                     Gaps(advice, reword));
}

}  // namespace

std::string AdvicePage(const v1::AdviseResponse& advice, const Reword& reword) {
  Markup body;
  for (const v1::ArrayAdvice& array : advice.arrays()) body += ArraySection(array, reword);
  return HtmlPage(advice.arrays_size() == 1 ? "Advice on " + advice.arrays(0).name()
                                            : "Advice on storage arrays",
                  body);
}

}  // namespace stripewise::report
