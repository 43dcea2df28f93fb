// The time that each workload's requests take, when the workloads run at given rates.

#ifndef STRIPEWISE_ADVISOR_ARRAY_REQUEST_TIMES_H_
#define STRIPEWISE_ADVISOR_ARRAY_REQUEST_TIMES_H_

#include <span>
#include <vector>

#include "advisor/array/analysis.h"
#include "advisor/array/drive_queue.h"

namespace stripewise::array {

struct Time {
  double service = 0;
  double waiting = 0;
};

// The share of a workload's requests that go in one direction.
inline double ShareOf(const Workload& workload, bool writes) {
  return writes ? 1 - workload.read_fraction : workload.read_fraction;
}

struct RequestTime {
  ByDirection<ByComponent<Time>> parts{};
  double destage = 0;  // At the drives, after a write-back.

  double Latency(bool writes) const;
  double Latency(const Workload& workload) const {
    return ShareOf(workload, false) * Latency(false) + ShareOf(workload, true) * Latency(true);
  }
};

class RequestTimes {
 public:
  // Keeps references to all three.
  RequestTimes(const ArrayModel& array, std::span<const Workload> workloads,
               std::span<const RequestProfile> profiles);

  // The largest multiple of `scaled` that each component can serve on top of `fixed`; both have one
  // rate for each workload. Infinite for a component that `scaled` does not load.
  ByComponent<double> Capacity(std::span<const double> fixed, std::span<const double> scaled) const;

  // The rates must be within capacity.
  RequestTime Of(size_t workload, std::span<const double> rates);

  // These two describe the last call of Of.
  void AddPaths(size_t workload, const RequestTime& time, bool writes, double weight,
                std::vector<Path>& paths) const;
  double drive_utilization() const { return drives_.utilization(); }

  // How often a request waits in the busiest queue of a component.
  double Exposure(size_t workload, bool writes, Component component) const;
  // The writes that a workload puts in the destage queue for each request.
  double Destages(size_t workload) const;
  double maintenance_rate() const { return maintenance_rate_; }

 private:
  struct Costs {
    double controller = 0;
    double link = 0;
    int first_phase = 0;
  };

  double Positioned(size_t workload, const Phase& phase, double gathered) const;
  void AddMaintenance();
  double ReachesDrives(bool writes) const { return writes ? 1 : 1 - array_.cache.read_hit_ratio; }
  bool Destaged(bool writes) const { return writes && array_.cache.write_back; }
  double HostTime(const Workload& workload) const;
  std::vector<double> PhaseRates(std::span<const double> rates, bool with_maintenance) const;
  void SetPhaseRates(size_t workload, bool writes, double rate,
                     std::vector<double>& phase_rates) const;

  const ArrayModel& array_;
  std::span<const Workload> workloads_;
  std::span<const RequestProfile> profiles_;
  DriveQueues drives_;
  std::vector<ByDirection<Costs>> costs_;
  std::vector<double> maintenance_phase_rates_;
  double maintenance_rate_ = 0;
  double maintenance_controller_work_ = 0;
  double population_ = 0;
  std::vector<double> phase_rates_;
  std::vector<double> seen_phase_rates_;
};

}  // namespace stripewise::array

#endif  // STRIPEWISE_ADVISOR_ARRAY_REQUEST_TIMES_H_
