#include "advisor/system/processor.h"

#include <algorithm>
#include <cmath>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "advisor/evidence/activity.h"
#include "snapshot/sample_lists.h"

namespace stripewise::system {
namespace {

// A straight line has been seen to be this far off the limit of real md: costs fall as work is
// batched, and the last percent of a processor are never used.
constexpr double kLineError = 0.1;
// From here on, a processor's time is worth a word even if its cause is not certain.
constexpr double kNotablyBusy = 0.5;

// The intervals in which both the work and the processor's time are known.
struct Intervals {
  template <class Figure>
  numeric::Column Column(Figure figure) const {
    numeric::Column column;
    column.reserve(samples.size());
    for (const v1::Sample* sample : samples) column.push_back(figure(*sample));
    return column;
  }

  std::vector<const v1::Sample*> samples;
  std::vector<Work> work;
  // Whether the work is the controller's own count.
  bool own_count = false;
};

Intervals IntervalsOf(const Processor& processor) {
  const snapshot::Samples& samples = processor.controller->samples();
  const std::vector<std::optional<Work>> of_arrays = WorkByInterval(samples, processor.targets);
  const bool arrays_counted = std::ranges::any_of(
      of_arrays, [](const std::optional<Work>& work) { return work && work->requests() > 0; });
  // Its own counts are of just the same intervals, but know nothing of layouts.
  const bool use_own =
      evidence::Iops(processor.mean) > 0 &&
      (!arrays_counted ||
       std::abs(processor.work.requests() / evidence::Iops(processor.mean) - 1) > kLineError);
  // Busy time stops at 100%, which would bend the line.
  constexpr double kFull = 0.98;
  const auto is_full = [](const v1::Sample& sample) {
    return snapshot::MeanCoreBusy(sample) >= kFull;
  };
  constexpr int kEnoughOthers = 8;
  const bool skip_full = samples.size() - std::ranges::count_if(samples, is_full) >= kEnoughOthers;
  Intervals intervals;
  intervals.own_count = use_own;
  const auto has_cores = [](const v1::Sample& sample) {
    return sample.has_busy_fraction() || !sample.core_busy_fractions().empty();
  };
  const bool only_threads = std::ranges::none_of(samples, has_cores);
  for (int i = 0; i < samples.size(); ++i) {
    const std::optional<Work> work = use_own ? WorkMeter(v1::Array()).Of(samples[i]) : of_arrays[i];
    if (!work || (!only_threads && !has_cores(samples[i])) || (skip_full && is_full(samples[i])))
      continue;
    intervals.samples.push_back(&samples[i]);
    intervals.work.push_back(*work);
  }
  return intervals;
}

Scale ScaleOf(double room, const Estimated& cost, double deviations) {
  const double spread = std::hypot(deviations * cost.deviation / cost.value, kLineError);
  return {room / cost.value, room / cost.value * std::exp(-spread),
          room / cost.value * std::exp(spread)};
}

// Other programs' time is not the arrays'. But a program spends time on each request that it
// issues, which grows with the load and competes for the same cores. The rest keeps at most half of
// them, because the scheduler shares them out.
struct Programs {
  double issuing = 0;
  double others = 0;
};

Programs ProgramsBeside(const Processor& processor, const Intervals& intervals,
                        double kernel_cost) {
  const numeric::Column busy = intervals.Column(
      [&](const v1::Sample& sample) { return processor.cores * sample.program_busy_fraction(); });
  Programs programs;
  const std::optional<CostFit> fit =
      CostFit::Of(intervals.work, busy, processor.cores, std::nullopt);
  const double usual = evidence::Median(busy);
  if (fit && fit->knows_idle()) {
    programs.issuing = std::min(fit->CostOf(processor.work).value, kernel_cost);
  } else if (usual < kernel_cost / 2) {
    // So little is more likely to be the load's than not.
    programs.issuing = usual / 2;
  }
  programs.others = std::clamp(usual - programs.issuing, 0.0, processor.cores / 2);
  return programs;
}

std::optional<Scale> ScaleOfAllCores(const Processor& processor, const CostFit& costs,
                                     const Intervals& intervals) {
  Estimated cost = costs.CostOf(processor.work);
  if (cost.value <= 0 || (!costs.knows_idle() && cost.value < kNotablyBusy * processor.cores))
    return std::nullopt;
  const Programs programs = ProgramsBeside(processor, intervals, cost.value);
  cost.value += programs.issuing;
  const double room = processor.cores - processor.idle.value_or(0);
  if (room <= 0) return std::nullopt;
  Scale scale = ScaleOf(std::max(room - programs.others, std::min(room, cost.value)), cost,
                        costs.Deviations(0.9));
  scale.highest = std::max(scale.highest, ScaleOf(room, cost, costs.Deviations(0.9)).highest);
  // Half of the time could be polling.
  if (!costs.knows_idle()) scale.highest = std::max(scale.highest, 2 * scale.value - 1);
  return scale;
}

// A core whose time grows much faster with the load than the others', or a thread.
std::optional<Scale> ScaleOfOne(const Processor& processor, const Intervals& intervals,
                                const numeric::Column& busy, bool is_thread) {
  constexpr double kNoticeable = 0.05;
  if (*std::ranges::max_element(busy) < kNoticeable) return std::nullopt;
  const std::optional<CostFit> fit =
      CostFit::Of(intervals.work, busy, 1, is_thread ? std::optional(0.0) : std::nullopt);
  if (!fit) return std::nullopt;
  const Estimated cost = fit->CostOf(processor.work);
  const bool certain =
      fit->knows_idle() || (!processor.controller->is_host() && cost.value >= kNotablyBusy);
  const double idle = fit->Coefficient(Term::kIdle).value;
  if (!certain || cost.value <= 0 || idle >= 1) return std::nullopt;
  return ScaleOf(1 - (processor.controller->is_host() ? std::min(idle, 0.5) : idle), cost,
                 fit->Deviations(0.9));
}

void FindHotSpot(const Intervals& intervals, Processor& processor) {
  // Of many cores, one is always a little ahead.
  constexpr double kClearlyFirst = 0.85;
  constexpr double kClearlyHotter = 1.15;
  const auto consider = [&](const std::string& name, bool is_thread, auto figure) {
    std::optional<Scale> scale =
        ScaleOfOne(processor, intervals, intervals.Column(figure), is_thread);
    if (!scale || (processor.scale &&
                   scale->value >= (processor.scale->hot_spot.empty() ? kClearlyFirst : 1) *
                                       processor.scale->value))
      return;
    scale->hot_spot = name;
    processor.scale = scale;
  };
  const auto& cores = processor.mean.core_busy_fractions();
  for (int core = 0; core < cores.size(); ++core) {
    if (cores[core] < kClearlyHotter * snapshot::MeanCoreBusy(processor.mean)) continue;
    consider(absl::StrCat("core ", core), /*is_thread=*/false, [&](const v1::Sample& sample) {
      return core < sample.core_busy_fractions_size() ? sample.core_busy_fractions(core) : 0;
    });
  }
  for (const v1::ThreadLoad& thread : processor.mean.threads()) {
    consider(absl::StrCat("the thread ", thread.name()), /*is_thread=*/true,
             [&](const v1::Sample& sample) {
               const auto found =
                   std::ranges::find(sample.threads(), thread.name(), &v1::ThreadLoad::name);
               return found == sample.threads().end() ? 0 : found->busy_fraction();
             });
  }
}

void Fit(std::optional<double> idle_share_hint, Processor& processor) {
  const Intervals intervals = IntervalsOf(processor);
  if (intervals.samples.empty()) return;
  if (intervals.own_count) processor.work = WorkMeter(v1::Array()).Of(processor.mean);
  const numeric::Column busy = intervals.Column([&](const v1::Sample& sample) {
    return processor.cores *
           std::max(snapshot::MeanCoreBusy(sample) - sample.program_busy_fraction(), 0.0);
  });
  if (processor.work.requests() == 0) {
    // Unless it has arrays that were not counted, it was idle.
    const bool uncounted =
        std::ranges::any_of(processor.targets, [](const topology::Target* target) {
          return target->device == nullptr || target->device->samples().empty();
        });
    if (!uncounted) processor.idle = evidence::Median(busy);
    return;
  }
  processor.costs = CostFit::Of(
      intervals.work, busy, processor.cores,
      idle_share_hint ? std::optional(*idle_share_hint * processor.cores) : std::nullopt);
  // No firmware takes this long over a request, so such a processor is busy with something else.
  constexpr double kLongestCost = 5e-3;
  if (processor.costs &&
      processor.costs->CostOf(processor.work).value > kLongestCost * processor.work.requests()) {
    processor.costs.reset();
    return;
  }
  if (processor.costs) {
    if (processor.costs->knows_idle())
      processor.idle = processor.costs->Coefficient(Term::kIdle).value;
    processor.scale = ScaleOfAllCores(processor, *processor.costs, intervals);
  }
  if (processor.cores > 1 || !processor.costs) FindHotSpot(intervals, processor);
}

Processor Described(const v1::MeasuredController& controller) {
  Processor processor{.controller = &controller, .mean = snapshot::MeanOf(controller.samples())};
  processor.cores = std::max(controller.core_count(), 1U);
  for (const v1::Sample& sample : controller.samples())
    processor.cores = std::max<double>(processor.cores, sample.core_busy_fractions_size());
  double ports = 0;
  for (const v1::Port& port : controller.ports()) ports += port.bytes_per_second();
  if (ports > 0) processor.port_bytes_per_second = ports;
  return processor;
}

}  // namespace

double Processor::LoadCores() const {
  if (costs) return costs->CostOf(work).value;
  return std::max(
      cores * (snapshot::MeanCoreBusy(mean) - mean.program_busy_fraction()) - idle.value_or(0),
      0.0);
}

std::deque<Processor> FitProcessors(const v1::Snapshot& snapshot,
                                    std::span<const topology::Target* const> targets) {
  std::deque<Processor> processors;
  absl::flat_hash_map<std::string, Processor*> by_name;
  for (const v1::MeasuredController& controller : snapshot.controllers()) {
    if (!controller.samples().empty() && !controller.failed())
      by_name[controller.name()] = &processors.emplace_back(Described(controller));
  }
  for (const topology::Target* target : targets) {
    const auto owner =
        target->owner == nullptr ? by_name.end() : by_name.find(target->owner->name());
    if (owner == by_name.end()) continue;
    owner->second->targets.push_back(target);
    owner->second->work += MeanWork(*target);
  }
  for (Processor& processor : processors) {
    const auto partner = by_name.find(processor.controller->partner());
    if (partner != by_name.end() && partner->second != &processor)
      processor.partner = partner->second;
    Fit(std::nullopt, processor);
  }
  // Partners run the same firmware, so they idle alike.
  for (Processor& processor : processors) {
    const Processor* const partner = processor.partner;
    if (!processor.idle && partner != nullptr && partner->idle)
      Fit(*partner->idle / partner->cores, processor);
  }
  return processors;
}

}  // namespace stripewise::system
