#include "report/scale_page.h"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <vector>

#include "absl/strings/str_cat.h"
#include "report/chart.h"
#include "report/quantities.h"
#include "report/scale_phrases.h"

namespace stripewise::report {
namespace {

using Style = Series::Style;

constexpr int kColours = 6;

Series Level(const std::string& name, double y, double right) {
  return {name, Style::kDashed, Colour::kOrange, {{0, y}, {2 * right, y}}};
}

// In GB a day, as the paper has it, unless no data moves.
double Along(const v1::ServerLoad& load) {
  return load.gigabytes_per_day() > 0 ? load.gigabytes_per_day() : load.requests_per_second();
}

Axis LoadAxis(const v1::DataServerStudy& study) {
  return {study.load().gigabytes_per_day() > 0 ? "load of all workloads, GB a day"
                                               : "load of all workloads, requests a second",
          Figure, 1.02 * Along(study.saturation())};
}

Markup ResponseChart(const v1::DataServerStudy& study, int w) {
  const v1::WorkloadResult& workload = study.workloads(w);
  const Axis load = LoadAxis(study);
  Series curve{"mean response time", Style::kLine, Colour::kBlue};
  double slowest = 1.25 * std::max(workload.response_target_seconds(), workload.response_seconds());
  for (const v1::SweepPoint& point : study.sweep()) {
    curve.points.push_back({Along(point.load()), point.response_seconds(w)});
    // The last tenth leaves every scale.
    if (point.load().factor() < 0.9 * study.saturation().factor())
      slowest = std::max(slowest, 1.1 * point.response_seconds(w));
  }
  const double limit = Along(study.saturation());
  std::vector<Series> series = {
      {"saturated", Style::kBand, Colour::kRed, {{limit, 0}, {3 * limit, 0}}}, curve};
  if (workload.has_response_target_seconds())
    series.push_back(Level("target", workload.response_target_seconds(), load.most));
  if (study.has_response_seconds()) {
    series.push_back({"",
                      Style::kMarks,
                      Colour::kGreen,
                      {{Along(study.load()), workload.response_seconds(), "now"}}});
  }
  const std::string title = "Response time of " + workload.name();
  return Section(title, XyChart(title, load, {"response time", Time, slowest}, series));
}

Markup Charts(const v1::DataServerStudy& study) {
  Markup charts;
  for (int w = 0; w < study.workloads_size(); ++w) charts += ResponseChart(study, w);
  std::vector<Series> series;
  for (int d = 0; d < std::min(study.devices_size(), kColours); ++d) {
    series.push_back({study.devices(d).name(), Style::kLine, static_cast<Colour>(d)});
    for (const v1::SweepPoint& point : study.sweep())
      series.back().points.push_back({Along(point.load()), point.utilizations(d)});
  }
  const std::string title = "Utilisation against load";
  return charts +
         Section(title, XyChart(title, LoadAxis(study), {"utilisation", Percent, 1}, series));
}

std::string WholeFactor(double factor) {
  return factor == std::round(factor) ? Figure(factor) : "";
}

Markup Charts(const v1::ReplicationStudy& study) {
  const Axis factors{"replication factor", WholeFactor, static_cast<double>(study.points_size())};
  Series slowest{"the slowest site", Style::kLine, Colour::kBlue};
  Series largest{"", Style::kMarks, Colour::kGreen};
  Series backlog{"a backlog grows without limit", Style::kBand, Colour::kRed};
  for (const v1::ReplicationPoint& point : study.points()) {
    const auto factor = static_cast<double>(point.factor());
    if (point.has_response_seconds()) slowest.points.push_back({factor, point.response_seconds()});
    if (point.factor() == study.largest_factor())
      largest.points = {{factor, point.response_seconds(), absl::StrCat("factor ", factor)}};
    if (std::ranges::any_of(point.stations(), &v1::StationLoad::backlog_grows))
      backlog.points.insert(backlog.points.end(), {{factor - 0.5, 0}, {factor + 0.5, 0}});
  }
  std::vector<Series> responses = {backlog, slowest, largest};
  if (study.has_response_target_seconds())
    responses.push_back(Level("target", study.response_target_seconds(), factors.most));

  std::vector<Series> loads;
  for (const auto& [kind, name, colour] :
       {std::tuple(v1::RESOURCE_KIND_PROCESSOR, "processors", Colour::kBlue),
        std::tuple(v1::RESOURCE_KIND_DISK, "disks", Colour::kGreen),
        std::tuple(v1::RESOURCE_KIND_LINK, "network", Colour::kPurple)}) {
    Series background{absl::StrCat(name, ", background"), Style::kLine, colour};
    Series foreground{absl::StrCat(name, ", foreground"), Style::kDashed, colour};
    for (const v1::ReplicationPoint& point : study.points()) {
      const auto factor = static_cast<double>(point.factor());
      const v1::StationLoad& station = *Busiest(point, kind);
      background.points.push_back({factor, station.background_utilization()});
      if (kind != v1::RESOURCE_KIND_LINK)
        foreground.points.push_back({factor, station.foreground_utilization()});
    }
    loads.insert(loads.end(), {background, foreground});
  }
  const std::string first = "Foreground response time against replication";
  const std::string second = "Utilisation of the busiest stations against replication";
  return Section(first, XyChart(first, factors, {"response time", Time}, responses)) +
         Section(second, XyChart(second, factors, {"utilisation", Percent}, loads));
}

}  // namespace

std::string ScalePage(const v1::ScaleResponse& scale) {
  const StudyText text =
      scale.has_replication() ? Describe(scale.replication()) : Describe(scale.data_server());
  Markup body = Element("h1", text.verdict) + Facts(text.facts);
  body += scale.has_replication() ? Charts(scale.replication()) : Charts(scale.data_server());
  for (const auto& [title, rows] : text.tables) body += Section(title, TextTable(rows));
  body += Section("Assumed", Bullets({scale.assumptions().begin(), scale.assumptions().end()}));
  return HtmlPage("A scalability study", body);
}

}  // namespace stripewise::report
