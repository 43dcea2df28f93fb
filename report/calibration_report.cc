#include "report/calibration_report.h"

#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "report/page.h"
#include "report/quantities.h"
#include "report/sections.h"

namespace stripewise::report {
namespace {

constexpr int kMostOutliersListed = 8;

// A field's name ends in its unit.
std::string InUnit(const std::string& field, double value) {
  if (absl::EndsWith(field, "bytes_per_second")) return Bandwidth(value);
  if (absl::EndsWith(field, "seconds_per_byte")) return absl::StrCat(Time(value), "/B");
  if (absl::StrContains(field, "seconds")) return Time(value);
  return absl::EndsWith(field, "_bytes") ? Bytes(value) : Figure(value);
}

void AddErrors(const v1::CalibrateResponse& calibration, Page& page) {
  const std::string runs = Count(calibration.model().runs_size(), "run");
  page.Field("error", calibration.has_cross_validated_error()
                          ? absl::StrCat(FinePercent(calibration.cross_validated_error()),
                                         " in IOPS, cross-validated over ", runs)
                          : absl::StrCat("unknown: ", runs, " cannot be cross-validated"));
  page.Field("", absl::StrCat(FinePercent(calibration.physical_error()),
                              " for the physical model alone, without cross-validation"));
}

void AddParameters(const v1::Model& model, Page& page) {
  std::vector<Page::Row> rows = {{"parameter", "fitted", "90% range"}};
  std::vector<std::string> unidentified;
  for (const v1::Parameter& parameter : model.parameters()) {
    const std::string& name = parameter.name();
    if (!parameter.identified()) {
      unidentified.push_back(name);
      continue;
    }
    rows.push_back(
        {name, InUnit(name, parameter.value()),
         Range(InUnit(name, parameter.range().lower()), InUnit(name, parameter.range().upper()))});
  }
  page.Gap();
  if (rows.size() > 1) page.Table(rows);
  page.Gap();
  if (!unidentified.empty())
    page.Field("unknown", "not identified by these runs: " + absl::StrJoin(unidentified, ", "));
}

void AddOutliers(const v1::CalibrateResponse& calibration, Page& page) {
  const auto& names = calibration.outliers();
  if (names.empty()) return;
  const int listed = std::min(names.size(), kMostOutliersListed);
  std::string text = absl::StrJoin(names.begin(), names.begin() + listed, ", ");
  if (listed < names.size()) absl::StrAppend(&text, " and ", names.size() - listed, " more");
  page.Field("outliers", text);
}

void AddNextRun(const v1::NextRun& run, Page& page) {
  if (run.fio_command().empty()) return;
  page.Gap();
  page.Field("next run", absl::StrCat("this one would teach most; the model may be ",
                                      Percent(run.uncertainty()), " off there"));
  page.Unwrapped(absl::StrCat("    ", run.fio_command()));
}

}  // namespace

std::string CalibrationReport(const v1::CalibrateResponse& calibration, const Reword& reword) {
  const v1::Array& array = calibration.model().array();
  Page page;
  page.Paragraph("", ArrayTitle(array.name(), array));
  AddErrors(calibration, page);
  AddParameters(calibration.model(), page);
  AddOutliers(calibration, page);
  auto assumptions = calibration.assumptions();
  for (std::string& assumption : assumptions) assumption = reword(assumption);
  AddAssumptions(assumptions, page);
  AddNextRun(calibration.next_run(), page);
  return page.text();
}

}  // namespace stripewise::report
