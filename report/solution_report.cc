#include "report/solution_report.h"

#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "report/page.h"
#include "report/quantities.h"
#include "report/sections.h"

namespace stripewise::report {
namespace {

std::string Verdict(const v1::SolveResponse& solution) {
  if (solution.overloaded_stations().empty())
    return solution.converged() ? "stable" : "not converged";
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

std::string OneDecimalPercent(double fraction) { return absl::StrFormat("%.1f%%", 100 * fraction); }

std::string Accuracy(const v1::SolveResponse& solution) {
  const v1::ErrorBand& band = solution.error_band();
  if (solution.exact()) return "exact, but for the percentile";
  if (band.worst() == 0)
    return absl::StrCat("mean response within ", OneDecimalPercent(band.p95()),
                        ", at 95% confidence");
  return absl::StrCat("off by ", OneDecimalPercent(band.mean()), " on average and ",
                      OneDecimalPercent(band.worst()), " at worst, against simulated ",
                      band.measured_on());
}

void AddPercentiles(const v1::ClassResult& result, Page& page) {
  if (!result.has_response_p99_seconds()) return;
  if (!result.has_response_p50_seconds())
    return page.Field("99% within", absl::StrCat("about ", Time(result.response_p99_seconds())));
  page.Field("99% within", absl::StrCat(Time(result.response_p99_seconds()), "; 90% within ",
                                        Time(result.response_p90_seconds()), "; half within ",
                                        Time(result.response_p50_seconds())));
}

}  // namespace

std::string SolutionReport(const v1::SolveResponse& solution) {
  Page page;
  page.Paragraph("", Verdict(solution), absl::StrCat("method: ", solution.method()));
  page.Field("accuracy", Accuracy(solution));
  for (int i = 0; i < solution.classes_size(); ++i) {
    const v1::ClassResult& result = solution.classes(i);
    page.Gap();
    page.Paragraph("", ClassName(solution, i));
    page.Field("completes", Outcome(result));
    AddPercentiles(result, page);
    if (!result.bounds().empty()) {
      page.Field("proven", absl::StrCat(Figure(result.proven_throughput().lower()), " to ",
                                        Figure(result.proven_throughput().upper()), " a second"));
    }
    AddBounds(result.bounds(), "a second", page);
  }

  std::vector<Page::Row> rows = {{"station", "load", "background", "jobs"}};
  for (const v1::StationResult& station : solution.stations()) {
    rows.push_back({station.name(), Percent(station.utilization()),
                    Percent(station.background_utilization()),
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

}  // namespace stripewise::report
