#include "advisor/array/balance.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "advisor/array/stripe_map.h"
#include "advisor/numeric/root.h"

namespace stripewise::array {
namespace {

constexpr int kFewestMixRounds = 2;
constexpr int kMostQuickRounds = 30;
constexpr int kMostMixRounds = 200;
// Dozens of workloads can keep a mix from settling, or make each round slow. So a solution may
// weigh only this many pairs, about a tenth of a second's worth, or else try this many rates.
constexpr double kMostPairs = 2e7;
constexpr double kFewestTrials = 40;
constexpr double kJustInside = 1 - 1e-9;

Rates Plus(Rates base, const Rates& direction, double times) {
  for (size_t w = 0; w < base.size(); ++w) base[w] += times * direction[w];
  return base;
}

}  // namespace

Limits ToLimits(const ByComponent<double>& reach) {
  const auto finite = [](double limit) {
    return std::isfinite(limit) ? std::optional(limit) : std::nullopt;
  };
  return {finite(std::min(reach[Component::kDrives], reach[Component::kCache])),
          finite(reach[Component::kController]), finite(reach[Component::kLink])};
}

Balance::Balance(const ArrayModel& array, std::span<const Workload> workloads,
                 std::span<const RequestProfile> profiles, const Tolerances& tolerances,
                 Positionings& positionings)
    : array_(array),
      workloads_(workloads),
      tolerances_(tolerances),
      model_(array, workloads, profiles, tolerances.rate, positionings),
      times_(workloads.size()),
      none_(workloads.size() + 1) {}

ByComponent<double> Balance::Reach(const Rates& base, const Rates& direction) {
  ByComponent<double> reach = model_.Capacity(base, direction);
  const double limit = std::ranges::min(reach.values) * kJustInside;
  if (!model_.has_slots() || std::isinf(limit)) return reach;
  const auto slots_left = [&](double scale) {
    // Once they are all taken, a lone workload's limit does not depend on what it has
    // outstanding.
    Evaluate(base, direction, scale, /*as_if_open=*/workloads_.size() == 1);
    return 1 / (1 + model_.SlotsTaken(times_)) - 0.5;
  };
  // A rising load stops at the first rate that takes them all.
  constexpr int kSteps = 8;
  double beyond = model_.paced() ? limit / kSteps : limit;
  while (beyond < limit && slots_left(beyond) > 0)
    beyond = std::min(beyond + limit / kSteps, limit);
  if (const double scale = numeric::FallingRoot(slots_left, 0, beyond); scale < limit)
    reach[Component::kCache] = scale;
  return reach;
}

void Balance::Solve(double multiple) {
  trials_left_ = std::max(kMostPairs / model_.Pairs(), kFewestTrials);
  open_ = none_;
  for (size_t w = 0; w < times_.size(); ++w)
    open_[w] = workloads_[w].closed() ? 0 : workloads_[w].iops;
  if (!open_reach_) {
    const bool any_open = std::reduce(open_.begin(), open_.end()) > 0;
    open_reach_ = any_open ? std::ranges::min(Reach(none_, open_).values) : HUGE_VAL;
  }
  overloaded_ = *open_reach_ * kFullShare <= multiple;
  if (overloaded_) {
    Evaluate(none_, open_, *open_reach_ * kJustInside);
    rates_ = Plus(none_, open_, *open_reach_);
  } else {
    for (double& rate : open_) rate *= multiple;
    SolveWithMaintenance();
  }
  AddGathering();
}

Flow Balance::Overall(Percentiles percentiles) {
  return FlowOf(
      TotalRate(), [this](size_t w, bool /*writes*/) { return MixShare(w); }, percentiles);
}

Analysis Balance::Report(Percentiles percentiles) {
  Analysis analysis{.performance = {.overloaded = overloaded_,
                                    .maintenance_rate = rates_.back() * kMaintenanceIoBytes,
                                    .unsettled = std::expm1(unsettled_)},
                    .limits = {}};
  ReportFlows(percentiles, analysis.performance);
  ReportTimes(analysis.performance.components);

  const double total = TotalRate();
  Rates mix = none_;
  for (size_t w = 0; w < times_.size(); ++w) mix[w] = MixShare(w);
  Rates maintenance = none_;
  maintenance.back() = rates_.back();
  const ByComponent<double> reach = Reach(maintenance, mix);
  for (const Component component :
       {Component::kHost, Component::kController, Component::kLink, Component::kCache}) {
    analysis.performance.components[component].utilization =
        std::min(total / reach[component], 1.0);
  }
  if (!array_.cache.write_back) analysis.performance.components[Component::kCache] = {};
  analysis.limits = ToLimits(reach);
  return analysis;
}

double Balance::RateFrom(Lead& lead) {
  closed_rate_ = lead.rate;
  model_.first_queue() = lead.queue;
  Solve();
  lead = {closed_rate_, model_.first_queue()};
  return rates_[0];
}

void Balance::Evaluate(const Rates& base, const Rates& direction, double times, bool as_if_open) {
  --trials_left_;
  rates_ = base;
  for (size_t w = 0; w < rates_.size(); ++w) rates_[w] += times * direction[w];
  model_.Load(rates_, as_if_open);
  for (size_t w = 0; w < times_.size(); ++w) times_[w] = model_.Of(w);
  step_time_ = model_.StepTime();
}

// A rebuild or scrub keeps its pace if its steps are quick enough, and else goes as they allow.
void Balance::SolveWithMaintenance() {
  const double wanted = model_.WantedSteps();
  if (wanted <= 0) return SolveClosed();
  Rates steps = none_;
  steps.back() = 1;
  const double room = std::ranges::min(Reach(open_, steps).values) * (1 - 1e-6);
  const auto shortfall = [&](double rate) {
    open_.back() = rate;
    SolveClosed();
    const State& state = array_.state;
    const double insisted = state.yields_above / kMaintenanceIoBytes;
    const double miss =
        std::clamp(insisted, kYieldingSteps / step_time_, state.maintenance_steps / step_time_) -
        rate;
    // The pace cannot be found more finely than the mix beside it.
    return std::abs(miss) <= unsettled_ * rate / 10 ? 0 : miss;
  };
  step_rate_.Find(shortfall, 0, std::min(wanted, room), tolerances_.maintenance);
}

// Scales a mix of the closed workloads until their requests are placed in total, and shifts the
// mix until each one's are.
void Balance::SolveClosed() {
  const auto closed = std::ranges::count_if(workloads_, &Workload::closed);
  if (closed != 1) Evaluate(open_, none_, 0);
  if (closed == 0) return;
  if (mix_.empty()) {
    mix_ = none_;
    for (size_t w = 0; w < times_.size(); ++w)
      mix_[w] = workloads_[w].closed() ? (closed == 1 ? 1 : WantedRate(w)) : 0;
  }
  if (closed == 1) return Scale(mix_);
  const Rates first = mix_;
  Rates best = mix_;
  unsettled_ = HUGE_VAL;
  const auto settles = [&](numeric::Anderson* anderson, double damping) {
    const double total = std::reduce(mix_.begin(), mix_.end());
    for (double& share : mix_) share /= total;
    const Rates tried = mix_;
    Scale(tried);
    if (const double miss = ShiftMix(anderson, damping); miss < unsettled_) {
      best = tried;
      unsettled_ = miss;
    }
    return unsettled_ < tolerances_.mix;
  };
  numeric::Anderson anderson;
  for (int round = 0; round < kMostQuickRounds && (round < kFewestMixRounds || trials_left_ > 0);
       ++round) {
    if (settles(&anderson, 0.5)) return;
  }
  // Where the times jump with the mix, small steps do better.
  mix_ = first;
  for (int round = 0; round < kMostMixRounds && trials_left_ > 0; ++round) {
    if (settles(nullptr, round < 20 ? 0.5 : 10.0 / round)) return;
  }
  Scale(mix_ = best);
}

// Returns the largest logarithm of a workload's wanted share of the requests over its present
// one.
double Balance::ShiftMix(numeric::Anderson* anderson, double damping) {
  std::vector<size_t> moving;
  std::vector<double> log_rates;
  std::vector<double> misses;
  for (size_t w = 0; w < times_.size(); ++w) {
    if (!workloads_[w].closed() || rates_[w] <= 0) continue;
    const double miss = std::log(WantedRate(w) / rates_[w]);
    if (miss == -HUGE_VAL) mix_[w] = 0;
    if (!std::isfinite(miss)) continue;
    moving.push_back(w);
    log_rates.push_back(std::log(mix_[w]));
    misses.push_back(miss);
  }
  if (moving.empty()) return 0;
  // What they all miss by is no matter of the mix.
  const double common =
      std::reduce(misses.begin(), misses.end()) / static_cast<double>(misses.size());
  double widest = 0;
  for (double& miss : misses) widest = std::max(widest, std::abs(miss -= common));
  if (widest < tolerances_.mix) return widest;
  // The first mix can be off by a factor of a billion, which half steps would take long to undo.
  log_rates = anderson == nullptr
                  ? numeric::Anderson().Next(log_rates, misses, damping)
                  : anderson->Next(log_rates, misses, std::max(damping, 1 - 1 / widest));
  for (size_t i = 0; i < moving.size(); ++i) mix_[moving[i]] = std::exp(log_rates[i]);
  return widest;
}

double Balance::Circulating(size_t w) const {
  return workloads_[w].outstanding - model_.Gathering(w);
}

void Balance::AddGathering() {
  for (size_t w = 0; w < times_.size(); ++w) {
    const double writes = rates_[w] * ShareOf(workloads_[w], true);
    if (writes > 0)
      times_[w].parts.write[Component::kDrives].waiting += model_.Gathering(w) / writes;
  }
}

double Balance::Cycle(size_t w) const {
  return workloads_[w].think + times_[w].Latency(workloads_[w]);
}

// A write-back with no other cost takes no time until the cache is full.
double Balance::WantedRate(size_t w) const {
  return Circulating(w) / (Cycle(w) + 1e-9 * times_[w].deferred);
}

// The closed workloads' requests that the present rates and times do not account for.
double Balance::Unplaced() const {
  double unplaced = 0;
  for (size_t w = 0; w < times_.size(); ++w)
    unplaced += workloads_[w].closed() ? Circulating(w) - rates_[w] * Cycle(w) : 0;
  return unplaced;
}

void Balance::Scale(const Rates& mix) {
  const ByComponent<double> reach = Reach(open_, mix);
  const auto* const tightest = std::ranges::min_element(reach.values);
  double outstanding = 0;
  for (size_t w = 0; w < times_.size(); ++w) outstanding += Circulating(w);
  // Nearly linear in the scale, both at light load and near saturation.
  const auto shortfall = [&](double scale) {
    Evaluate(open_, mix, scale);
    double cycles = 0;
    for (size_t w = 0; w < times_.size(); ++w)
      cycles += mix[w] * (Cycle(w) + 1e-9 * times_[w].deferred);
    return outstanding / cycles - scale;
  };
  const double scale = closed_rate_.Find(shortfall, 0, *tightest * kJustInside, tolerances_.rate);
  if (scale >= *tightest * kJustInside)
    return Saturate(static_cast<Component>(tightest - reach.values.begin()));
  // One copy of a mirror can fill before its reads have all moved to the others.
  if (Unplaced() > 1e-6 * outstanding) Saturate(Component::kDrives);
}

// A component is full although the waits leave requests over, so those wait there too.
void Balance::Saturate(Component component) {
  const auto deferred = [&](size_t w) {
    return component == Component::kDrives ? model_.DeferredExposure(w) : 0;
  };
  double closed_visits = 0;
  double deferred_visits = 0;
  for (size_t w = 0; w < times_.size(); ++w) {
    deferred_visits += rates_[w] * deferred(w);
    for (const bool writes : {false, true}) {
      if (workloads_[w].closed())
        closed_visits +=
            rates_[w] * model_.Exposure(w, writes, component) * ShareOf(workloads_[w], writes);
    }
  }
  const double until_placed =
      closed_visits > 0 ? std::max(Unplaced(), 0.0) / closed_visits : HUGE_VAL;
  const double until_cache_fills =
      deferred_visits > 0 ? std::max(model_.DeferredRoom(times_), 0.0) / deferred_visits : HUGE_VAL;
  const double extra = std::min(until_placed, until_cache_fills);
  if (std::isinf(extra)) return;
  for (size_t w = 0; w < times_.size(); ++w) {
    times_[w].deferred += extra * deferred(w);
    for (const bool writes : {false, true})
      times_[w].parts[writes][component].waiting += extra * model_.Exposure(w, writes, component);
  }
  if (component == Component::kDrives) step_time_ += extra * model_.StepExposure();
  if (until_cache_fills < until_placed) Saturate(Component::kCache);
}

double Balance::TotalRate() const { return std::reduce(rates_.begin(), rates_.end() - 1); }

// With no load at all, the figures are those of the first request to come.
double Balance::MixShare(size_t w) const {
  const double total = TotalRate();
  return total > 0 ? rates_[w] / total : 1 / static_cast<double>(times_.size());
}

// Of the requests that `weight(workload, writes)` picks, which is their share of `iops`.
template <class Weight>
Flow Balance::FlowOf(double iops, const Weight& weight, Percentiles percentiles) {
  Flow flow;
  double total_weight = 0;
  paths_.clear();
  for (size_t w = 0; w < times_.size(); ++w) {
    for (const bool writes : {false, true}) {
      const double share = weight(w, writes) * ShareOf(workloads_[w], writes);
      if (share == 0) continue;
      total_weight += share;
      flow.iops += share * iops;
      flow.bytes_per_second += share * iops * workloads_[w].request_bytes;
      flow.latency += share * times_[w].Latency(writes);
      if (percentiles == Percentiles::kFind && !overloaded_)
        model_.AddPaths(w, times_[w], writes, share, paths_);
    }
  }
  if (total_weight == 0) return flow;
  flow.latency = overloaded_ ? HUGE_VAL : flow.latency / total_weight;
  flow.p99 = overloaded_ ? HUGE_VAL : Percentile(paths_, 0.99);
  flow.distribution = MixtureOf(paths_);
  return flow;
}

void Balance::ReportFlows(Percentiles percentiles, Performance& performance) {
  performance.all = Overall(percentiles);
  for (size_t own = 0; own < times_.size(); ++own) {
    const auto weight = [own](size_t w, bool /*writes*/) { return w == own ? 1.0 : 0.0; };
    performance.by_workload.push_back(
        times_.size() == 1 ? performance.all : FlowOf(rates_[own], weight, percentiles));
  }
  for (const bool own : {false, true}) {
    const auto weight = [&](size_t w, bool writes) { return writes == own ? MixShare(w) : 0; };
    performance.by_direction[own] = FlowOf(TotalRate(), weight, percentiles);
  }
}

void Balance::ReportTimes(ByComponent<ComponentLoad>& components) const {
  for (size_t w = 0; w < times_.size(); ++w) {
    for (const bool writes : {false, true}) {
      if (ShareOf(workloads_[w], writes) == 0) continue;
      const double weight = MixShare(w) * ShareOf(workloads_[w], writes);
      for (int c = 0; c < kComponents; ++c) {
        components.values[c].service += weight * times_[w].parts[writes].values[c].service;
        components.values[c].waiting += weight * times_[w].parts[writes].values[c].waiting;
      }
    }
  }
  // Without a write-back cache, a wait for a slot is one for the drives that hold them.
  if (!array_.cache.write_back) {
    components[Component::kDrives].waiting +=
        std::exchange(components[Component::kCache].waiting, 0);
  }
  components[Component::kDrives].utilization = std::min(model_.drive_utilization(), 1.0);
}

}  // namespace stripewise::array
