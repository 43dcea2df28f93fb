#include "advisor/simulation/array_simulator.h"

#include <algorithm>
#include <climits>
#include <cmath>
#include <limits>

#include "advisor/array/stripe_map.h"
#include "advisor/simulation/array_sources.h"
#include "advisor/simulation/array_system.h"
#include "base/interruption.h"

namespace stripewise::simulation {
namespace {

constexpr std::int64_t kDefaultRequests = 200'000;
constexpr std::int64_t kFewestRequests = 100;
// In events: a few seconds' worth, and a few minutes'.
constexpr std::int64_t kDefaultEffort = 20'000'000;
constexpr std::int64_t kMostEffort = 1'000'000'000;
// These bound memory.
constexpr std::int64_t kMostRequestsOutstanding = 1'000'000;
constexpr std::int64_t kMostIosOutstanding = 4'000'000;

// A stretch of a run, which ends at whichever of these it reaches first.
struct Budget {
  std::int64_t requests = 0;
  std::int64_t effort = 0;
};

absl::Status TooCostly() {
  return absl::InvalidArgumentError(
      "method: the simulation would take too long; lower `simulation.cycles` or the load, or use "
      "auto");
}

// Enough requests to keep every channel of every drive nearly always busy.
int SaturatingRequests(const array::ArrayModel& array) {
  return WholeCount(100 * array.layout.drives * array.drive.channels + 1000, 20'000);
}

class Experiment {
 public:
  Experiment(const array::ArrayModel& array, std::span<const array::Workload> workloads,
             const Options& options)
      : array_(array), options_(options), map_(array), sources_(MakeSources(array, workloads)) {}

  absl::StatusOr<array::Performance> Run() {
    if (sources_.outstanding > kMostRequestsOutstanding) return TooCostly();
    absl::StatusOr<array::Performance> performance = Measure(/*saturating=*/0);
    if (!performance.ok() || !performance->overloaded) return performance;

    performance = Saturate();
    if (!performance.ok()) return performance;
    performance->overloaded = true;
    LimitToOffered(*performance);
    const auto never_ends = [](array::Flow& flow) {
      flow.latency = flow.p99 = std::numeric_limits<double>::infinity();
    };
    never_ends(performance->all);
    for (const bool writes : {false, true}) {
      if (performance->by_direction[writes].iops > 0) never_ends(performance->by_direction[writes]);
    }
    for (size_t i = 0; i < sources_.sources.size(); ++i) {
      const array::Workload& workload = sources_.sources[i].workload;
      if (workload.closed() || workload.iops > 0) never_ends(performance->by_workload[i]);
    }
    return performance;
  }

  // A short run cannot keep as many outstanding, and still see each of them complete.
  absl::StatusOr<array::Performance> Saturate() {
    constexpr int kMostInAShortRun = 2048;
    return Measure(
        std::min(SaturatingRequests(array_), options_.most_events ? kMostInAShortRun : INT_MAX));
  }

 private:
  // If it was a closed workload that left too little room, there is more than enough once it stops.
  void LimitToOffered(array::Performance& performance) const {
    double offered = 0;
    for (const Source& source : sources_.sources)
      offered += source.workload.closed() ? 0 : source.workload.iops;
    const double share = std::min(offered / performance.all.iops, 1.0);
    const auto slow = [&](array::Flow& flow) {
      flow.iops *= share;
      flow.bytes_per_second *= share;
    };
    slow(performance.all);
    for (const bool writes : {false, true}) slow(performance.by_direction[writes]);
    for (array::Flow& flow : performance.by_workload) slow(flow);
  }

  // An overloaded result says nothing more.
  absl::StatusOr<array::Performance> Measure(int saturating) {
    const std::int64_t circulating = saturating > 0 ? saturating : sources_.outstanding;
    std::int64_t requests = options_.cycles.value_or(std::max(kDefaultRequests, 20 * circulating));
    const std::int64_t backlog = std::clamp<std::int64_t>(requests / 400, 32, 1000);
    ArraySystem system(array_, map_, sources_, {options_.seed, backlog, saturating});

    const std::int64_t filling = system.RequestsHeld();
    const bool exact = options_.cycles && !options_.most_events;
    // What the caches and the queues hold must be a small part of what is counted.
    // Writes that are gathered reach the drives only now and then.
    constexpr std::int64_t kMostStretch = 16;
    if (options_.most_events) requests *= std::min(sources_.longest_gather, kMostStretch);
    if (!exact) requests = std::max({requests, 5 * circulating, 10 * filling});
    const std::int64_t effort = options_.most_events.value_or(exact ? kMostEffort : kDefaultEffort);
    const Budget warm_up{
        options_.warm_up.value_or(std::max({requests / 10, 5 * circulating, 4 * filling})),
        effort / 4};
    // A stable array holds far fewer open requests than would saturate it.
    most_outstanding_ = circulating + 5 * std::int64_t{SaturatingRequests(array_)};

    if (absl::Status status = Advance(system, warm_up, 0, 0.1); !status.ok()) return status;
    const std::int64_t completed_before = system.completions();
    // A short run that has not filled the caches would measure only a burst.
    if (options_.most_events && completed_before < filling && !Swamped(system)) return TooCostly();
    const auto open_before = static_cast<double>(system.requests_outstanding() - circulating);
    system.StartMeasuring();
    if (absl::Status status = Advance(system, {requests, effort}, 0.1, 1); !status.ok())
      return status;

    // An overload's backlog grows in step with the arrivals, and chance only with their root.
    const std::int64_t completed = system.completions() - completed_before;
    const auto open_after = static_cast<double>(system.requests_outstanding() - circulating);
    if (Swamped(system) ||
        open_after > 1.5 * open_before + 2 * std::sqrt(std::max(completed, kFewestRequests))) {
      if (saturating == 0 && open_after > 0) return array::Performance{.overloaded = true};
      return TooCostly();
    }
    if (completed < (exact ? requests : std::max(kFewestRequests, circulating))) return TooCostly();
    if (std::optional<array::Performance> performance = system.Measured()) return *performance;
    return absl::InvalidArgumentError(
        "method: the requests took no time that could be measured; raise `simulation.cycles`, or "
        "use auto");
  }

  bool Swamped(const ArraySystem& system) const {
    return system.requests_outstanding() > most_outstanding_ ||
           system.ios_outstanding() > kMostIosOutstanding;
  }

  // Reports progress between `from` and `to`.
  absl::Status Advance(ArraySystem& system, const Budget& budget, double from, double to) {
    constexpr int kStepsBetweenReports = 8192;
    const Budget start{system.completions(), system.effort()};
    const auto share_done = [&] {
      if (budget.requests <= 0 || Swamped(system)) return 1.0;
      return std::max(
          static_cast<double>(system.completions() - start.requests) /
              static_cast<double>(budget.requests),
          static_cast<double>(system.effort() - start.effort) / static_cast<double>(budget.effort));
    };
    const auto goes_on = [&] {
      return system.completions() - start.requests < budget.requests &&
             system.effort() - start.effort < budget.effort && !Swamped(system);
    };
    while (goes_on()) {
      for (int i = 0; i < kStepsBetweenReports && goes_on(); ++i) {
        // A step can take tens of microseconds.
        CheckpointAt(i);
        system.Step();
      }
      // An overload starts the run again, and progress must not go back.
      reported_ = std::max(reported_, std::lerp(from, to, std::min(share_done(), 1.0)));
      if (options_.progress && !options_.progress(reported_))
        return absl::CancelledError("the simulation was stopped");
    }
    return absl::OkStatus();
  }

  const array::ArrayModel& array_;
  const Options& options_;
  array::StripeMap map_;
  Sources sources_;
  std::int64_t most_outstanding_ = 0;
  double reported_ = 0;
};

}  // namespace

absl::StatusOr<array::Performance> SimulateArray(const array::ArrayModel& array,
                                                 std::span<const array::Workload> workloads,
                                                 const Options& options) {
  const auto has_requests = [](const array::Workload& workload) {
    return workload.closed() || workload.iops > 0;
  };
  if (std::ranges::none_of(workloads, has_requests))
    return absl::InvalidArgumentError("workloads: nothing to simulate; give iops or outstanding");
  return Experiment(array, workloads, options).Run();
}

absl::StatusOr<array::Performance> SimulateSaturated(const array::ArrayModel& array,
                                                     std::span<const array::Workload> workloads,
                                                     const Options& options) {
  return Experiment(array, workloads, options).Saturate();
}

}  // namespace stripewise::simulation
