// The queues at an array's drives, and the time that a phase of a request spends in them.

#ifndef STRIPEWISE_ADVISOR_ARRAY_DRIVE_QUEUE_H_
#define STRIPEWISE_ADVISOR_ARRAY_DRIVE_QUEUE_H_

#include <span>
#include <utility>
#include <vector>

#include "advisor/array/array_model.h"
#include "advisor/array/drive_lane.h"
#include "advisor/array/tail.h"
#include "advisor/queueing/estimate/fork_wait.h"

namespace stripewise::array {

struct PhaseTime {
  double service = 0;
  double total = 0;
};

// Rates are of phases, one for each in the mix.
class DriveQueues {
 public:
  explicit DriveQueues(DriveMix mix);
  DriveQueues(const DriveQueues&) = delete;
  DriveQueues& operator=(const DriveQueues&) = delete;

  size_t size() const { return mix_.phases.size(); }

  // The largest multiple of `scaled` that the drives can serve on top of `fixed`, with full queues.
  double Capacity(std::span<const double> fixed, std::span<const double> scaled);

  // Finding the queues takes these steps in order; the functions after them then describe it.
  void SetRates(std::span<const double> rates);
  void AddPresence(size_t owner, const Crowd& crowd, Presence& presence) const;
  void FindWaits(std::span<const Crowd> crowds);

  PhaseTime Time(size_t phase) const;
  void AddPaths(size_t phase, std::vector<Path>& paths) const;
  double utilization() const;
  // The chance that such a phase waits at one of the busiest drives.
  double BusiestShare(size_t phase) const;
  // The pairs of a phase and other work that finding the queues weighs, which is most of its cost.
  double Pairs() const;
  numeric::MovingRoot& first_queue() { return lanes_[0].waiting(); }

 private:
  // How a phase's drives wait together for the work of one class.
  struct Forks {
    queueing::ForkWait channel;
    queueing::ForkWait ceiling;
  };

  // A phase's time if all its drives were like one lane's.
  struct LaneTime {
    PhaseTime longest;
    double each = 0;
  };

  using TimedLane = std::pair<LaneTime, const DriveLane*>;

  void AddLanes();
  void AddForks(const DrivePhase& phase);
  double ForkFactor(size_t phase, const SharedStage& stage, queueing::ForkWait Forks::* fork,
                    double service, double cv) const;
  double Unfairness(const DriveLane& lane) const;
  LaneTime TimeOn(size_t phase, const DriveLane& lane) const;
  double VarianceOn(size_t phase, const DriveLane& lane) const;
  void AddSlowest(size_t phase, std::span<const TimedLane> times, bool with_variance,
                  std::vector<std::pair<Path, double>>& paths) const;
  std::vector<std::pair<Path, double>> PathsAndServices(size_t phase, bool with_variance) const;

  DriveMix mix_;
  std::vector<DriveLane> lanes_;
  std::vector<queueing::MaximumExcess> longest_;  // By phase.
  std::vector<Forks> forks_;                      // By phase, then class.
  std::vector<double> trial_rates_;
  numeric::MovingRoot capacity_;
};

}  // namespace stripewise::array

#endif  // STRIPEWISE_ADVISOR_ARRAY_DRIVE_QUEUE_H_
