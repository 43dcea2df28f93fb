#include "report/scale_report.h"

#include "report/page.h"
#include "report/scale_phrases.h"
#include "report/sections.h"

namespace stripewise::report {

std::string ScaleReport(const v1::ScaleResponse& scale) {
  const StudyText text =
      scale.has_replication() ? Describe(scale.replication()) : Describe(scale.data_server());
  Page page;
  page.Paragraph("", text.verdict);
  for (const auto& [label, fact] : text.facts) page.Field(label, fact);
  for (const auto& [title, rows] : text.tables) {
    if (rows.size() < 2) continue;
    page.Gap();
    page.Paragraph("", title);
    page.Table(rows);
  }
  if (!scale.assumptions().empty()) page.Gap();
  AddAssumptions(scale.assumptions(), page);
  return page.text();
}

}  // namespace stripewise::report
