// The jobs that issue the requests, and the host's cores that they share.

#ifndef STRIPEWISE_ADVISOR_ARRAY_HOST_STAGE_H_
#define STRIPEWISE_ADVISOR_ARRAY_HOST_STAGE_H_

#include <span>

#include "advisor/array/array_model.h"

namespace stripewise::array {

// Rates start with one entry for each workload.
class HostStage {
 public:
  // Keeps a reference to the workloads.
  HostStage(const Host& host, std::span<const Workload> workloads);

  // A job's time for one request.
  double Service(size_t workload) const;
  // The largest multiple of `scaled` that the jobs and the cores can issue on top of `fixed`.
  double Capacity(std::span<const double> fixed, std::span<const double> scaled) const;
  // For the job's other requests, and for a core.
  double Wait(size_t workload, std::span<const double> rates) const;
  // The turns that a request waits where the host is full; zero where it is not.
  double Exposure(size_t workload, std::span<const double> rates) const;

 private:
  bool shares_cores() const { return jobs_ > host_.cores; }
  double JobUtilization(size_t workload, std::span<const double> rates) const;
  double BusyCores(std::span<const double> rates) const;
  double WaitForCore(size_t workload, std::span<const double> rates) const;

  Host host_;
  std::span<const Workload> workloads_;
  double jobs_ = 0;
  double outstanding_ = 0;  // Of those jobs. Infinite if some are given by rate.
};

}  // namespace stripewise::array

#endif  // STRIPEWISE_ADVISOR_ARRAY_HOST_STAGE_H_
