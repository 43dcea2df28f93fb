#include "advisor/array/host_stage.h"

#include <algorithm>
#include <cmath>

namespace stripewise::array {
namespace {

// In service times: half of Sakasegawa's approximation for M/M/c, as the times are constant. For
// one server it is exactly M/D/1's.
double ConstantServiceWait(double servers, double utilization) {
  const double all_busy =
      servers == 1 ? utilization : std::pow(utilization, std::sqrt(2 * (servers + 1)) - 1);
  return all_busy / (2 * servers * std::max(1 - utilization, 1e-13));
}

// The jobs take turns at the cores, so a request waits a round for each one that its job has.
double RoundsOf(const Workload& workload) {
  return std::max(workload.outstanding / std::max(workload.jobs, 1), 1.0);
}

}  // namespace

HostStage::HostStage(const Host& host, std::span<const Workload> workloads)
    : host_(host), workloads_(workloads) {
  for (const Workload& workload : workloads) {
    if (workload.jobs == 0) continue;
    jobs_ += workload.jobs;
    outstanding_ += workload.closed() ? workload.outstanding : HUGE_VAL;
  }
}

double HostStage::Service(size_t workload) const {
  const Workload& own = workloads_[workload];
  return own.jobs > 0 ? host_.issue + own.request_bytes * host_.time_per_byte : 0;
}

double HostStage::JobUtilization(size_t workload, std::span<const double> rates) const {
  return rates[workload] * Service(workload) / std::max(workloads_[workload].jobs, 1);
}

double HostStage::BusyCores(std::span<const double> rates) const {
  double busy = 0;
  for (size_t w = 0; w < workloads_.size(); ++w) busy += rates[w] * Service(w);
  return busy;
}

double HostStage::Capacity(std::span<const double> fixed, std::span<const double> scaled) const {
  double capacity = HUGE_VAL;
  const auto limit = [&](double servers, double taken, double each) {
    if (each > 0) capacity = std::min(capacity, std::max(servers - taken, 0.0) / each);
  };
  for (size_t w = 0; w < workloads_.size(); ++w)
    limit(workloads_[w].jobs, fixed[w] * Service(w), scaled[w] * Service(w));
  if (shares_cores()) limit(host_.cores, BusyCores(fixed), BusyCores(scaled));
  return capacity;
}

// The cores serve one queue. The wait within a job already covers what they would make a request
// wait if each were only as busy as a job, so this is zero with as many cores as jobs.
double HostStage::WaitForCore(size_t workload, std::span<const double> rates) const {
  const double busy = BusyCores(rates);
  if (busy <= 0) return 0;
  double service_found = 0;
  double mean_rounds = 0;
  for (size_t w = 0; w < workloads_.size(); ++w) {
    const double share = rates[w] * Service(w) / busy;
    service_found += share * Service(w);
    mean_rounds += share * RoundsOf(workloads_[w]);
  }
  const double cores = host_.cores;
  const double seen = std::min(busy / cores, 1.0) * std::max(1 - cores / outstanding_, 0.0);
  return service_found * RoundsOf(workloads_[workload]) / mean_rounds *
         (ConstantServiceWait(cores, seen) - ConstantServiceWait(cores, seen * cores / jobs_));
}

double HostStage::Wait(size_t workload, std::span<const double> rates) const {
  const Workload& own = workloads_[workload];
  if (Service(workload) == 0) return 0;
  const double seen = std::min(JobUtilization(workload, rates), 1.0) *
                      (own.closed() ? std::max(1 - own.jobs / own.outstanding, 0.0) : 1);
  return Service(workload) * ConstantServiceWait(1, seen) +
         (shares_cores() ? WaitForCore(workload, rates) : 0);
}

double HostStage::Exposure(size_t workload, std::span<const double> rates) const {
  constexpr double kNearlyAll = 1 - 1e-6;
  const Workload& own = workloads_[workload];
  if (shares_cores() && own.jobs > 0 && BusyCores(rates) > kNearlyAll * host_.cores)
    return RoundsOf(own);
  return JobUtilization(workload, rates) > kNearlyAll ? 1 : 0;
}

}  // namespace stripewise::array
