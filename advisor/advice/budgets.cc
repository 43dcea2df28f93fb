#include "advisor/advice/budgets.h"

#include <algorithm>
#include <cmath>

namespace stripewise::advice {
namespace {

// What the drives of a controller's arrays serve together. Infinite unless all of them are known.
double DrivesPace(const system::Processor& processor, std::span<const Situation* const> situations,
                  double request_bytes) {
  double pace = 0;
  for (const topology::Target* target : processor.targets) {
    const auto found = std::ranges::find_if(situations, [&](const Situation* each) {
      return each->target.array.name() == target->array.name();
    });
    if (found == situations.end() || !(*found)->limit_known ||
        !(*found)->saturation().has_drives_iops()) {
      if (system::MeanWork(*target).requests() > 0) return HUGE_VAL;
      continue;
    }
    array::Workload load = (*found)->workload();
    load.request_bytes = request_bytes;
    pace += array::Analyze((*found)->array(), {&load, 1}, array::Percentiles::kSkip)
                .limits.drives.value_or(HUGE_VAL);
  }
  return pace;
}

double LinkRate(const system::Processor& processor) {
  if (processor.port_bytes_per_second) return *processor.port_bytes_per_second;
  for (const topology::Target* target : processor.targets) {
    if (target->array.controller().has_link_bytes_per_second())
      return target->array.controller().link_bytes_per_second();
  }
  return HUGE_VAL;
}

}  // namespace

std::vector<v1::Budget> BudgetsOf(const system::Processor& processor,
                                  std::span<const Situation* const> situations) {
  const system::Work& work = processor.work;
  if (work.requests() == 0 || processor.controller->is_host()) return {};
  const double reads = work.reads / work.requests();
  const double cores = processor.cores - processor.idle.value_or(0);
  std::vector<v1::Budget> budgets;
  for (const double bytes : {4 << 10, 16 << 10, 64 << 10, 256 << 10, 1 << 20}) {
    // The two directions do not compete.
    const double link = LinkRate(processor) / (bytes * std::max(reads, 1 - reads));
    const double drives = DrivesPace(processor, situations, bytes);
    const double pace = std::min(drives, link);
    if (std::isinf(pace) || pace == 0 || cores <= 0) return {};
    v1::Budget& budget = budgets.emplace_back();
    budget.set_request_bytes(bytes);
    budget.set_limited_by(drives <= link ? v1::COMPONENT_DRIVES : v1::COMPONENT_LINK);
    budget.set_seconds(cores / pace);
    budget.set_seconds_per_kib(budget.seconds() * 1024 / bytes);
    if (processor.partner != nullptr) {
      const double both =
          std::min(drives + DrivesPace(*processor.partner, situations, bytes), link);
      if (std::isfinite(both)) budget.set_failed_over_seconds(cores / both);
    }
    if (!processor.costs || !processor.costs->Has(system::Term::kByte)) continue;
    v1::Sample one;
    one.set_reads_per_second(reads);
    one.set_writes_per_second(1 - reads);
    one.set_read_bytes_per_second(reads * bytes);
    one.set_write_bytes_per_second((1 - reads) * bytes);
    const v1::Array layout = processor.targets.empty() ? v1::Array() : processor.targets[0]->array;
    budget.set_cost_seconds(processor.costs->CostOf(system::WorkMeter(layout).Of(one)).value);
  }
  return budgets;
}

}  // namespace stripewise::advice
