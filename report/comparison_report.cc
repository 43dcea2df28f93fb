#include "report/comparison_report.h"

#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "report/page.h"
#include "report/quantities.h"
#include "report/sections.h"

namespace stripewise::report {
namespace {

std::string ChangeWord(v1::Change change) {
  return absl::AsciiStrToLower(absl::StripPrefix(v1::Change_Name(change), "CHANGE_"));
}

std::string RatioAsPercent(double ratio) { return absl::StrFormat("%+.1f%%", 100 * (ratio - 1)); }

Page::Row DifferenceRow(const v1::Difference& difference) {
  const std::string& name = difference.name();
  const bool per_byte = name.ends_with("seconds_per_byte");
  const auto shown = [&](double value) {
    if (per_byte) return Time(1024 * value);
    return name.find("seconds") == std::string::npos ? Figure(value) : Time(value);
  };
  const std::string label = absl::StrReplaceAll(
      name, {{"seconds_per_byte", "time a KiB"}, {"_seconds", ""}, {"iops", "IOPS"}, {"_", " "}});
  return {label, shown(difference.before()), shown(difference.after()),
          Range(RatioAsPercent(difference.ratio_range().lower()),
                RatioAsPercent(difference.ratio_range().upper())),
          ChangeWord(difference.change())};
}

}  // namespace

std::string ComparisonReport(const v1::CompareResponse& comparison) {
  Page page;
  for (const v1::ArrayComparison& array : comparison.arrays()) {
    page.Gap();
    const bool has_part = array.component() != v1::COMPONENT_UNSPECIFIED;
    page.Paragraph("", array.name(),
                   absl::StrCat(ChangeWord(array.change()),
                                has_part ? ", in the " + ComponentName(array.component()) : ""));
    page.Paragraph("  ", array.summary());
    if (array.differences().empty()) continue;
    std::vector<Page::Row> rows = {{"figure", "before", "after", "change", ""}};
    for (const v1::Difference& difference : array.differences())
      rows.push_back(DifferenceRow(difference));
    page.Gap();
    page.Table(rows);
  }
  return page.text();
}

}  // namespace stripewise::report
