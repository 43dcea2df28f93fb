#include "report/fleet_report.h"

#include <set>

#include "base/wording.h"
#include "report/advice_phrases.h"
#include "report/page.h"
#include "report/quantities.h"

namespace stripewise::report {

std::string FleetReport(const std::vector<v1::ArraySummary>& arrays) {
  Page page;
  std::vector<Page::Row> rows = {{"array", "IOPS", "saturates", "headroom", "at peak", "worst"}};
  for (const v1::ArraySummary& array : arrays) {
    const auto limit = [&](bool known, const std::string& text) {
      return known ? text + (array.saturation_is_minimum() ? "+" : "") : "?";
    };
    rows.push_back(
        {array.name(), array.has_load_iops() ? Figure(array.load_iops()) : "?",
         limit(array.has_saturation_iops(), Figure(array.saturation_iops())),
         limit(array.has_headroom_fraction(), Percent(array.headroom_fraction())),
         limit(array.has_peak_headroom_fraction(), Percent(array.peak_headroom_fraction())),
         array.verdict().empty()                ? "pending"
         : array.severity() > v1::SEVERITY_INFO ? SeverityLabel(array.severity())
                                                : "-"});
  }
  page.Table(rows);
  std::set<std::string> hosts;
  for (const v1::ArraySummary& array : arrays) {
    const std::string host = array.name().substr(0, array.name().find('/'));
    if (array.has_clock_skew_seconds() && hosts.insert(host).second)
      page.Paragraph("  warning: ", host + ": " + wording::ClockSkew(array.clock_skew_seconds()));
  }
  return page.text();
}

}  // namespace stripewise::report
