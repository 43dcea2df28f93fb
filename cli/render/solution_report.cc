#include "cli/render/solution_report.h"

#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "cli/render/page.h"
#include "cli/render/quantities.h"
#include "cli/render/sections.h"

namespace stripewise::cli {
namespace {

std::string Verdict(const v1::SolveResponse& solution) {
  if (solution.overloaded_stations().empty()) return "stable";
  return absl::StrCat("overloaded at ", absl::StrJoin(solution.overloaded_stations(), ", "));
}

std::string ClassName(const v1::SolveResponse& solution, int index) {
  const std::string& name = solution.classes(index).name();
  return name.empty() ? absl::StrCat("class ", index + 1) : name;
}

std::string Outcome(const v1::ClassResult& result) {
  return absl::StrCat(
      Figure(result.throughput_per_second()), " a second, response ",
      result.has_response_seconds() ? Time(result.response_seconds()) : "grows without limit");
}

}  // namespace

std::string SolutionReport(const v1::SolveResponse& solution) {
  Page page;
  page.Paragraph("", Verdict(solution), absl::StrCat("method: ", solution.method()));
  for (int i = 0; i < solution.classes_size(); ++i) {
    const v1::ClassResult& result = solution.classes(i);
    page.Gap();
    page.Paragraph("", ClassName(solution, i));
    page.Field("completes", Outcome(result));
    if (result.has_proven_throughput()) {
      page.Field("proven", absl::StrCat(Figure(result.proven_throughput().lower()), " to ",
                                        Figure(result.proven_throughput().upper()), " a second"));
    }
    AddBounds(result.bounds(), "a second", page);
  }

  std::vector<Page::Row> rows = {{"station", "load", "jobs"}};
  for (const v1::StationResult& station : solution.stations()) {
    rows.push_back({station.name(), Percent(station.utilization()),
                    station.has_jobs() ? Figure(station.jobs()) : "-"});
  }
  page.Gap();
  page.Table(rows);
  return page.text();
}

std::string SolutionLine(const v1::SolveResponse& solution) {
  std::string line = absl::StrCat(Verdict(solution), " (", solution.method(), ")");
  for (int i = 0; i < solution.classes_size(); ++i) {
    absl::StrAppend(&line, "; ", ClassName(solution, i), ": ", Outcome(solution.classes(i)));
  }
  return absl::StrCat(Printable(line), "\n");
}

}  // namespace stripewise::cli
