#include "report/advice_report.h"

#include <algorithm>
#include <cstddef>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "base/wording.h"
#include "report/advice_phrases.h"
#include "report/controller_report.h"
#include "report/page.h"
#include "report/quantities.h"
#include "report/sections.h"

namespace stripewise::report {
namespace {

constexpr size_t kFewestFolded = 3;
constexpr size_t kFewestSummarized = 4;
constexpr size_t kMostNamesListed = 20;

void AddLoad(const v1::ArrayAdvice& advice, Page& page) {
  if (!advice.has_load()) return;
  const v1::OperatingPoint& load = advice.load();
  page.Field("now", LoadText(load));
  std::vector<std::string> use = {BusyText(advice)};
  if (advice.saturation().iops() > 0 && !advice.saturation_is_minimum())
    use.push_back(absl::StrCat(Percent(load.iops() / advice.saturation().iops()), " of capacity"));
  std::erase(use, "");
  if (!use.empty()) page.Field("", absl::StrJoin(use, "; "));
  if (!load.source().empty()) page.Field("", absl::StrCat("(", load.source(), ")"));
}

void AddLimits(const v1::ArrayAdvice& advice, Page& page) {
  if (!advice.has_saturation()) return;
  const v1::Saturation& saturation = advice.saturation();
  if (advice.saturation_is_minimum()) {
    // All else is derived from a limit that the measurements do not show.
    page.Field("saturates", absl::StrCat("at least ", Iops(saturation.iops())));
    return;
  }
  if (!advice.saturation_is_measured())
    page.Field("knee", absl::StrCat("about ", AboutIops(saturation.knee_iops()), " at ",
                                    wording::Time(saturation.knee_latency_seconds())));
  std::string limit = absl::StrCat("about ", AboutIops(saturation.iops()));
  if (advice.has_saturation_range_iops())
    absl::StrAppend(&limit, " (", AboutRange(advice.saturation_range_iops()), ")");
  page.Field("saturates", limit);
  if (advice.has_typical_headroom())
    page.Field("headroom", HeadroomText(advice, advice.typical_headroom()));
  if (advice.has_peak_headroom())
    page.Field("  at peak", absl::StrCat(HeadroomText(advice, advice.peak_headroom()), " (from ",
                                         Iops(advice.peak_headroom().iops()), ")"));
  if (const std::string parts = Bottlenecks(advice); !parts.empty())
    page.Field("bottleneck", parts);
  // A lone drive has no firmware to budget for, and a measured controller has its own entry.
  if (!advice.has_owner() && (advice.scenario().array().drive_count() > 1 ||
                              saturation.has_controller_iops() || saturation.has_link_iops()))
    AddBalance(saturation, page);
}

bool IsWarning(const v1::Finding& finding) { return finding.severity() >= v1::SEVERITY_WARNING; }

bool HasWarning(const v1::ArrayAdvice& advice) {
  return std::ranges::any_of(advice.findings(), IsWarning);
}

void AddFindings(const v1::ArrayAdvice& advice, bool warnings, Page& page) {
  for (const v1::Finding& finding : advice.findings()) {
    if (IsWarning(finding) != warnings) continue;
    page.Field(SeverityLabel(finding.severity()), finding.summary());
    if (const std::string grounds = Grounds(finding); !grounds.empty())
      page.Field("", absl::StrCat("(", grounds, ")"));
  }
}

// The largest is among the findings.
void AddOtherIncidents(const v1::ArrayAdvice& advice, Page& page) {
  constexpr int kMostListed = 5;
  int listed = 0;
  for (const v1::Incident& incident : advice.incidents()) {
    if (std::ranges::count(advice.findings(), incident.summary(), &v1::Finding::summary) > 0)
      continue;
    if (++listed <= kMostListed) page.Field("incident", incident.summary());
  }
  if (listed > kMostListed) page.Field("", absl::StrCat("and ", listed - kMostListed, " more"));
}

void AddChange(int rank, const v1::Recommendation& change, Page& page) {
  constexpr char kIndent[] = "     ";
  page.Paragraph(absl::StrFormat("%3d. ", rank), change.summary(), Gain(change));
  for (const std::string& command : change.commands())
    page.Unwrapped(absl::StrCat(kIndent, "  ", command));
  if (const std::string figures = BeforeAndAfter(change); !figures.empty())
    page.Paragraph(kIndent, absl::StrCat(GainRange(change), ": ", figures));
  if (const std::string rest = Consequences(change); !rest.empty()) page.Paragraph(kIndent, rest);
  if (!change.risk().empty()) page.Paragraph(kIndent, change.risk());
  if (!change.undo_commands().empty()) page.Paragraph(kIndent, "To undo it:");
  for (const std::string& command : change.undo_commands())
    page.Unwrapped(absl::StrCat(kIndent, "  ", command));
}

void AddUnknowns(const v1::ArrayAdvice& advice, const Reword& reword, Page& page) {
  for (const v1::Unknown& unknown : advice.unknowns()) {
    page.Field("unknown", unknown.summary());
    if (!unknown.remedy().empty()) page.Field("  remedy", reword(unknown.remedy()));
  }
}

void AddArray(const v1::ArrayAdvice& advice, const Reword& reword, Page& page) {
  page.Gap();
  page.Paragraph("", ArrayTitle(advice.name(), advice.scenario().array()), advice.verdict());
  AddFindings(advice, /*warnings=*/true, page);
  AddOtherIncidents(advice, page);
  if (HasWarning(advice) && advice.has_load()) page.Gap();
  AddLoad(advice, page);
  AddLimits(advice, page);
  if (!advice.saturation_is_minimum()) AddBounds(advice.bounds(), "IOPS", page);
  if (advice.has_what_if()) page.Field("what if", WhatIfText(advice.what_if()));

  int rank = 0;
  for (const v1::Recommendation& change : advice.recommendations()) {
    page.Gap();
    AddChange(++rank, change, page);
  }

  if (advice.has_saturation() || rank > 0) page.Gap();
  AddFindings(advice, /*warnings=*/false, page);
  AddUnknowns(advice, reword, page);
  AddAssumptions(advice.assumptions(), page);
}

// An idle array with a failed drive still gets an entry of its own.
bool HasLittleToSay(const v1::ArrayAdvice& advice) {
  return !advice.has_saturation() && !HasWarning(advice);
}

void AddFolded(const std::vector<const v1::ArrayAdvice*>& arrays, const Reword& reword,
               Page& page) {
  std::vector<std::string> names;
  for (size_t i = 0; i < std::min(arrays.size(), kMostNamesListed); ++i) {
    names.push_back(arrays[i]->name());
  }
  if (arrays.size() > names.size()) {
    names.push_back(absl::StrCat("and ", arrays.size() - names.size(), " more"));
  }
  page.Gap();
  page.Paragraph("", absl::StrJoin(names, ", "), arrays.front()->verdict());
  AddUnknowns(*arrays.front(), reword, page);
  page.Field("", absl::StrCat("(shown for ", arrays.front()->name(),
                              reword("; `stated.name` reports on any other)")));
}

// A row for each array, and an entry only for the worst few.
void AddSummary(const std::vector<const v1::ArrayAdvice*>& arrays, const Reword& reword,
                Page& page) {
  constexpr size_t kMostRows = 20;
  constexpr size_t kMostEntries = 3;
  std::vector<Page::Row> rows = {{"array", "IOPS", "latency", "busy", "verdict"}};
  for (size_t i = 0; i < std::min(arrays.size(), kMostRows); ++i) {
    const v1::OperatingPoint& load = arrays[i]->load();
    rows.push_back({arrays[i]->name(), arrays[i]->has_load() ? Figure(load.iops()) : kNoFigure,
                    load.has_latency_seconds() ? Time(load.latency_seconds()) : kNoFigure,
                    load.has_busy_fraction() ? Percent(load.busy_fraction()) : kNoFigure,
                    arrays[i]->verdict()});
  }
  page.Table(rows);
  if (arrays.size() > kMostRows) {
    const auto warned =
        std::count_if(arrays.begin() + kMostRows, arrays.end(),
                      [](const v1::ArrayAdvice* array) { return HasWarning(*array); });
    page.Paragraph("  ", absl::StrCat("and ", arrays.size() - kMostRows, " more, ", warned,
                                      " of them with a warning"));
  }
  page.Paragraph(
      "  ",
      reword("(the worst come first, and follow in full; `stated.name` reports on any other)"));
  // Another entry with the same verdict would say much the same.
  std::set<std::string> verdicts;
  for (const v1::ArrayAdvice* array : arrays) {
    if (!verdicts.empty() && (!HasWarning(*array) || verdicts.size() == kMostEntries)) break;
    if (verdicts.insert(array->verdict()).second) AddArray(*array, reword, page);
  }
}

}  // namespace

std::string AdviceReport(const v1::AdviseResponse& advice, const Reword& reword, bool summarize) {
  std::map<std::string, std::vector<const v1::ArrayAdvice*>> folded_by_verdict;
  for (const v1::ArrayAdvice& array : advice.arrays()) {
    if (HasLittleToSay(array)) folded_by_verdict[array.verdict()].push_back(&array);
  }
  std::erase_if(folded_by_verdict,
                [](const auto& group) { return group.second.size() < kFewestFolded; });

  Page page;
  if (advice.arrays().empty()) page.Paragraph("", "The input shows no array or drive.");
  std::vector<const v1::ArrayAdvice*> unfolded;
  for (const v1::ArrayAdvice& array : advice.arrays()) {
    if (!HasLittleToSay(array) || !folded_by_verdict.contains(array.verdict()))
      unfolded.push_back(&array);
  }
  if (summarize && unfolded.size() >= kFewestSummarized) {
    AddSummary(unfolded, reword, page);
  } else {
    for (const v1::ArrayAdvice* array : unfolded) AddArray(*array, reword, page);
  }
  for (const v1::ControllerAdvice& controller : advice.controllers()) {
    if (IsWorthShowing(controller)) AddController(controller, page);
  }
  for (const auto& [verdict, arrays] : folded_by_verdict) AddFolded(arrays, reword, page);
  return page.text();
}

}  // namespace stripewise::report
