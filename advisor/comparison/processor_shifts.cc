#include "advisor/comparison/processor_shifts.h"

#include <algorithm>
#include <cmath>

namespace stripewise::comparison {
namespace {

using system::CostFit;
using system::Estimated;
using system::Term;
using system::Work;

// The line's own error, and that of each term which it lacks where the work differs from its own.
// A missing term may hold anything from none to all of the cost.
double BusyVariance(const system::Processor& processor, const CostFit& costs, const Work& at) {
  constexpr double kUnknownShare = 0.5;
  const Work& own = processor.work;
  const double cost = costs.CostOf(at).value;
  const auto unknown = [&](bool has_term, double distance) {
    return has_term ? 0 : std::pow(kUnknownShare * cost * distance, 2);
  };
  const auto size = [](const Work& work) { return std::max(work.bytes() / work.requests(), 1.0); };
  return std::pow(costs.BusyAt(at).deviation, 2) +
         unknown(costs.knows_idle(), 1 - own.requests() / at.requests()) +
         unknown(costs.Has(Term::kWriteExtra),
                 2 * (at.writes / at.requests() - own.writes / own.requests())) +
         unknown(costs.Has(Term::kByte), std::log(size(at) / size(own)));
}

}  // namespace

std::vector<Shift> ProcessorShifts(const system::Processor& before,
                                   const system::Processor& after) {
  // Two captures of one build differ by this much, however long they are.
  constexpr double kBetweenCaptures = 0.003;
  constexpr int kSteps = 8;
  if (!before.costs || !after.costs) return {};
  const CostFit& earlier = *before.costs;
  const CostFit& later = *after.costs;
  const int freedom = std::max(earlier.freedom() + later.freedom(), 1);

  // Of the loads between the two, the one at which both lines are known best.
  Shift whole{.name = "processor_seconds",
              .component = v1::COMPONENT_CONTROLLER,
              .deviation = HUGE_VAL,
              .freedom = freedom};
  for (int step = 0; step <= kSteps; ++step) {
    const double share = static_cast<double>(step) / kSteps;
    Work at = before.work * (1 - share);
    at += after.work * share;
    const double cost = earlier.CostOf(at).value;
    const double moved = later.BusyAt(at).value - earlier.BusyAt(at).value;
    const double cost_after = before.cores == after.cores ? cost + moved : later.CostOf(at).value;
    if (cost <= 0 || cost_after <= 0) continue;
    const double deviation =
        std::hypot(std::sqrt(BusyVariance(before, earlier, at) + BusyVariance(after, later, at)) /
                       std::sqrt(cost * cost_after),
                   kBetweenCaptures);
    if (deviation >= whole.deviation) continue;
    whole.before = cost / at.requests();
    whole.after = cost_after / at.requests();
    whole.deviation = deviation;
  }
  if (std::isinf(whole.deviation)) return {};
  // A lone interval has no scatter to go by.
  constexpr double kUsualScatter = 0.03;
  if (std::min(earlier.freedom(), later.freedom()) < 1)
    whole.deviation = std::hypot(whole.deviation, kUsualScatter);

  std::vector<Shift> shifts = {whole};
  const auto add = [&](const char* name, Estimated from, Estimated to,
                       bool more_is_better = false) {
    if (from.value <= 0 || to.value <= 0 || from.deviation + to.deviation == 0) return;
    shifts.push_back({name, v1::COMPONENT_CONTROLLER, from.value, to.value,
                      std::hypot(from.deviation / from.value, to.deviation / to.value), freedom,
                      more_is_better});
  };
  if (before.scale) {
    // The same mix, as far as the time beyond the idle share goes.
    const double limit = before.scale->value * before.work.requests();
    const double limit_after = limit * whole.before / whole.after * after.cores / before.cores;
    add("processor_iops", {limit, 0}, {limit_after, limit_after * whole.deviation},
        /*more_is_better=*/true);
  }
  if (earlier.Has(Term::kWriteExtra) && later.Has(Term::kWriteExtra) &&
      earlier.Has(Term::kByte) == later.Has(Term::kByte)) {
    add("read_seconds", earlier.Coefficient(Term::kRequest), later.Coefficient(Term::kRequest));
    add("write_seconds", earlier.WriteCost(), later.WriteCost());
  }
  add("seconds_per_byte", earlier.Coefficient(Term::kByte), later.Coefficient(Term::kByte));
  add("idle_cores", earlier.Coefficient(Term::kIdle), later.Coefficient(Term::kIdle));
  return shifts;
}

}  // namespace stripewise::comparison
