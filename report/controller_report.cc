#include "report/controller_report.h"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/wording.h"
#include "report/advice_phrases.h"
#include "report/quantities.h"
#include "report/sections.h"

namespace stripewise::report {
namespace {

using TextRows = std::vector<std::vector<std::string>>;
using Lines = std::vector<std::pair<std::string, std::string>>;

std::string ControllerTitle(const v1::ControllerAdvice& controller) {
  return absl::StrCat(
      controller.is_host() ? controller.name() + " processor" : "controller " + controller.name(),
      controller.core_count() > 1 ? ", " + Count(controller.core_count(), "core") : "",
      controller.partner().empty() ? "" : ", partner of " + controller.partner());
}

std::string ControllerVerdict(const v1::ControllerAdvice& controller) {
  if (controller.iops() == 0) return "no load";
  if (controller.bottleneck() == v1::COMPONENT_UNSPECIFIED) return "limit not known";
  return controller.bottleneck() == v1::COMPONENT_CONTROLLER
             ? "processor saturates first"
             : Saturates(controller.bottleneck()) + " first";
}

std::string CostsText(const v1::ControllerAdvice& controller) {
  std::vector<std::string> costs;
  const auto add = [&](bool known, const std::string& field, const char* what, double seconds,
                       double unit = 1) {
    const auto range = std::ranges::find(controller.ranges(), field, &v1::CostRange::name);
    if (!known || range == controller.ranges().end()) return;
    const std::string ends = Range(wording::Time(unit * range->range().lower()),
                                   wording::Time(unit * range->range().upper()));
    const std::string cost = wording::Time(unit * seconds);
    costs.push_back(absl::StrCat(cost, " ", what, ends == cost ? "" : " (" + ends + ")"));
  };
  add(controller.has_read_seconds(), "read_seconds", "a read", controller.read_seconds());
  add(controller.has_write_seconds(), "write_seconds", "a write", controller.write_seconds());
  add(controller.has_seconds_per_byte(), "seconds_per_byte", "a KiB", controller.seconds_per_byte(),
      1024);
  add(controller.has_parity_seconds_per_byte(), "parity_seconds_per_byte", "a KiB of parity",
      controller.parity_seconds_per_byte(), 1024);
  add(controller.has_seconds_per_drive_io(), "seconds_per_drive_io", "a drive I/O",
      controller.seconds_per_drive_io());
  return absl::StrJoin(costs, ", ");
}

std::string CacheText(const v1::ControllerAdvice& controller) {
  std::vector<std::string> parts;
  if (controller.has_read_hit_ratio())
    parts.push_back(Percent(controller.read_hit_ratio()) + " read hits");
  if (controller.has_dirty_fraction())
    parts.push_back(Percent(controller.dirty_fraction()) + " dirty");
  if (controller.has_full_destage_fraction())
    parts.push_back(Percent(controller.full_destage_fraction()) + " of destages are whole stripes");
  return absl::StrJoin(parts, ", ");
}

Lines ControllerLines(const v1::ControllerAdvice& controller) {
  constexpr int kMostArraysNamed = 6;
  const std::string arrays =
      controller.arrays_size() > kMostArraysNamed
          ? Count(controller.arrays_size(), "array")
          : wording::List({controller.arrays().begin(), controller.arrays().end()});
  Lines lines = {
      {"now", absl::StrCat(Iops(controller.iops()), arrays.empty() ? "" : " for " + arrays,
                           "; cores ", Percent(controller.busy_fraction()), " busy",
                           controller.has_idle_busy_fraction()
                               ? absl::StrCat(", and ", Percent(controller.idle_busy_fraction()),
                                              " with no load")
                               : "")},
      {"costs", CostsText(controller)}};
  if (controller.has_processor_iops()) {
    lines.emplace_back(
        "processor", absl::StrCat(controller.hot_spot().empty() ? "" : controller.hot_spot() + " ",
                                  "saturates at about ", AboutIops(controller.processor_iops()),
                                  " (", AboutRange(controller.processor_range_iops()), ")"));
  }
  if (controller.has_saturation_iops() && controller.saturation_iops() > 0) {
    lines.emplace_back(
        "together",
        absl::StrCat(Percent(controller.iops() / controller.saturation_iops()),
                     " of capacity; first the ", ComponentName(controller.bottleneck()),
                     controller.second_bottleneck() == v1::COMPONENT_UNSPECIFIED
                         ? ""
                         : ", then the " + ComponentName(controller.second_bottleneck())));
  }
  if (controller.has_failover()) {
    const v1::Failover& failover = controller.failover();
    lines.emplace_back("failover",
                       absl::StrCat("with ", controller.partner(), "'s load too it needs ",
                                    Percent(failover.demand()), " of its cores, and ",
                                    Percent(failover.peak_demand()), " at the peak"));
  }
  lines.emplace_back("cache", CacheText(controller));
  if (!controller.best_array_for_new_volume().empty())
    lines.emplace_back("most room", controller.best_array_for_new_volume() + ", for a new volume");
  std::erase_if(lines, [](const auto& line) { return line.second.empty(); });
  return lines;
}

TextRows VolumeRows(const v1::ControllerAdvice& controller) {
  constexpr size_t kMostRows = 8;
  if (controller.volumes_size() < 2) return {};
  TextRows rows = {{"volume", "array", "IOPS", "of processor", "of its drives"}};
  for (const v1::VolumeShare& volume : controller.volumes()) {
    if (rows.size() > kMostRows) break;
    rows.push_back(
        {volume.name(), volume.array(), Figure(volume.iops()),
         volume.processor_fraction() > 0 ? Percent(volume.processor_fraction()) : kNoFigure,
         Percent(volume.drive_fraction())});
  }
  return rows;
}

TextRows BudgetRows(const v1::ControllerAdvice& controller) {
  if (controller.budgets().empty()) return {};
  TextRows rows = {{"request", "budget", "a KiB", "failed over", "takes", "to keep up with"}};
  for (const v1::Budget& budget : controller.budgets()) {
    rows.push_back(
        {Bytes(budget.request_bytes()), wording::Time(budget.seconds()),
         wording::Time(budget.seconds_per_kib()),
         budget.has_failed_over_seconds() ? wording::Time(budget.failed_over_seconds()) : kNoFigure,
         budget.has_cost_seconds() ? wording::Time(budget.cost_seconds()) : kNoFigure,
         ComponentName(budget.limited_by())});
  }
  return rows;
}

}  // namespace

bool IsWorthShowing(const v1::ControllerAdvice& controller) {
  return !controller.is_host() || controller.has_processor_iops();
}

void AddController(const v1::ControllerAdvice& controller, Page& page) {
  page.Gap();
  page.Paragraph("", ControllerTitle(controller), ControllerVerdict(controller));
  for (const auto& [label, text] : ControllerLines(controller)) page.Field(label, text);
  for (const std::string& unknown : controller.unknowns()) page.Field("unknown", unknown);
  for (const TextRows& rows : {VolumeRows(controller), BudgetRows(controller)}) {
    page.Gap();
    page.Table(rows);
  }
}

Markup ControllerSection(const v1::ControllerAdvice& controller, const Markup& news) {
  Markup budgets = TextTable(BudgetRows(controller));
  if (!budgets.empty()) {
    budgets =
        Element(
            "small",
            "The most core time that a request may take without holding the rest back: in all, for "
            "each KiB, and while it serves its partner's arrays too. Then what one takes today.") +
        Styled("div", "whole", budgets);
  }
  return Element(
      "article",
      Element("h1",
              absl::StrCat(ControllerTitle(controller), ": ", ControllerVerdict(controller))) +
          Facts(ControllerLines(controller)) + news +
          Section("Volumes", TextTable(VolumeRows(controller))) +
          Section("Time budget for a request", budgets) +
          Section("What the counters cannot tell apart",
                  Bullets({controller.unknowns().begin(), controller.unknowns().end()})));
}

}  // namespace stripewise::report
