// The time that each workload's requests take, when everything runs at given rates.

#ifndef STRIPEWISE_ADVISOR_ARRAY_REQUEST_TIMES_H_
#define STRIPEWISE_ADVISOR_ARRAY_REQUEST_TIMES_H_

#include <span>
#include <vector>

#include "advisor/array/analysis.h"
#include "advisor/array/drive_queue.h"
#include "advisor/array/group_commit.h"
#include "advisor/array/host_stage.h"
#include "advisor/array/shared_stage.h"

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
  // At the drives, in phases that it does not wait for: the mean over all requests.
  double deferred = 0;
  double committing = 0;  // A write's, within its time at the drives.

  double Latency(bool writes) const;
  double Latency(const Workload& workload) const {
    return ShareOf(workload, false) * Latency(false) + ShareOf(workload, true) * Latency(true);
  }
};

// Rates have one entry for each workload, and a last one for the steps of a rebuild or scrub.
class RequestTimes {
 public:
  // Keeps references to the first three. Its iterations end within `tolerance` of their results.
  RequestTimes(const ArrayModel& array, std::span<const Workload> workloads,
               std::span<const RequestProfile> profiles, double tolerance,
               Positionings& positionings);

  // The steps a second that a rebuild or scrub asks for, if its spare can take them.
  double WantedSteps() const;
  // A closed workload's requests that wait for a stripe to fill. They are at no queue.
  double Gathering(size_t workload) const;

  // The largest multiple of `scaled` that each component can serve on top of `fixed`. Infinite for
  // a component that `scaled` does not load.
  ByComponent<double> Capacity(std::span<const double> fixed, std::span<const double> scaled);

  // The rates must be within capacity. `as_if_open` has every workload come to the drives at
  // random. The functions below describe the last call.
  void Load(std::span<const double> rates, bool as_if_open);
  RequestTime Of(size_t workload) const;
  double StepTime() const;
  void AddPaths(size_t workload, const RequestTime& time, bool writes, double weight,
                std::vector<Path>& paths) const;
  double drive_utilization() const { return drives_.utilization(); }
  double Pairs() const { return drives_.Pairs(); }
  numeric::MovingRoot& first_queue() { return drives_.first_queue(); }

  // How often a request, or a step, waits in the busiest queue of a component.
  double Exposure(size_t workload, bool writes, Component component) const;
  double StepExposure() const;
  // The same for a request's deferred phases, at the drives.
  double DeferredExposure(size_t workload) const;

  // Whether requests need something that can run out before the drives are full: room for deferred
  // work, a row of the stripe cache, or a job that is not blocked.
  bool has_slots() const { return has_slots_; }
  // Whether the work for a request changes with the rate, so that more load can need fewer of
  // those.
  bool paced() const { return paced_; }
  // The share that is taken of the scarcest of those.
  double SlotsTaken(std::span<const RequestTime> times) const;
  // The deferred phases that could yet be at the drives.
  double DeferredRoom(std::span<const RequestTime> times) const;

 private:
  struct Costs {
    double controller = 0;
    double link = 0;
    double stack = 0;  // See StackTime.
    double stack_alone = 0;
    double log = 0;  // The log device's, at best.
    double reaches_drives = 1;
    size_t first_phase = 0;
    Commits commits{};
  };

  DriveMix MakeMix(Positionings& positionings);
  double ReachesDrives(size_t workload, bool writes) const {
    return costs_[workload][writes].reaches_drives;
  }
  void AddDirection(size_t workload, bool writes, DriveMix& mix);
  void AddMaintenance(DriveMix& mix);
  double RateOf(std::span<const double> rates, size_t workload, bool writes) const {
    return rates[workload] * ShareOf(workloads_[workload], writes);
  }
  // Calls `visit(phase, index, chance)` for each phase of such a request, at the last load.
  template <class Visit>
  void ForEachPhase(size_t workload, bool writes, const Visit& visit) const;
  Batch BatchAt(size_t workload, double rate, double commit_time) const;
  double DriveCapacity(std::span<const double> fixed, std::span<const double> scaled);
  void LoadDrives();
  double MeanCommitTime() const;
  Time LogDeviceTime(size_t workload) const;
  double SpareTime() const;
  // Phases that depend on the load are as they are at `pace`.
  void SetPhaseRates(std::span<const double> rates, std::span<const double> pace,
                     std::vector<double>& phase_rates) const;
  double Work(std::span<const double> rates, bool writes, double Costs::* cost) const;
  void PlaceCrowd(size_t c);
  double VarianceBeforeDrives(size_t workload, const RequestTime& time, bool writes) const;

  const ArrayModel& array_;
  std::span<const Workload> workloads_;
  std::span<const RequestProfile> profiles_;
  double tolerance_;
  DirectionProfile maintenance_;
  std::vector<ByDirection<Costs>> costs_;
  bool has_slots_ = false;
  bool paced_ = false;  // Whether some phase depends on the load.
  bool shares_commits_ = false;
  // The workloads, then deferred work, commits and maintenance if the array has them.
  std::vector<Crowd> crowds_;
  size_t deferred_class_ = 0;
  size_t commit_class_ = 0;
  std::vector<Crowd> crowds_at_drives_;
  DriveQueues drives_;
  HostStage host_;
  SharedStage cores_;
  SharedStage stack_;
  ByDirection<SharedStage> links_;
  std::vector<double> rates_;
  bool as_if_open_ = false;
  double commit_time_ = 0;
  numeric::MovingRoot log_commit_time_;
  numeric::MovingRoot paced_capacity_;
  std::vector<double> phase_rates_;
  std::vector<double> fixed_phase_rates_;
};

}  // namespace stripewise::array

#endif  // STRIPEWISE_ADVISOR_ARRAY_REQUEST_TIMES_H_
