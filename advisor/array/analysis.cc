#include "advisor/array/analysis.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "advisor/array/request_times.h"
#include "advisor/numeric/root.h"

namespace stripewise::array {
namespace {

using Rates = std::vector<double>;

constexpr int kMostMixRounds = 200;
// At the limit itself, rounding must not turn an endless queue into a huge latency.
constexpr double kFull = 1 - 1e-12;
constexpr double kJustInside = 1 - 1e-9;

Rates Plus(Rates base, const Rates& direction, double times) {
  for (size_t w = 0; w < base.size(); ++w) base[w] += times * direction[w];
  return base;
}

// Finds the rates at which the closed workloads have their outstanding requests in the array.
class Balance {
 public:
  Balance(const ArrayModel& array, std::span<const Workload> workloads,
          std::span<const RequestProfile> profiles)
      : array_(array),
        workloads_(workloads),
        model_(array, workloads, profiles),
        times_(workloads.size()),
        none_(workloads.size()) {
    for (const Workload& workload : workloads) open_.push_back(workload.iops);
    rates_ = open_;
  }

  // How far the rates can go along `direction` from `base` before each component saturates.
  ByComponent<double> Reach(const Rates& base, const Rates& direction) {
    ByComponent<double> reach = model_.Capacity(base, direction);
    const double limit = std::ranges::min(reach.values) * kJustInside;
    if (!array_.cache.write_back || std::isinf(limit)) return reach;
    const auto destage_room = [&](double scale) {
      Evaluate(Plus(base, direction, scale));
      return 1 / (1 + Destaging() / array_.cache.destage_depth) - 0.5;
    };
    if (const double scale = numeric::FallingRoot(destage_room, 0, limit); scale < limit)
      reach[Component::kCache] = scale;
    return reach;
  }

  void Solve() {
    const bool any_open = std::reduce(open_.begin(), open_.end()) > 0;
    const double open_reach = any_open ? std::ranges::min(Reach(none_, open_).values) : HUGE_VAL;
    overloaded_ = open_reach * kFull <= 1;
    if (overloaded_) {
      Evaluate(Plus(none_, open_, open_reach * kJustInside));
      rates_ = Plus(none_, open_, open_reach);
      return;
    }
    const auto closed = std::ranges::count_if(workloads_, &Workload::closed);
    Rates mix = none_;
    if (closed != 1 || workloads_.size() > 1) Evaluate(open_);
    if (closed == 0) return;
    for (size_t w = 0; w < mix.size(); ++w)
      mix[w] = workloads_[w].closed() ? (closed == 1 ? 1 : WantedRate(w)) : 0;
    for (int round = 0; round < kMostMixRounds; ++round) {
      Scale(mix);
      if (closed == 1) return;
      double widest = 0;
      for (size_t w = 0; w < mix.size(); ++w) {
        if (!workloads_[w].closed()) continue;
        widest = std::max(widest, std::abs(WantedRate(w) / rates_[w] - 1));
        mix[w] = rates_[w] * std::pow(WantedRate(w) / rates_[w], round < 20 ? 0.5 : 10.0 / round);
      }
      if (widest < 1e-8) return;
    }
  }

  Analysis Report() {
    Analysis analysis{
        .performance = {.overloaded = overloaded_, .maintenance_rate = model_.maintenance_rate()},
        .limits = {}};
    const Rates rates = rates_;
    const double total = std::reduce(rates.begin(), rates.end());
    // With no load at all, the figures are those of the first request to come.
    const Rates mix = total > 0 ? Plus(none_, rates, 1 / total)
                                : Rates(rates.size(), 1.0 / static_cast<double>(rates.size()));
    ReportFlows(mix, total, analysis.performance);

    const ByComponent<double> reach = Reach(none_, mix);
    for (const Component component :
         {Component::kHost, Component::kController, Component::kLink, Component::kCache}) {
      analysis.performance.components[component].utilization =
          std::min(total / reach[component], 1.0);
    }
    const auto finite = [](double limit) {
      return std::isfinite(limit) ? std::optional(limit) : std::nullopt;
    };
    analysis.limits = {finite(std::min(reach[Component::kDrives], reach[Component::kCache])),
                       finite(reach[Component::kController]), finite(reach[Component::kLink])};
    return analysis;
  }

  double rate(size_t workload) const { return rates_[workload]; }

 private:
  void Evaluate(Rates rates) {
    rates_ = std::move(rates);
    for (size_t w = 0; w < rates_.size(); ++w) times_[w] = model_.Of(w, rates_);
  }

  double Cycle(size_t w) const { return workloads_[w].think + times_[w].Latency(workloads_[w]); }

  // A write-back with no other cost takes no time until the cache is full.
  double WantedRate(size_t w) const {
    return workloads_[w].outstanding / (Cycle(w) + 1e-9 * times_[w].destage);
  }

  double Destaging() const {
    double destaging = 0;
    for (size_t w = 0; w < rates_.size(); ++w)
      destaging += rates_[w] * model_.Destages(w) * times_[w].destage;
    return destaging;
  }

  // The closed workloads' requests that the present rates and times do not account for.
  double Unplaced() const {
    double unplaced = 0;
    for (size_t w = 0; w < rates_.size(); ++w)
      unplaced += workloads_[w].closed() ? workloads_[w].outstanding - rates_[w] * Cycle(w) : 0;
    return unplaced;
  }

  void Scale(const Rates& mix) {
    const ByComponent<double> reach = Reach(open_, mix);
    const auto* const tightest = std::ranges::min_element(reach.values);
    double outstanding = 0;
    for (const Workload& workload : workloads_) outstanding += workload.outstanding;
    // Nearly linear in the scale, both at light load and near saturation.
    const auto shortfall = [&](double scale) {
      Evaluate(Plus(open_, mix, scale));
      double cycles = 0;
      for (size_t w = 0; w < mix.size(); ++w)
        cycles += mix[w] * (Cycle(w) + 1e-9 * times_[w].destage);
      return outstanding / cycles - scale;
    };
    const double scale = numeric::FallingRoot(shortfall, 0, *tightest * kJustInside);
    Evaluate(Plus(open_, mix, scale));
    if (scale >= *tightest * kJustInside)
      Saturate(static_cast<Component>(tightest - reach.values.begin()));
  }

  // A component is full although the waits leave requests over, so those wait there too.
  void Saturate(Component component) {
    const auto destaged = [&](bool writes) {
      return component == Component::kDrives && writes && array_.cache.write_back;
    };
    double closed_visits = 0;
    double destage_visits = 0;
    for (size_t w = 0; w < rates_.size(); ++w) {
      for (const bool writes : {false, true}) {
        const double visits = rates_[w] * model_.Exposure(w, writes, component);
        if (destaged(writes)) destage_visits += visits * model_.Destages(w);
        if (!destaged(writes) && workloads_[w].closed())
          closed_visits += visits * ShareOf(workloads_[w], writes);
      }
    }
    const double until_placed =
        closed_visits > 0 ? std::max(Unplaced(), 0.0) / closed_visits : HUGE_VAL;
    const double until_cache_fills =
        destage_visits > 0
            ? std::max(array_.cache.destage_depth - Destaging(), 0.0) / destage_visits
            : HUGE_VAL;
    const double extra = std::min(until_placed, until_cache_fills);
    if (std::isinf(extra)) return;
    for (size_t w = 0; w < rates_.size(); ++w) {
      for (const bool writes : {false, true}) {
        (destaged(writes) ? times_[w].destage : times_[w].parts[writes][component].waiting) +=
            extra * model_.Exposure(w, writes, component);
      }
    }
    if (until_cache_fills < until_placed) Saturate(Component::kCache);
  }

  void ReportFlows(const Rates& mix, double total, Performance& performance) {
    ByDirection<std::vector<Path>> paths;
    const auto add = [&](Flow& flow, double iops, double bytes, double latency_part) {
      flow.iops += iops;
      flow.bytes_per_second += iops * bytes;
      flow.latency += latency_part;
    };
    ByDirection<double> shares;
    for (size_t w = 0; w < mix.size(); ++w) {
      const Workload& workload = workloads_[w];
      model_.Of(w, Plus(none_, rates_, overloaded_ ? kJustInside : 1));
      performance.components[Component::kDrives].utilization =
          std::min(model_.drive_utilization(), 1.0);
      Flow& flow = performance.by_workload.emplace_back();
      std::vector<Path> own;
      for (const bool writes : {false, true}) {
        const double share = ShareOf(workload, writes);
        if (share == 0) continue;
        const double weight = mix[w] * share;
        const double latency = times_[w].Latency(writes);
        shares[writes] += weight;
        add(flow, weight * total, workload.request_bytes, share * latency);
        add(performance.by_direction[writes], weight * total, workload.request_bytes,
            weight * latency);
        add(performance.all, weight * total, workload.request_bytes, weight * latency);
        for (int c = 0; c < kComponents; ++c) {
          performance.components.values[c].service +=
              weight * times_[w].parts[writes].values[c].service;
          performance.components.values[c].waiting +=
              weight * times_[w].parts[writes].values[c].waiting;
        }
        model_.AddPaths(w, times_[w], writes, share, own);
        model_.AddPaths(w, times_[w], writes, weight, paths[writes]);
      }
      SetTail(own, flow);
    }
    for (const bool writes : {false, true}) {
      if (shares[writes] == 0) continue;
      performance.by_direction[writes].latency /= shares[writes];
      SetTail(paths[writes], performance.by_direction[writes]);
    }
    paths.read.insert(paths.read.end(), paths.write.begin(), paths.write.end());
    SetTail(paths.read, performance.all);
  }

  void SetTail(const std::vector<Path>& paths, Flow& flow) const {
    if (overloaded_) flow.latency = HUGE_VAL;
    flow.p99 = overloaded_ ? HUGE_VAL : Percentile99(paths);
  }

  const ArrayModel& array_;
  std::span<const Workload> workloads_;
  RequestTimes model_;
  std::vector<RequestTime> times_;
  const Rates none_;
  Rates open_;
  Rates rates_;
  bool overloaded_ = false;
};

}  // namespace

Component Limits::bottleneck() const {
  const double at_drives = drives.value_or(HUGE_VAL) * kFull;
  if (std::min(controller.value_or(HUGE_VAL), link.value_or(HUGE_VAL)) >= at_drives)
    return Component::kDrives;
  return controller.value_or(HUGE_VAL) <= link.value_or(HUGE_VAL) ? Component::kController
                                                                  : Component::kLink;
}

double Limits::iops() const {
  return std::min(
      {drives.value_or(HUGE_VAL), controller.value_or(HUGE_VAL), link.value_or(HUGE_VAL)});
}

Analysis Analyze(const ArrayModel& array, std::span<const Workload> workloads) {
  std::vector<RequestProfile> profiles;
  for (const Workload& workload : workloads) profiles.push_back(ProfileOf(array, workload));
  Balance balance(array, workloads, profiles);
  balance.Solve();
  return balance.Report();
}

double ClosedThroughput(const ArrayModel& array, const Workload& workload,
                        const RequestProfile& profile) {
  Balance balance(array, {&workload, 1}, {&profile, 1});
  balance.Solve();
  return balance.rate(0);
}

}  // namespace stripewise::array
