#include "cli/render/prediction_report.h"

#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "cli/render/page.h"
#include "cli/render/quantities.h"
#include "cli/render/sections.h"

namespace stripewise::cli {
namespace {

std::string Outcome(const v1::PredictResponse& prediction) {
  if (prediction.overloaded()) {
    return absl::StrCat(Iops(prediction.iops()),
                        " at most; the load saturates the array, so queues and latency grow "
                        "without limit");
  }
  return absl::StrCat(Iops(prediction.iops()), " at ", Time(prediction.latency_seconds()), ", ",
                      Percent(prediction.iops() / prediction.saturation().iops()), " of capacity");
}

void AddComponents(const v1::PredictResponse& prediction, Page& page) {
  std::vector<Page::Row> rows = {{"component", "busy", "service", "waiting"}};
  for (const v1::ComponentLoad& load : prediction.components()) {
    rows.push_back({ComponentName(load.component()), Percent(load.utilization()),
                    Time(load.service_seconds()),
                    load.has_waiting_seconds() ? Time(load.waiting_seconds()) : "-"});
  }
  page.Table(rows);
}

}  // namespace

std::string PredictionReport(const v1::Array& array, const v1::PredictResponse& prediction) {
  const v1::Saturation& saturation = prediction.saturation();
  Page page;
  page.Paragraph("", ArrayTitle(array.name(), array),
                 absl::StrCat(prediction.overloaded() ? "overloaded: " : "",
                              Saturates(saturation.bottleneck()), " first"));
  page.Field("delivers", Outcome(prediction));
  page.Field("knee", absl::StrCat(Iops(saturation.knee_iops()), " at ",
                                  Time(saturation.knee_latency_seconds())));
  page.Field("saturates", Iops(saturation.iops()));
  AddHeadroom(saturation, /*is_minimum=*/false, page);
  AddBalance(saturation, page);
  AddBounds(prediction.bounds(), "IOPS", page);

  page.Gap();
  AddComponents(prediction, page);

  page.Gap();
  page.Field("method", prediction.method());
  for (const std::string& assumption : prediction.assumptions()) page.Field("assumed", assumption);
  return page.text();
}

}  // namespace stripewise::cli
