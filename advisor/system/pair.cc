#include "advisor/system/pair.h"

#include <algorithm>
#include <cmath>

#include "advisor/evidence/alignment.h"
#include "snapshot/sample_lists.h"

namespace stripewise::system {

std::optional<v1::Failover> FailoverOnto(const Processor& processor) {
  const Processor* const partner = processor.partner;
  if (partner == nullptr || processor.work.requests() + partner->work.requests() == 0)
    return std::nullopt;
  const double idle = processor.idle.value_or(0);
  const double loads = processor.LoadCores() + partner->LoadCores();
  v1::Failover failover;
  failover.set_demand((idle + loads) / processor.cores);
  failover.set_peak_demand(failover.demand());
  const snapshot::Samples& own = processor.controller->samples();
  const auto others = evidence::AlignedWith(own, partner->controller->samples());
  for (int i = 0; i < own.size(); ++i) {
    const std::optional<v1::Sample>& other = others[i];
    if (!other) continue;
    const double taken_over =
        partner->cores * snapshot::MeanCoreBusy(*other) - partner->idle.value_or(0);
    failover.set_peak_demand(std::max(
        failover.peak_demand(), snapshot::MeanCoreBusy(own[i]) + taken_over / processor.cores));
  }

  double scale = loads > 0 ? std::max(processor.cores - idle, 0.0) / loads : HUGE_VAL;
  // A hot core gets the partner's work too.
  if (processor.scale && !processor.scale->hot_spot.empty() && loads > 0)
    scale = std::min(scale, processor.scale->value * processor.LoadCores() / loads);
  failover.set_bottleneck(v1::COMPONENT_CONTROLLER);
  Work both = processor.work;
  both += partner->work;
  const double bytes = std::max(both.read_bytes, both.write_bytes);
  if (processor.port_bytes_per_second && *processor.port_bytes_per_second < scale * bytes) {
    scale = *processor.port_bytes_per_second / bytes;
    failover.set_bottleneck(v1::COMPONENT_LINK);
  }
  failover.set_served_fraction(std::min(scale, 1.0));
  return failover;
}

std::optional<Move> BestMove(const Processor& processor) {
  constexpr double kWorthwhile = 0.05;
  const Processor* const partner = processor.partner;
  if (partner == nullptr || !processor.costs) return std::nullopt;
  const double own = snapshot::MeanCoreBusy(processor.mean);
  const double other = snapshot::MeanCoreBusy(partner->mean);
  std::optional<Move> best;
  for (const topology::Target* target : processor.targets) {
    const double cores = processor.costs->CostOf(MeanWork(*target)).value;
    const double after = std::max(own - cores / processor.cores, other + cores / partner->cores);
    if (after < (best ? best->busy_after : own - kWorthwhile))
      best = Move{target->array.name(), own, after};
  }
  return best;
}

}  // namespace stripewise::system
