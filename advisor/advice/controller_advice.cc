#include "advisor/advice/controller_advice.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <vector>

#include "advisor/advice/budgets.h"
#include "advisor/system/pair.h"
#include "advisor/system/volumes.h"
#include "snapshot/sample_lists.h"

namespace stripewise::advice {
namespace {

using system::Term;

void SetCosts(const system::Processor& processor, const system::CostFit& costs,
              v1::ControllerAdvice& advice) {
  const auto ranged = [&](const char* name, system::Estimated cost, double unit = 1) {
    const double reach = costs.Deviations(0.9) * cost.deviation;
    v1::CostRange& range = *advice.add_ranges();
    range.set_name(name);
    range.mutable_range()->set_lower(std::max(cost.value - reach, 0.0) / unit);
    range.mutable_range()->set_upper((cost.value + reach) / unit);
    return cost.value / unit;
  };
  const system::Work& work = processor.work;
  if (costs.knows_idle())
    ranged("idle_busy_fraction", costs.Coefficient(Term::kIdle), processor.cores);
  if (work.reads > 0)
    advice.set_read_seconds(ranged("read_seconds", costs.Coefficient(Term::kRequest)));
  if (work.writes > 0) advice.set_write_seconds(ranged("write_seconds", costs.WriteCost()));
  if (costs.Has(Term::kByte))
    advice.set_seconds_per_byte(ranged("seconds_per_byte", costs.Coefficient(Term::kByte)));
  if (costs.Has(Term::kParityByte))
    advice.set_parity_seconds_per_byte(
        ranged("parity_seconds_per_byte", costs.Coefficient(Term::kParityByte)));
  if (costs.Has(Term::kDriveIo))
    advice.set_seconds_per_drive_io(
        ranged("seconds_per_drive_io", costs.Coefficient(Term::kDriveIo)));

  if (!costs.knows_idle())
    advice.add_unknowns(
        "The idle share: the load did not vary enough, so the costs include it and may be too "
        "high.");
  if (!costs.Has(Term::kWriteExtra) && work.reads > 0 && work.writes > 0)
    advice.add_unknowns("A read's cost apart from a write's: their mix did not vary enough.");
  if (!costs.Has(Term::kByte))
    advice.add_unknowns(
        "The cost of a byte apart from that of a request: the intervals do not show one.");
  if (!costs.Has(Term::kParityByte) && work.parity_bytes > 0)
    advice.add_unknowns("The cost of parity apart from the rest of a write's.");
  if (!costs.Has(Term::kDriveIo))
    advice.add_unknowns("The cost of a drive I/O apart from that of the request behind it.");
}

void SetCache(const v1::Sample& mean, v1::ControllerAdvice& advice) {
  const double lookups = mean.read_hits_per_second() + mean.read_misses_per_second();
  const double destages = mean.full_destages_per_second() + mean.partial_destages_per_second();
  if (lookups > 0 && mean.has_read_misses_per_second())
    advice.set_read_hit_ratio(mean.read_hits_per_second() / lookups);
  if (destages > 0) advice.set_full_destage_fraction(mean.full_destages_per_second() / destages);
  if (mean.has_dirty_fraction()) advice.set_dirty_fraction(mean.dirty_fraction());
}

void SetJointLimits(const system::Processor& processor,
                    std::span<const Situation* const> situations, v1::ControllerAdvice& advice) {
  std::vector<std::pair<double, v1::Component>> scales;
  if (processor.scale) {
    advice.set_processor_iops(advice.iops() * processor.scale->value);
    advice.mutable_processor_range_iops()->set_lower(advice.iops() * processor.scale->lowest);
    advice.mutable_processor_range_iops()->set_upper(advice.iops() * processor.scale->highest);
    advice.set_hot_spot(processor.scale->hot_spot);
    scales.emplace_back(processor.scale->value, v1::COMPONENT_CONTROLLER);
  }
  const double bytes = std::max(processor.work.read_bytes, processor.work.write_bytes);
  if (processor.port_bytes_per_second && bytes > 0)
    scales.emplace_back(*processor.port_bytes_per_second / bytes, v1::COMPONENT_LINK);
  double drives = HUGE_VAL;
  bool any_limit = false;
  for (const Situation* situation : situations) {
    if (situation->target.owner != processor.controller || situation->iops() == 0 ||
        !situation->limit_known)
      continue;
    any_limit = true;
    if (situation->saturation().has_drives_iops())
      drives = std::min(drives, situation->saturation().drives_iops() / situation->iops());
  }
  if (std::isfinite(drives)) scales.emplace_back(drives, v1::COMPONENT_DRIVES);
  std::ranges::sort(scales);
  // A far limit says little while nothing is known of the drives.
  constexpr double kNear = 4;
  if (scales.empty() || (!any_limit && scales[0].first > kNear)) return;
  advice.set_saturation_iops(advice.iops() * scales[0].first);
  advice.set_bottleneck(scales[0].second);
  if (scales.size() > 1) advice.set_second_bottleneck(scales[1].second);
}

// The one that can take the most further requests like its own, while the other loads stay.
std::string RoomiestArray(const system::Processor& processor,
                          std::span<const Situation* const> situations) {
  std::string best;
  double most = 0;
  for (const Situation* situation : situations) {
    const system::Processor* owner =
        situation->target.owner == processor.controller ? &processor : processor.partner;
    if (owner == nullptr || !situation->limit_known || !situation->array().state.failed.empty())
      continue;
    const v1::Saturation& saturation = situation->saturation();
    double room =
        saturation.has_drives_iops() ? saturation.drives_iops() - situation->iops() : HUGE_VAL;
    if (owner->scale) room = std::min(room, owner->work.requests() * (owner->scale->value - 1));
    if (room <= most || std::isinf(room)) continue;
    most = room;
    best = situation->target.array.name();
  }
  return situations.size() > 1 ? best : "";
}

}  // namespace

v1::ControllerAdvice AdviseOnController(const system::Processor& processor,
                                        std::span<const Situation* const> situations) {
  v1::ControllerAdvice advice;
  advice.set_name(processor.name());
  advice.set_partner(processor.controller->partner());
  advice.set_is_host(processor.controller->is_host());
  advice.set_core_count(static_cast<std::uint32_t>(processor.cores));
  advice.set_busy_fraction(snapshot::MeanCoreBusy(processor.mean));
  advice.set_iops(processor.work.requests());
  if (processor.idle)
    advice.set_idle_busy_fraction(std::min(*processor.idle / processor.cores, 1.0));
  if (processor.costs) SetCosts(processor, *processor.costs, advice);
  if (!processor.costs && advice.iops() > 0)
    advice.add_unknowns("Its costs: its busy time does not follow the load.");
  SetCache(processor.mean, advice);
  SetJointLimits(processor, situations, advice);
  if (const std::optional<v1::Failover> failover = system::FailoverOnto(processor))
    *advice.mutable_failover() = *failover;
  std::vector<v1::VolumeShare> volumes;
  for (const topology::Target* target : processor.targets) {
    // A host has many devices that are no part of its load.
    if (advice.is_host() && system::MeanWork(*target).requests() < 1) continue;
    advice.add_arrays(target->array.name());
    std::ranges::move(system::VolumeShares(*target, &processor), std::back_inserter(volumes));
  }
  std::ranges::stable_sort(volumes, std::greater(), &v1::VolumeShare::processor_fraction);
  advice.mutable_volumes()->Add(volumes.begin(), volumes.end());
  if (!advice.is_host()) advice.set_best_array_for_new_volume(RoomiestArray(processor, situations));
  for (v1::Budget& budget : BudgetsOf(processor, situations))
    *advice.add_budgets() = std::move(budget);
  return advice;
}

}  // namespace stripewise::advice
