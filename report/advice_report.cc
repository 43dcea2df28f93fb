#include "report/advice_report.h"

#include <algorithm>
#include <cstddef>
#include <map>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "report/advice_phrases.h"
#include "report/page.h"
#include "report/quantities.h"
#include "report/sections.h"

namespace stripewise::report {
namespace {

constexpr size_t kFewestFolded = 3;
constexpr size_t kMostNamesListed = 20;

void AddLoad(const v1::ArrayAdvice& advice, Page& page) {
  if (!advice.has_load()) return;
  const v1::OperatingPoint& load = advice.load();
  std::string text = Iops(load.iops());
  if (load.has_latency_seconds()) absl::StrAppend(&text, " at ", Time(load.latency_seconds()));
  if (advice.saturation().iops() > 0 && !advice.saturation_is_minimum()) {
    absl::StrAppend(&text, ", ", Percent(load.iops() / advice.saturation().iops()), " of capacity");
  }
  page.Field("now", text);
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
  page.Field("knee", absl::StrCat("about ", Iops(saturation.knee_iops()), " at ",
                                  Time(saturation.knee_latency_seconds())));
  std::string limit = absl::StrCat("about ", Iops(saturation.iops()));
  if (advice.has_saturation_range_iops()) {
    absl::StrAppend(&limit, " (", Figure(advice.saturation_range_iops().lower()), " to ",
                    Figure(advice.saturation_range_iops().upper()), ")");
  }
  page.Field("saturates", limit);
  if (advice.has_typical_headroom())
    page.Field("headroom", HeadroomText(advice.typical_headroom()));
  if (advice.has_peak_headroom())
    page.Field("  at peak", absl::StrCat(HeadroomText(advice.peak_headroom()), " (from ",
                                         Iops(advice.peak_headroom().iops()), ")"));
  page.Field("bottleneck", Bottlenecks(advice));
  AddBalance(saturation, page);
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
  AddLoad(advice, page);
  AddLimits(advice, page);
  if (!advice.saturation_is_minimum()) AddBounds(advice.bounds(), "IOPS", page);

  if (advice.has_saturation()) page.Gap();
  for (const v1::Finding& finding : advice.findings()) {
    page.Field(SeverityLabel(finding.severity()), finding.summary());
    if (const std::string grounds = Grounds(finding); !grounds.empty())
      page.Field("", absl::StrCat("(", grounds, ")"));
  }

  if (advice.has_saturation()) page.Gap();
  int rank = 0;
  for (const v1::Recommendation& change : advice.recommendations()) {
    page.Paragraph(absl::StrFormat("%3d. ", ++rank), change.summary(), "about " + Gain(change));
    page.Paragraph("     ", absl::StrCat(GainRange(change), ": ", BeforeAndAfter(change)));
    page.Paragraph("     ", Consequences(change));
  }

  if (advice.has_saturation()) page.Gap();
  AddUnknowns(advice, reword, page);
  AddAssumptions(advice.assumptions(), page);
}

// An idle array with a failed drive still gets an entry of its own.
bool HasLittleToSay(const v1::ArrayAdvice& advice) {
  return !advice.has_saturation() &&
         std::ranges::none_of(advice.findings(), [](const v1::Finding& finding) {
           return finding.severity() >= v1::SEVERITY_WARNING;
         });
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

}  // namespace

std::string AdviceReport(const v1::AdviseResponse& advice, const Reword& reword) {
  std::map<std::string, std::vector<const v1::ArrayAdvice*>> folded_by_verdict;
  for (const v1::ArrayAdvice& array : advice.arrays()) {
    if (HasLittleToSay(array)) folded_by_verdict[array.verdict()].push_back(&array);
  }
  std::erase_if(folded_by_verdict,
                [](const auto& group) { return group.second.size() < kFewestFolded; });

  Page page;
  if (advice.arrays().empty()) page.Paragraph("", "The input shows no array or drive.");
  for (const v1::ArrayAdvice& array : advice.arrays()) {
    if (!HasLittleToSay(array) || !folded_by_verdict.contains(array.verdict())) {
      AddArray(array, reword, page);
    }
  }
  for (const auto& [verdict, arrays] : folded_by_verdict) AddFolded(arrays, reword, page);
  return page.text();
}

}  // namespace stripewise::report
