// The queues at an array's drives, and the time that a phase of a request spends in them.

#ifndef STRIPEWISE_ADVISOR_ARRAY_DRIVE_QUEUE_H_
#define STRIPEWISE_ADVISOR_ARRAY_DRIVE_QUEUE_H_

#include <span>
#include <vector>

#include "advisor/array/array_model.h"
#include "advisor/array/drive.h"
#include "advisor/array/request_profile.h"
#include "advisor/array/tail.h"
#include "advisor/queueing/estimate/fork_wait.h"

namespace stripewise::array {

// What an arriving request meets. Rates are of phases, one for each that was added.
struct DriveTraffic {
  std::span<const double> rates;
  // Less what the request's own job adds.
  std::span<const double> seen_rates;
  // The most requests that it can find; infinite with a workload given by rate.
  double others;
};

struct PhaseTime {
  double service = 0;
  double total = 0;
};

class DriveQueues {
 public:
  // `span` is the fraction of each drive that the head moves over.
  DriveQueues(const ArrayModel& array, double span);

  // `positioned` is the share of the I/Os that a disk has to position for, and `passed_over` the
  // bytes that its head passes for each byte that it moves. Returns the phase's index.
  int Add(const Phase& phase, double positioned, double passed_over);
  int size() const { return static_cast<int>(phases_.size()); }

  // The largest multiple of `scaled` that the drives can serve on top of `fixed`, with full queues.
  double Capacity(std::span<const double> fixed, std::span<const double> scaled) const;

  // Finds the queues; the functions below then describe them.
  void Load(const DriveTraffic& traffic);
  PhaseTime Time(int phase) const;
  void AddPaths(int phase, std::vector<Path>& paths) const;
  double utilization() const;
  // The chance that such a phase waits at one of the busiest drives.
  double BusiestShare(int phase) const;

 private:
  struct PhaseCost {
    Phase phase;
    double positioned;
    double fixed;  // In a channel, without positioning.
    double ceiling;
    queueing::MaximumExcess longest;
    queueing::ForkWait channel_fork;
    queueing::ForkWait ceiling_fork;
  };

  struct Stage {
    queueing::CentreLoad seen{};
    double utilization = 0;
    double wait = 0;
  };

  // Drives that are alike.
  struct Lane {
    int count = 0;
    double speed = 1;
    bool affected = false;
    double mirror_share = 1;    // Of the reads that can choose a copy, over an even share.
    std::vector<double> ios{};  // On one of its drives, for one of each phase.
    double queued = 1;          // I/Os that a disk chooses from.
    double undisturbed = 1;  // The chance that its head stays put between a read and its rewrite.
    Stage channel{};
    Stage ceiling{};
  };

  struct Service {
    double mean;
    double cv;
  };

  // A phase's time if all its drives were like one lane's.
  struct LaneTime {
    PhaseTime longest;
    double each;
    double variance;
  };

  Service ChannelService(const PhaseCost& cost, const Lane& lane) const;
  void LoadChannel(const DriveTraffic& traffic, Lane& lane) const;
  void LoadCeiling(const DriveTraffic& traffic, Lane& lane) const;
  LaneTime TimeOn(const PhaseCost& cost, const Lane& lane) const;
  std::vector<std::pair<Path, double>> PathsAndServices(int phase) const;

  const ArrayModel* array_;
  ByDirection<PositioningCurve> positioning_;
  std::vector<PhaseCost> phases_;
  std::vector<Lane> lanes_;
  int working_ = 0;
  int affected_ = 0;
  double others_ = 0;
};

}  // namespace stripewise::array

#endif  // STRIPEWISE_ADVISOR_ARRAY_DRIVE_QUEUE_H_
