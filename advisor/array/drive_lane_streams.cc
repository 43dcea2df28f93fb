// The part of DriveLane that follows sequential streams at a disk.

#include <algorithm>
#include <cmath>

#include "advisor/array/drive_lane.h"

namespace stripewise::array {
namespace {

// The chance that `other`, which has one of a request's disks, has a given second one too.
double Together(const DriveMix& mix, const Phase& own, const Phase& other) {
  const double pool =
      mix.array->layout.level == Level::kSpread ? mix.working : std::max(own.drives, other.drives);
  return pool > 1 ? (other.drives - 1) / (pool - 1) : 0;
}

}  // namespace

// A stream advances over every disk alike, so one that takes more of its reads, to stand in for a
// failed drive, has less to pass over between them.
void DriveLane::SpaceReads() {
  for (DrivePhase& own : phases_) {
    if (own.streams.passed_over <= 1) continue;
    double here = 0;
    double mean = 0;
    for (size_t p = 0; p < phases_.size(); ++p) {
      const DrivePhase& other = phases_[p];
      if (other.streams.id != own.streams.id) continue;
      const double bytes = other.frequency * other.phase->bytes_per_drive;
      here += bytes * visits_[p].ios;
      mean += bytes * other.phase->drives / mix_->working;
    }
    if (here <= 0) continue;
    const double denser = std::min(here / mean, own.streams.passed_over);
    own.streams.passed_over /= denser;
    if (own.streams.read_ahead > 1) {
      own.streams.read_ahead =
          std::max(own.streams.read_ahead * std::pow(denser, 1 - own.streams.passed_between), 1.0);
    }
  }
}

// An entry is what a disk positions for: a random I/O, or a clump or read-ahead of a stream. The
// clumps grow with the queue, and are as long as the windows allow once it is full.
void DriveLane::SetClumps(double waiting) {
  const double room = waiting < full_queue_ ? 1 - waiting / full_queue_ : 0;
  double entries = 0;
  for (size_t p = 0; p < visits_.size(); ++p) {
    const DrivePhase& own = phases_[p];
    Visit& visit = visits_[p];
    if (own.streams.count > 0 && visit.rate > 0) {
      const double queued = visit.stream_rate * waiting / rate_;
      visit.clump = ClumpOf(own.streams, own.phase->drives, room > 0 ? queued / room : HUGE_VAL);
    }
    visit.entries = own.before_write && own.streams.count > 0
                        ? 0
                        : visit.rate / std::max(visit.clump.ios, own.streams.read_ahead);
    entries += visit.entries;
    if (own.streams.count > 0 && visit.entries > 0)
      visit.disturbance = DisturbanceBy(own.streams, visit.rate / visit.stream_rate,
                                        visit.stream_rate, visit.entries);
  }
  entries_per_io_ = rate_ > 0 ? entries / rate_ : 1;
}

// The share of a phase that is other work to one stream. Its own phases do not disturb each other.
double DriveLane::ShareOfOthers(const Streams& own, size_t other) const {
  return phases_[other].streams.id == own.id ? std::max(1 - own.own_copies / own.count, 0.0) : 1;
}

Runs DriveLane::RunsAmongOthers(size_t phase) {
  const DrivePhase& own = phases_[phase];
  // The first is that of all random I/O, whose rates add up.
  disturbances_.assign(1, {});
  double own_rate = 0;
  double all = 0;
  double together = 0;
  for (size_t p = 0; p < visits_.size(); ++p) {
    const DrivePhase& other = phases_[p];
    const Visit& visit = visits_[p];
    if (other.streams.id == own.streams.id && other.before_write == own.before_write)
      own_rate += visit.rate / other.streams.count;
    const double share = ShareOfOthers(own.streams, p);
    const double rate = share * visit.entries;
    if (rate <= 0) continue;
    if (std::isinf(visit.disturbance.present)) {
      disturbances_[0].rate += rate;
    } else {
      Disturbance& added = disturbances_.emplace_back();
      added.rate = rate;
      added.present = share * visit.disturbance.present;
      added.visit_rate = share * visit.disturbance.visit_rate;
    }
    all += rate;
    together += rate * Together(*mix_, *own.phase, *other.phase);
  }
  const auto& mechanics = mix_->array->drive.mechanics;
  const double reordering =
      mechanics && mechanics->queue_depth > 1 ? mechanics->reordering[own.phase->writes] : 0;
  Runs runs =
      RunsOf(own.streams, visits_[phase].clump, reordering, own_rate * own.streams.own_copies,
             std::span(disturbances_).subspan(disturbances_[0].rate > 0 ? 0 : 1));
  runs.apart = all > 0 ? 1 - together / all : 0;
  return runs;
}

void DriveLane::SetRuns(double waiting) {
  if (!has_runs_) return;
  SetClumps(waiting);
  for (size_t p = 0; p < visits_.size(); ++p) {
    if (phases_[p].streams.count > 0) visits_[p].runs = RunsAmongOthers(p);
  }
}

void DriveLane::FindStalls() {
  for (size_t p = 0; p < visits_.size(); ++p) {
    const DrivePhase& own = phases_[p];
    Visit& visit = visits_[p];
    if (own.streams.count > 0 && !own.streams.paced)
      visit.stall = StallOf(visit.runs, visit.head, visit.clump.ios, own.phase->drives);
  }
}

}  // namespace stripewise::array
