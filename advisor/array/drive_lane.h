// The service times and waits at one of a set of like drives.

#ifndef STRIPEWISE_ADVISOR_ARRAY_DRIVE_LANE_H_
#define STRIPEWISE_ADVISOR_ARRAY_DRIVE_LANE_H_

#include <array>
#include <span>
#include <vector>

#include "advisor/array/array_model.h"
#include "advisor/array/drive.h"
#include "advisor/array/request_profile.h"
#include "advisor/array/runs.h"
#include "advisor/array/shared_stage.h"
#include "advisor/array/stream.h"
#include "advisor/numeric/moving_root.h"

namespace stripewise::array {

struct DrivePhase {
  const Phase* phase;
  size_t owner;  // Its class.
  // For each request of its class. It weighs the phases before their rates are known.
  double frequency;
  Streams streams;
  // Whether it is a read that its request will write back.
  bool before_write = false;
};

// Everything that an array's drives serve.
struct DriveMix {
  const ArrayModel* array;
  size_t classes;
  std::vector<DrivePhase> phases{};
  ByDirection<PositioningCurve> positioning{};
  double span = 1;       // The fraction of each drive that is in use.
  int working = 0;       // Drives.
  double tolerance = 0;  // Of a disk's queue, as a share of it.
};

// Sums over the places where a class's members are, for Crowd::congestion.
struct Presence {
  double members = 0;
  double congestion = 0;

  void Add(double in_service, double congestion_there) {
    members += in_service * congestion_there;
    congestion += in_service * congestion_there * congestion_there;
  }
};

// How fast one drive is.
struct Member {
  double speed = 1;
  // In a mirror, as shares of the copies' mean speed: how far it is above that, and how far the
  // slowest copy is below.
  double lead = 0;
  double worst_lag = 0;
  bool affected = false;  // Whether it shares stripes with a failed drive.

  auto operator<=>(const Member&) const = default;
};

class DriveLane {
 public:
  // One phase at one drive.
  struct Visit {
    // For one of the phase, before and after a mirror shifts its reads to the faster copies.
    double even_ios = 0;
    double ios = 0;
    double rate = 0;
    double ceiling = 0;
    // What a request's longest transfer adds to the mean one.
    double excess = 0;
    Clump clump{};
    double entries = 0;      // A second.
    double stream_rate = 0;  // Of one of its streams, over all phases.
    Disturbance disturbance{};
    Runs runs{};
    HeadTimes head{};
    // In a channel, over all its I/Os.
    double service = 0;
    double variance = 0;
    // For its own stream's I/Os.
    double channel_burst = 0;
    double ceiling_burst = 0;
    double lap = 0;
    double stall = 0;
    // For all other work.
    double channel_wait = 0;
    double ceiling_wait = 0;

    double own_waits() const { return channel_burst + ceiling_burst + lap + stall; }
  };

  // `ios` has one entry for each phase of the mix, which must outlive the lane.
  DriveLane(const DriveMix& mix, int count, const Member& member, std::span<const double> ios);

  // Leaves the service times as they are with a full queue. If `saturated`, only the rates'
  // proportions matter.
  void SetRates(std::span<const double> phase_rates, bool saturated);
  // The busy share of its channels and of its ceiling at other rates, with these service times.
  std::array<double, 2> Demand(std::span<const double> phase_rates) const;
  void AddPresence(size_t owner, const Crowd& crowd, Presence& presence) const;
  void FindWaits(std::span<const Crowd> crowds);

  // Whether its work for a phase depends on the rates of the others.
  bool depends_on_mix() const { return has_runs_ || member_.lead != 0; }
  int count() const { return count_; }
  bool affected() const { return member_.affected; }
  const Visit& visit(size_t phase) const { return visits_[phase]; }
  const SharedStage& channel() const { return channel_; }
  const SharedStage& ceiling() const { return ceiling_; }
  double utilization() const { return std::max(channel_.work(), ceiling_.work()); }
  // The I/Os that a disk chooses from.
  double choices() const { return choices_; }
  numeric::MovingRoot& waiting() { return waiting_; }

 private:
  void SpaceReads();
  void ShiftReads(std::span<const double> phase_rates, bool saturated);
  double FullQueue(const Mechanics& mechanics) const;
  void SetClumps(double waiting);
  double ShareOfOthers(const Streams& own, size_t other) const;
  void SetRuns(double waiting);
  Runs RunsAmongOthers(size_t phase);
  void SetDiskService(const DrivePhase& own, double undisturbed, Visit& visit) const;
  void SetServices(double waiting, double undisturbed);
  void Describe(SharedStage& stage, std::span<const Crowd> crowds, double utilization,
                double channels) const;
  double LoadChannel();
  template <class Term>
  double SumOverStream(size_t phase, const Term& term) const;
  double StreamTime(size_t phase, double Visit::* time) const;
  double WaitingInChannel() const;
  double Undisturbed();
  void FindDiskWaits();
  void FindStalls();
  void LoadCeiling();

  const DriveMix* mix_;
  int count_;
  Member member_;
  std::vector<DrivePhase> phases_;  // The mix's, as they are at this drive.
  std::vector<Visit> visits_;
  std::vector<Disturbance> disturbances_;
  bool has_runs_ = false;
  bool has_ceiling_ = false;
  double rate_ = 0;
  double copies_ = 1;  // That its mean I/O could choose from.
  double entries_per_io_ = 1;
  numeric::MovingRoot waiting_;  // At a disk.
  double full_queue_ = 0;
  double choices_ = 1;
  std::array<double, 2> least_demand_{};
  SharedStage channel_;
  SharedStage ceiling_;
};

}  // namespace stripewise::array

#endif  // STRIPEWISE_ADVISOR_ARRAY_DRIVE_LANE_H_
