#include "report/array_page.h"

#include <algorithm>
#include <numeric>
#include <set>

#include "absl/strings/str_cat.h"
#include "base/wording.h"
#include "report/advice_page.h"
#include "report/controller_report.h"
#include "report/fleet_page.h"
#include "report/quantities.h"
#include "report/site.h"
#include "report/timeline_charts.h"

namespace stripewise::report {
namespace {

std::string AgeOf(const v1::FindingRecord& record, double now) {
  return absl::StrCat(record.rule(), ", first seen ", Ago(record.first_seen_unix_seconds(), now),
                      " (", wording::Instant(record.first_seen_unix_seconds()), ")");
}

Markup TroubleNotice(const v1::ArraySummary& array, double now) {
  const std::string trouble = HostTrouble(array, now);
  return trouble.empty() ? Markup() : Notice(Colour::kOrange, trouble);
}

Markup ClearedTable(const v1::GetAdviceResponse& array) {
  std::vector<std::vector<Markup>> rows = {{"Severity", "Finding", "When"}};
  for (const v1::FindingRecord& record : array.cleared_findings()) {
    rows.push_back({SeverityBadge(record.severity()),
                    record.rule() + Element("small", wording::List({record.devices().begin(),
                                                                    record.devices().end()})),
                    absl::StrCat("from ", wording::Instant(record.first_seen_unix_seconds()),
                                 " to ", wording::Instant(record.cleared_unix_seconds()))});
  }
  return Table(rows);
}

Markup ProcessorChart(const v1::MeasuredController& measured) {
  constexpr double kShownSeconds = 86'400;
  if (measured.samples_size() < 2) return {};
  Series mean{"mean of the cores", Series::Style::kLine, Colour::kBlue};
  Series busiest{"busiest core", Series::Style::kLine, Colour::kOrange};
  const double end = measured.samples().rbegin()->end_unix_seconds();
  double start = 0;
  for (const v1::Sample& sample : measured.samples()) {
    if (sample.end_unix_seconds() < end - kShownSeconds) continue;
    if (mean.points.empty()) start = sample.end_unix_seconds();
    const auto& cores = sample.core_busy_fractions();
    const double time = sample.end_unix_seconds() - start;
    mean.points.push_back({time, cores.empty()
                                     ? sample.busy_fraction()
                                     : std::reduce(cores.begin(), cores.end()) / cores.size()});
    if (cores.size() > 1) busiest.points.push_back({time, std::ranges::max(cores)});
  }
  const auto [time, unit] = TimeAxisOf(std::max(end - start, 1.0), wording::Instant(start));
  for (Series* series : {&mean, &busiest}) {
    for (Point& point : series->points) point.x /= unit;
  }
  return XyChart("Processor over time", time, {"busy", Percent, 1}, {busiest, mean}, 240);
}

// The controller's own findings are on each of its arrays.
Markup FindingsAndChanges(const std::vector<v1::GetAdviceResponse>& arrays, double now) {
  v1::ArrayAdvice all;
  std::vector<std::string> ages;
  std::set<std::string> seen;
  for (const v1::GetAdviceResponse& array : arrays) {
    std::set<std::string> rules;
    for (int i = 0; i < std::min(array.findings_size(), array.advice().findings_size()); ++i) {
      const v1::Finding& finding = array.advice().findings(i);
      if (finding.severity() < v1::SEVERITY_WARNING || !seen.insert(finding.summary()).second)
        continue;
      *all.add_findings() = finding;
      ages.push_back(
          absl::StrCat("On ", array.advice().name(), ": ", AgeOf(array.findings(i), now)));
      rules.insert(finding.rule());
    }
    for (const v1::Recommendation& change : array.advice().recommendations()) {
      if (!rules.contains(change.rule())) continue;
      v1::Recommendation& shown = *all.add_recommendations() = change;
      shown.set_summary(absl::StrCat(array.advice().name(), ": ", change.summary()));
    }
  }
  return Section("Findings", FindingTable(all, ages)) + Section("Changes", ChangeTable(all));
}

}  // namespace

std::string ArrayPage(const v1::GetAdviceResponse& array, double now, const Reword& reword) {
  const v1::ArraySummary& summary = array.summary();
  const std::string host = summary.name().substr(0, summary.name().find('/'));
  Markup context = Link(Address("", {{"q", host + "/"}}), "All arrays of " + host);
  if (array.has_controller())
    context += "; served by " + ControllerLink(host, array.controller().name());
  context += "; this advice is from " + Ago(summary.advised_unix_seconds(), now);
  std::vector<std::string> ages;
  for (const v1::FindingRecord& record : array.findings()) ages.push_back(AgeOf(record, now));
  v1::ArrayAdvice advice = array.advice();
  advice.set_name(summary.name());
  return SitePage(summary.name(), Styled("p", "soft", context) + TroubleNotice(summary, now) +
                                      ArraySection(advice, reword, ages) +
                                      Section("Findings that have cleared", ClearedTable(array)));
}

std::string ControllerPage(const std::string& host,
                           const std::vector<v1::GetAdviceResponse>& arrays,
                           const v1::MeasuredController& measured, double now) {
  const v1::ControllerAdvice& controller = arrays[0].controller();
  Markup context = Link(Address("", {{"q", host + "/"}}), "All arrays of " + host);
  if (!controller.partner().empty())
    context += "; its partner is " + ControllerLink(host, controller.partner());
  std::vector<v1::ArraySummary> summaries;
  summaries.reserve(arrays.size());
  for (const v1::GetAdviceResponse& array : arrays) summaries.push_back(array.summary());
  return SitePage(host + "/" + controller.name(),
                  Styled("p", "soft", context) + TroubleNotice(summaries[0], now) +
                      ControllerSection(controller, FindingsAndChanges(arrays, now) +
                                                        Section("Processor over time",
                                                                ProcessorChart(measured))) +
                      Section("Its arrays", ArrayTable(summaries, now)));
}

}  // namespace stripewise::report
