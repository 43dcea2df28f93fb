#include "report/scale_phrases.h"

#include <algorithm>
#include <set>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "report/quantities.h"

namespace stripewise::report {
namespace {

using Facts = std::vector<std::pair<std::string, std::string>>;

// The model's own arithmetic, to enough figures to check by hand.
template <class Result>
std::string ExactResponse(const Result& result) {
  if (!result.has_response_seconds()) return "unbounded";
  const double seconds = result.response_seconds();
  return seconds < 1 || seconds >= 1000 ? Time(seconds) : absl::StrFormat("%.5g s", seconds);
}

template <class Result>
std::string Response(const Result& result) {
  return result.has_response_seconds() ? Time(result.response_seconds()) : "unbounded";
}

template <class Result>
std::string Residence(const Result& result) {
  return result.has_residence_seconds() ? Time(result.residence_seconds()) : "unbounded";
}

std::string Utilisation(double share) {
  return share > 0 && share < 0.0005 ? "<0.001"
                                     : absl::StrFormat("%.*f", share < 0.1 ? 3 : 2, share);
}

std::string Multiple(const v1::ServerLoad& load) { return Figure(load.factor()) + "x"; }

std::string Rates(const v1::ServerLoad& load) {
  const std::string requests = Figure(load.requests_per_second());
  return absl::StrCat(requests, requests == "1" ? " request" : " requests", " a second",
                      load.gigabytes_per_day() > 0
                          ? absl::StrCat(", ", Figure(load.gigabytes_per_day()), " GB a day")
                          : "");
}

std::string AtLoad(const v1::ServerLoad& load) {
  return absl::StrCat(Multiple(load), " the load: ", Rates(load));
}

const char* UnitName(v1::ResourceKind kind) {
  switch (kind) {
    case v1::RESOURCE_KIND_PROCESSOR:
      return "processor";
    case v1::RESOURCE_KIND_DISK:
      return "disk";
    case v1::RESOURCE_KIND_ARRAY:
      return "array";
    case v1::RESOURCE_KIND_TAPE_DRIVE:
      return "drive";
    case v1::RESOURCE_KIND_ROBOT:
      return "robot";
    default:
      return "link";
  }
}

// "2 drives to archive/silo", not "to archive/silo/drives".
std::string Added(const v1::Addition& addition) {
  const char* unit = UnitName(addition.kind());
  return absl::StrCat(Count(addition.count(), unit), " to ",
                      absl::StripSuffix(addition.device(), absl::StrCat("/", unit, "s")));
}

void AddGrowth(const v1::DataServerStudy& study, Facts& facts) {
  const v1::GrowthPlan& plan = study.growth_plan();
  const bool grows = plan.load().factor() > 1;
  if (grows) facts.emplace_back("growth", "to " + AtLoad(plan.load()));
  if (!plan.obstacle().empty()) {
    facts.emplace_back("add", "cannot help: " + plan.obstacle());
    return;
  }
  std::vector<std::string> list;
  for (const v1::Addition& addition : plan.additions()) list.push_back(Added(addition));
  facts.emplace_back("add", absl::StrCat(list.empty() ? "nothing" : absl::StrJoin(list, ", "),
                                         plan.proven_smallest() ? "" : " (fewer might do)"));
  if (!grows && list.empty()) return;
  list.clear();
  for (const v1::WorkloadResult& workload : plan.workloads())
    list.push_back(absl::StrCat(workload.name(), " takes ", Response(workload)));
  facts.emplace_back("then", absl::StrJoin(list, ", "));
}

TitledTable Workloads(const v1::DataServerStudy& study) {
  TitledTable table{"Workloads", {{"", "requests/s", "GB a day", "response"}}};
  if (study.has_within_targets()) table.rows[0].emplace_back("target");
  for (const v1::WorkloadResult& workload : study.workloads()) {
    table.rows.push_back({workload.name(), Figure(workload.load().requests_per_second()),
                          Figure(workload.load().gigabytes_per_day()), ExactResponse(workload)});
    if (!study.has_within_targets()) continue;
    table.rows.back().push_back(
        workload.has_response_target_seconds() ? Time(workload.response_target_seconds()) : "none");
  }
  return table;
}

TitledTable Devices(const v1::DataServerStudy& study) {
  TitledTable table{"Devices, in the order in which they saturate",
                    {{"", "units", "utilisation", "queue", "residence", "saturates"}}};
  for (const v1::DeviceResult& device : study.devices()) {
    table.rows.push_back({device.name(), absl::StrCat(device.count()),
                          Utilisation(device.utilization()),
                          device.has_queue_length() ? Figure(device.queue_length()) : "unbounded",
                          Residence(device), Multiple(device.saturation())});
  }
  return table;
}

TitledTable Upgrades(const v1::DataServerStudy& study) {
  TitledTable table{"What one more unit buys",
                    {{"", study.has_within_targets() ? "on target to" : "saturates", "mean now"}}};
  if (study.upgrades().empty()) return table;
  table.rows.push_back(
      {"as it is",
       Multiple(study.has_within_targets() ? study.within_targets() : study.saturation()),
       Response(study)});
  for (const v1::Upgrade& upgrade : study.upgrades()) {
    table.rows.push_back(
        {"add " + Added(upgrade.addition()), Multiple(upgrade.largest_load()), Response(upgrade)});
  }
  return table;
}

TitledTable Sweep(const v1::DataServerStudy& study) {
  constexpr int kMostColumns = 3;
  constexpr size_t kLongestName = 16;
  const int columns = std::min(study.workloads_size(), kMostColumns);
  TitledTable table{"Response time against load", {{"load", "GB a day"}}};
  if (columns < study.workloads_size()) table.title += ", for the first three workloads";
  for (int w = 0; w < columns; ++w) {
    const std::string& name = study.workloads(w).name();
    table.rows[0].push_back(name.size() <= kLongestName ? name : absl::StrCat("workload ", w + 1));
  }
  for (const int step : {0, 10, 20, 30, 40, 45, 48}) {
    if (step >= study.sweep_size()) break;
    const v1::SweepPoint& point = study.sweep(step);
    table.rows.push_back({Multiple(point.load()), Figure(point.load().gigabytes_per_day())});
    for (int w = 0; w < columns; ++w) table.rows.back().push_back(Time(point.response_seconds(w)));
  }
  return table;
}

double Total(const v1::StationLoad& station) {
  return station.foreground_utilization() + station.background_utilization();
}

std::string Split(const v1::StationLoad* station) {
  return absl::StrCat(Percent(station->foreground_utilization()), " + ",
                      Percent(station->background_utilization()));
}

// Round factors, and those at which something happens.
std::set<int> FactorsShown(const v1::ReplicationStudy& study) {
  std::set<int> factors = {1, 2, 3, 4, 5, 10, 20, 50, 100, 200, 500, study.points_size()};
  const int largest = static_cast<int>(study.largest_factor());
  factors.insert({largest, largest + 1});
  if (!study.backlogs().empty()) factors.insert(static_cast<int>(study.backlogs(0).from_factor()));
  std::erase_if(factors, [&](int factor) { return factor < 1 || factor > study.points_size(); });
  return factors;
}

TitledTable Factors(const v1::ReplicationStudy& study) {
  TitledTable table{"The slowest site, and the busiest stations (foreground + background)",
                    {{"factor", "response", "processors", "disks", "network"}}};
  for (const int factor : FactorsShown(study)) {
    const v1::ReplicationPoint& point = study.points(factor - 1);
    table.rows.push_back({absl::StrCat(factor), Response(point),
                          Split(Busiest(point, v1::RESOURCE_KIND_PROCESSOR)),
                          Split(Busiest(point, v1::RESOURCE_KIND_DISK)),
                          Percent(Total(*Busiest(point, v1::RESOURCE_KIND_LINK)))});
  }
  return table;
}

TitledTable Sites(const v1::ReplicationPoint& point) {
  TitledTable table{absl::StrCat("Sites at factor ", point.factor()),
                    {{"", "commands/s", "response"}}};
  if (point.sites_size() < 2) return table;
  for (const v1::SiteResult& site : point.sites())
    table.rows.push_back({site.name(), Figure(site.commands_per_second()), Response(site)});
  return table;
}

}  // namespace

StudyText Describe(const v1::DataServerStudy& study) {
  const std::string& first = study.devices(0).name();
  StudyText text{study.has_response_seconds()
                     ? absl::StrCat("Carries up to ", Figure(study.saturation().factor()),
                                    " times its load; first to give out: ", first)
                     : absl::StrCat("Overloaded: ", first, " is full at ",
                                    Percent(study.saturation().factor()), " of the load")};
  text.facts = {{"now", Rates(study.load())}, {"saturates", "at " + AtLoad(study.saturation())}};
  if (study.has_within_targets()) {
    text.facts.emplace_back("on target", study.within_targets().factor() > 0
                                             ? "up to " + AtLoad(study.within_targets())
                                             : "at no load");
  }
  if (study.has_growth_plan()) AddGrowth(study, text.facts);
  text.tables = {Workloads(study), Devices(study), Upgrades(study), Sweep(study)};
  return text;
}

StudyText Describe(const v1::ReplicationStudy& study) {
  const int largest = static_cast<int>(study.largest_factor());
  const std::string aim = study.has_response_target_seconds()
                              ? "answers within " + Time(study.response_target_seconds())
                              : "keeps up";
  StudyText text{largest == 0 ? "No replication factor " + aim
                              : absl::StrCat("The largest replication factor that ", aim, " is ",
                                             largest, ", of ", study.points_size())};
  const v1::ReplicationPoint& point = study.points(std::max(largest, 1) - 1);
  const v1::StationLoad& busiest = *std::ranges::max_element(point.stations(), {}, Total);
  text.facts.emplace_back("response", absl::StrCat(Response(point), " at factor ", point.factor(),
                                                   ", with ", Count(point.site_count(), "site")));
  text.facts.emplace_back("busiest",
                          absl::StrCat(busiest.name(), ", at ", Percent(Total(busiest))));
  for (const v1::Backlog& backlog : study.backlogs()) {
    text.facts.emplace_back("backlog", absl::StrCat("grows without limit at ", backlog.station(),
                                                    " from factor ", backlog.from_factor()));
  }
  if (!study.converged())
    text.facts.emplace_back("warning", "the solver did not converge at some factor");
  text.tables = {Factors(study), Sites(point)};
  return text;
}

const v1::StationLoad* Busiest(const v1::ReplicationPoint& point, v1::ResourceKind kind) {
  const v1::StationLoad* busiest = nullptr;
  for (const v1::StationLoad& station : point.stations()) {
    if (station.kind() == kind && (busiest == nullptr || Total(station) > Total(*busiest)))
      busiest = &station;
  }
  return busiest;
}

}  // namespace stripewise::report
