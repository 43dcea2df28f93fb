#include "advisor/array/analysis.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "advisor/array/balance.h"
#include "advisor/array/stripe_map.h"

namespace stripewise::array {
namespace {

// Work grows with the square of the workloads, and with each further digit. Even the loosest of
// these are far within the model's error.
Tolerances TolerancesFor(std::span<const Workload> workloads) {
  constexpr size_t kFewWorkloads = 4;
  if (workloads.size() > kFewWorkloads) return {1e-6, 1e-4, 1e-3};
  if (std::ranges::count_if(workloads, &Workload::closed) > 1) return {1e-10, 1e-8, 1e-6};
  return {1e-11, 0, 1e-9};
}

std::vector<RequestProfile> ProfilesOf(const ArrayModel& array,
                                       std::span<const Workload> workloads) {
  std::vector<RequestProfile> profiles;
  for (const Workload& workload : workloads) profiles.push_back(ProfileOf(array, workload));
  return profiles;
}

// A balance together with what it refers to, but for the array and the workloads.
struct Solver {
  Solver(const ArrayModel& array, std::span<const Workload> workloads)
      : profiles(ProfilesOf(array, workloads)),
        balance(array, workloads, profiles, TolerancesFor(workloads), positionings) {}

  std::vector<RequestProfile> profiles;
  Positionings positionings;
  Balance balance;
};

}  // namespace

Component Limits::bottleneck() const {
  const double at_drives = drives.value_or(HUGE_VAL) * kFullShare;
  if (std::min(controller.value_or(HUGE_VAL), link.value_or(HUGE_VAL)) >= at_drives)
    return Component::kDrives;
  return controller.value_or(HUGE_VAL) <= link.value_or(HUGE_VAL) ? Component::kController
                                                                  : Component::kLink;
}

double Limits::iops() const {
  return std::min(
      {drives.value_or(HUGE_VAL), controller.value_or(HUGE_VAL), link.value_or(HUGE_VAL)});
}

Analysis Analyze(const ArrayModel& array, std::span<const Workload> workloads,
                 Percentiles percentiles) {
  Solver solver(array, workloads);
  solver.balance.Solve();
  return solver.balance.Report(percentiles);
}

Limits LimitsOf(const ArrayModel& array, std::span<const Workload> workloads,
                double maintenance_rate) {
  Rates mix;
  for (const Workload& workload : workloads) mix.push_back(workload.iops);
  const double total = std::reduce(mix.begin(), mix.end());
  for (double& share : mix) share /= total;
  mix.push_back(0);
  Rates maintenance(mix.size());
  maintenance.back() = maintenance_rate / kMaintenanceIoBytes;
  const std::vector<RequestProfile> profiles = ProfilesOf(array, workloads);
  Positionings positionings;
  return ToLimits(
      RequestTimes(array, workloads, profiles, TolerancesFor(workloads).rate, positionings)
          .Capacity(maintenance, mix));
}

Flow OverallFlow(const ArrayModel& array, std::span<const Workload> workloads,
                 Percentiles percentiles) {
  Solver solver(array, workloads);
  solver.balance.Solve();
  return solver.balance.Overall(percentiles);
}

struct RateSweep::State {
  State(ArrayModel swept, std::vector<Workload> loads)
      : array(std::move(swept)), workloads(std::move(loads)) {}

  ArrayModel array;
  std::vector<Workload> workloads;
  Solver solver{array, workloads};
};

RateSweep::RateSweep(ArrayModel array, std::vector<Workload> workloads)
    : state_(std::make_unique<State>(std::move(array), std::move(workloads))) {}

RateSweep::~RateSweep() = default;

Flow RateSweep::At(double multiple, Percentiles percentiles) {
  state_->solver.balance.Solve(multiple);
  return state_->solver.balance.Overall(percentiles);
}

double ClosedThroughput(const ArrayModel& array, const Workload& workload,
                        const RequestProfile& profile, Lead& lead, Positionings& positionings) {
  // A fit takes differences over a step of 1e-4.
  constexpr Tolerances kForSlopes = {1e-8, 0, 1e-7};
  return Balance(array, {&workload, 1}, {&profile, 1}, kForSlopes, positionings).RateFrom(lead);
}

double ClosedThroughput(const ArrayModel& array, const Workload& workload,
                        const RequestProfile& profile) {
  Lead lead;
  Positionings positionings;
  return Balance(array, {&workload, 1}, {&profile, 1}, TolerancesFor({&workload, 1}), positionings)
      .RateFrom(lead);
}

}  // namespace stripewise::array
