#include "advisor/array/request_times.h"

#include <algorithm>
#include <cmath>

#include "advisor/array/drive_span.h"
#include "advisor/array/layout.h"
#include "advisor/array/profile_sampling.h"
#include "advisor/array/stacks/stack.h"
#include "advisor/array/stripe_map.h"
#include "advisor/array/write_cache.h"
#include "base/interruption.h"

namespace stripewise::array {
namespace {

double Room(double capacity, double fixed, double scaled) {
  return scaled > 0 ? std::max(capacity - fixed, 0.0) / scaled : HUGE_VAL;
}

}  // namespace

double RequestTime::Latency(bool writes) const {
  double latency = 0;
  for (const Time& time : parts[writes].values) latency += time.service + time.waiting;
  return latency;
}

RequestTimes::RequestTimes(const ArrayModel& array, std::span<const Workload> workloads,
                           std::span<const RequestProfile> profiles, double tolerance,
                           Positionings& positionings)
    : array_(array),
      workloads_(workloads),
      profiles_(profiles),
      tolerance_(tolerance),
      maintenance_(MaintenanceProfile(array)),
      costs_(workloads.size()),
      drives_(MakeMix(positionings)),
      host_(array.host, workloads),
      cores_(workloads.size(), array.controller.count * array.controller.cores),
      stack_(workloads.size()),
      links_{SharedStage(workloads.size(), array.controller.count),
             SharedStage(workloads.size(), array.controller.count)},
      phase_rates_(drives_.size()),
      fixed_phase_rates_(drives_.size()) {}

// Also sets costs_, the crowds and what the phases depend on.
DriveMix RequestTimes::MakeMix(Positionings& positionings) {
  const double span = TypicalSpan(array_, workloads_);
  DriveMix mix{.array = &array_,
               .classes = 0,
               .positioning = positionings.Of(array_.drive, span),
               .span = span,
               .tolerance = tolerance_};
  bool defers = array_.cache.write_back;
  double committing = 0;
  for (size_t w = 0; w < workloads_.size(); ++w) {
    const Workload& workload = workloads_[w];
    const DirectionProfile& writes = profiles_[w].write;
    // Writes that go to the drives as one stripe are one member there.
    const double gathered = writes.Has(Role::kDeferred) ? 1 : writes.gathered;
    const double members =
        (workload.outstanding - Gathering(w)) / std::lerp(gathered, 1.0, workload.read_fraction);
    crowds_.push_back({workload.closed() ? std::max(members, 1.0) : HUGE_VAL});
    defers = defers || profiles_[w].read.Has(Role::kDeferred) || writes.Has(Role::kDeferred);
    if (writes.Has(Role::kCommit))
      committing += std::min(writes.commits.lanes, crowds_.back().population);
    has_slots_ = has_slots_ || writes.commits.block_jobs;
  }
  has_slots_ = has_slots_ || defers || std::isfinite(StripeCacheRows(array_));
  deferred_class_ = crowds_.size();
  if (defers) crowds_.push_back({DeferredDepth(array_)});
  commit_class_ = crowds_.size();
  if (committing > 0) crowds_.push_back({committing});
  for (size_t w = 0; w < workloads_.size(); ++w) {
    for (const bool writes : {false, true}) AddDirection(w, writes, mix);
  }
  AddMaintenance(mix);
  mix.classes = crowds_.size();
  return mix;
}

void RequestTimes::AddDirection(size_t workload, bool writes, DriveMix& mix) {
  const Controller& controller = array_.controller;
  const Workload& own = workloads_[workload];
  const DirectionProfile& profile = profiles_[workload][writes];
  const double for_drives = profile.parity_bytes * controller.parity_time_per_byte +
                            profile.drive_ios() * controller.time_per_drive_io;
  const double reaches =
      1 - (writes ? AbsorbedShare(array_.cache, own) : array_.cache.read_hit_ratio);
  const StackTime stack = StackTimeOf(array_, profile.stack);
  // md lies behind a cache, and ZFS has its own.
  const double reaches_stack = array_.md() != nullptr ? reaches : 1;
  Costs& costs = costs_[workload][writes] = {
      .controller = controller.service[writes] + own.request_bytes * controller.time_per_byte +
                    reaches * for_drives + (writes ? CopyTime(array_, own) : 0),
      .link = own.request_bytes * controller.link_time_per_byte[writes],
      .stack = reaches_stack * stack.busy,
      .stack_alone = reaches_stack * stack.alone,
      .reaches_drives = reaches,
      .first_phase = mix.phases.size(),
      .commits = profile.commits};
  if (const double bytes = profile.commits.log_bytes; bytes > 0) {
    const Drive& log = *array_.zfs()->log;
    costs.log = bytes * (log.time_per_byte.write / log.channels + log.ceiling_per_byte.write);
  }
  for (const Phase& phase : profile.phases) {
    Streams streams = StreamsOf(array_, own, writes, profile, phase);
    if (streams.count > 0) streams.id = static_cast<int>(costs.first_phase);
    const bool commits = phase.role == Role::kCommit;
    if (commits) costs.commits = OnDrive(profile.commits, array_.drive, phase.bytes_per_drive);
    shares_commits_ = shares_commits_ || (commits && costs.commits.most_shared > 1);
    paced_ = paced_ || phase.remembered + phase.filling > 0;
    // With a lane for each request, commits are just another of its phases.
    size_t owner =
        commits && crowds_[workload].population > profile.commits.lanes ? commit_class_ : workload;
    if (phase.role == Role::kDeferred) owner = deferred_class_;
    mix.phases.push_back(
        {.phase = &phase,
         .owner = owner,
         .frequency = ShareOf(own, writes) * reaches * phase.probability / profile.gathered,
         .streams = streams,
         .before_write = writes && !phase.writes});
  }
}

void RequestTimes::AddMaintenance(DriveMix& mix) {
  if (maintenance_.phases.empty()) return;
  const double window = array_.state.maintenance_steps;
  Streams steps{.count = 1,
                .id = static_cast<int>(mix.phases.size()),
                .paced = true,
                .lap_followers = window - 1};
  // A spread layout rebuilds from other drives at each step, so each passes over the rest.
  if (array_.layout.level == Level::kSpread && array_.state.maintenance == Maintenance::kRebuild) {
    const double working = array_.layout.drives - static_cast<double>(array_.state.failed.size());
    steps.passed_over = std::max(working / maintenance_.drive_ios(), 1.0);
  }
  for (const Phase& phase : maintenance_.phases) {
    mix.phases.push_back({.phase = &phase,
                          .owner = crowds_.size(),
                          .frequency = phase.probability,
                          .streams = steps});
  }
  crowds_.push_back({window});
}

template <class Visit>
void RequestTimes::ForEachPhase(size_t workload, bool writes, const Visit& visit) const {
  const Costs& costs = costs_[workload][writes];
  const double rate = RateOf(rates_, workload, writes) * costs.reaches_drives;
  size_t index = costs.first_phase;
  for (const Phase& phase : profiles_[workload][writes].phases)
    visit(phase, index++, costs.reaches_drives * phase.ProbabilityAt(rate));
}

// A stream of writes alone has whole stripes at the drives, and the rest of its requests wait. With
// reads between its writes, half a stripe waits on average.
double RequestTimes::Gathering(size_t workload) const {
  const Workload& own = workloads_[workload];
  const double gathered = profiles_[workload].write.gathered;
  if (gathered <= 1 || profiles_[workload].write.Has(Role::kDeferred) || !own.closed()) return 0;
  const double jobs = std::max(own.jobs, 1);
  const double left_over = std::fmod(own.outstanding / jobs, gathered);
  return jobs * std::min(own.read_fraction > 0 ? (gathered - 1) / 2 : left_over, gathered - 1);
}

double RequestTimes::SpareTime() const {
  if (array_.state.maintenance != Maintenance::kRebuild || array_.layout.level == Level::kSpread)
    return 0;
  const Drive& drive = array_.drive;
  return std::max(
      (drive.access.write + kMaintenanceIoBytes * drive.time_per_byte.write) / drive.channels,
      CeilingTime(drive, true, kMaintenanceIoBytes));
}

double RequestTimes::WantedSteps() const {
  if (maintenance_.phases.empty()) return 0;
  return std::min(array_.state.maintenance_rate / kMaintenanceIoBytes, Room(1, 0, SpareTime()));
}

// `rate` is that of the writes that need a commit.
Batch RequestTimes::BatchAt(size_t workload, double rate, double commit_time) const {
  const Workload& own = workloads_[workload];
  return BatchOf(costs_[workload].write.commits, rate,
                 own.closed() && !as_if_open_ ? own.outstanding : HUGE_VAL, commit_time);
}

void RequestTimes::SetPhaseRates(std::span<const double> rates, std::span<const double> pace,
                                 std::vector<double>& phase_rates) const {
  size_t index = 0;
  for (size_t w = 0; w < workloads_.size(); ++w) {
    for (const bool writes : {false, true}) {
      const DirectionProfile& profile = profiles_[w][writes];
      const double rate = RateOf(rates, w, writes) * ReachesDrives(w, writes);
      const double paced = RateOf(pace, w, writes) * ReachesDrives(w, writes);
      for (const Phase& phase : profile.phases) {
        double each = phase.ProbabilityAt(paced) / profile.gathered;
        if (phase.role == Role::kCommit)
          each /= BatchAt(w, std::max(paced * each, 1e-300), commit_time_).requests;
        phase_rates[index++] = rate * each;
      }
    }
  }
  for (const Phase& phase : maintenance_.phases)
    phase_rates[index++] = rates.back() * phase.probability;
}

double RequestTimes::Work(std::span<const double> rates, bool writes, double Costs::* cost) const {
  double sum = 0;
  for (size_t w = 0; w < workloads_.size(); ++w)
    sum += rates[w] * ShareOf(workloads_[w], writes) * costs_[w][writes].*cost;
  return sum;
}

// With full queues, commits serve as many requests as they can.
double RequestTimes::DriveCapacity(std::span<const double> fixed, std::span<const double> scaled) {
  commit_time_ = HUGE_VAL;
  as_if_open_ = true;
  const auto capacity_at = [&](double multiple) {
    rates_.assign(fixed.begin(), fixed.end());
    for (size_t w = 0; w < rates_.size(); ++w) rates_[w] += multiple * scaled[w];
    SetPhaseRates(fixed, rates_, fixed_phase_rates_);
    SetPhaseRates(scaled, rates_, phase_rates_);
    return drives_.Capacity(fixed_phase_rates_, phase_rates_);
  };
  const auto room = [&](double multiple) { return capacity_at(multiple) - multiple; };
  if (paced_capacity_.Follow(room, 0, HUGE_VAL, tolerance_)) return paced_capacity_.root();
  double bound = capacity_at(0);
  if (!paced_ || std::isinf(bound)) return bound;
  for (int doublings = 0; doublings < 64 && room(bound) > 0; ++doublings) bound *= 2;
  return paced_capacity_.Find(room, 0, bound, tolerance_);
}

ByComponent<double> RequestTimes::Capacity(std::span<const double> fixed,
                                           std::span<const double> scaled) {
  const auto room = [&](double servers, double Costs::* cost) {
    return Room(servers, Work(fixed, false, cost) + Work(fixed, true, cost),
                Work(scaled, false, cost) + Work(scaled, true, cost));
  };
  const Controller& controller = array_.controller;
  ByComponent<double> capacity;
  capacity.values.fill(HUGE_VAL);
  capacity[Component::kHost] = host_.Capacity(fixed, scaled);
  capacity[Component::kController] = std::min(
      room(controller.cores * controller.count, &Costs::controller), room(1, &Costs::stack));
  for (const bool writes : {false, true}) {
    capacity[Component::kLink] = std::min(capacity[Component::kLink],
                                          Room(controller.count, Work(fixed, writes, &Costs::link),
                                               Work(scaled, writes, &Costs::link)));
  }
  capacity[Component::kDrives] = std::min(DriveCapacity(fixed, scaled), room(1, &Costs::log));
  return capacity;
}

// Finds where a closed class's members are, and so how much of itself it sees at each stage.
void RequestTimes::PlaceCrowd(size_t c) {
  Presence presence;
  const auto mean_congestion = [&] {
    return presence.members > 0 ? presence.congestion / presence.members : 1;
  };
  drives_.AddPresence(c, crowds_[c], presence);
  if (c >= workloads_.size()) {
    crowds_[c].congestion = mean_congestion();
    return;
  }
  const Controller& controller = array_.controller;
  const Workload& workload = workloads_[c];
  Crowd requests{std::max(workload.outstanding - Gathering(c), 1.0)};
  const double core_utilization = std::min(cores_.work(), 1.0);
  presence.Add(rates_[c] * (workload.think + host_.Service(c)), 1);
  presence.Add(cores_[c].load.first * controller.count * controller.cores,
               requests.Congestion(core_utilization));
  for (const bool writes : {false, true})
    presence.Add(links_[writes][c].load.first * controller.count,
                 requests.Congestion(links_[writes].work()));
  const double stack_utilization = std::min(stack_.work(), 1.0);
  presence.Add(stack_[c].load.first, requests.Congestion(stack_utilization));
  for (const bool writes : {false, true})
    presence.Add(
        RateOf(rates_, c, writes) * (costs_[c][writes].stack_alone - costs_[c][writes].stack), 1);
  crowds_[c].congestion = requests.congestion = mean_congestion();

  cores_[c].population = requests.population;
  cores_[c].unseen = requests.Unseen(core_utilization);
  stack_[c].population = requests.population;
  stack_[c].unseen = requests.Unseen(stack_utilization);
  for (const bool writes : {false, true}) {
    links_[writes][c].population = requests.population;
    links_[writes][c].unseen = requests.Unseen(links_[writes].work());
  }
}

void RequestTimes::LoadDrives() {
  SetPhaseRates(rates_, rates_, phase_rates_);
  drives_.SetRates(phase_rates_);
  for (size_t c = 0; c < crowds_.size(); ++c) {
    if (std::isfinite(crowds_[c].population)) PlaceCrowd(c);
  }
  crowds_at_drives_ = crowds_;
  for (size_t w = 0; as_if_open_ && w < workloads_.size(); ++w) {
    // Requests that commit one at a time do not come at random, however many wait.
    if (!costs_[w].write.commits.block_jobs || crowds_[w].population > 1) crowds_at_drives_[w] = {};
  }
  drives_.FindWaits(crowds_at_drives_);
}

double RequestTimes::MeanCommitTime() const {
  double time = 0;
  double commits = 0;
  for (size_t w = 0; w < workloads_.size(); ++w) {
    ForEachPhase(w, true, [&](const Phase& phase, size_t index, double /*chance*/) {
      if (phase.role != Role::kCommit) return;
      const double weight = std::max(phase_rates_[index], 1e-100);
      time += weight * drives_.Time(index).total;
      commits += weight;
    });
  }
  return time / commits;
}

void RequestTimes::Load(std::span<const double> rates, bool as_if_open) {
  const Controller& controller = array_.controller;
  rates_.assign(rates.begin(), rates.end());
  as_if_open_ = as_if_open;
  for (size_t w = 0; w < workloads_.size(); ++w) {
    cores_[w] = stack_[w] = {};
    for (const bool writes : {false, true}) {
      const Costs& costs = costs_[w][writes];
      const double rate = RateOf(rates, w, writes) / controller.count;
      cores_[w].load.Add(rate / controller.cores, costs.controller, 1);
      stack_[w].load.Add(rate * controller.count, costs.stack, 0);
      links_[writes][w] = {};
      links_[writes][w].load.Add(rate, costs.link, 0);
    }
  }
  commit_time_ = 0;
  LoadDrives();
  if (shares_commits_) {
    // Slower commits are shared by more requests, which makes them fewer and so quicker.
    const auto excess = [&](double log_time) {
      commit_time_ = std::exp(log_time);
      LoadDrives();
      return std::log(MeanCommitTime()) - log_time;
    };
    constexpr double kLogQuickest = -16;
    log_commit_time_.Find(excess, kLogQuickest, std::log(MeanCommitTime()), tolerance_);
  }
  cores_.FindWaits();
  stack_.FindWaits();
  for (const bool writes : {false, true}) links_[writes].FindWaits();
}

// A commit takes longer the more requests it serves, until the device does nothing else.
Time RequestTimes::LogDeviceTime(size_t workload) const {
  const Costs& costs = costs_[workload].write;
  if (costs.commits.log_bytes == 0) return {};
  const double alone = LogTime(*array_.zfs()->log, costs.commits.log_bytes);
  const double outstanding =
      workloads_[workload].closed() ? workloads_[workload].outstanding : HUGE_VAL;
  const double others = Work(rates_, true, &Costs::log) * (1 - 1 / outstanding);
  const double time = alone / std::max(1 - others, 1e-13);
  return {alone, time - alone + BatchAt(workload, RateOf(rates_, workload, true), time).wait};
}

RequestTime RequestTimes::Of(size_t workload) const {
  const Workload& own = workloads_[workload];
  const Time host{host_.Service(workload), host_.Wait(workload, rates_)};
  RequestTime time;
  for (const bool writes : {false, true}) {
    if (ShareOf(own, writes) == 0) continue;
    const Costs& costs = costs_[workload][writes];
    const double gathered = profiles_[workload][writes].gathered;
    ByComponent<Time>& parts = time.parts[writes];
    parts[Component::kHost] = host;
    parts[Component::kController] = {costs.controller + costs.stack_alone,
                                     (costs.controller > 0 ? cores_[workload].wait : 0) +
                                         (costs.stack > 0 ? stack_[workload].wait : 0)};
    parts[Component::kLink] = {costs.link, links_[writes][workload].wait};
    Time& drives = parts[Component::kDrives] = writes ? LogDeviceTime(workload) : Time{};
    ForEachPhase(workload, writes, [&](const Phase& phase, size_t index, double chance) {
      PhaseTime phase_time = drives_.Time(index);
      if (phase.role == Role::kDeferred) {
        time.deferred += ShareOf(own, writes) * chance * phase_time.total / gathered;
        return;
      }
      if (phase.role == Role::kCommit) {
        time.committing += chance * phase_time.total;
        const double turn =
            BatchAt(workload, RateOf(rates_, workload, true) * chance / gathered, phase_time.total)
                .wait;
        phase_time.total += turn;
        drives.waiting += costs.reaches_drives * costs.commits.stalls * turn;
      }
      drives.service += chance * phase_time.service;
      drives.waiting += chance * (phase_time.total - phase_time.service);
    });
  }
  return time;
}

double RequestTimes::DeferredRoom(std::span<const RequestTime> times) const {
  double room = DeferredDepth(array_);
  for (size_t w = 0; w < times.size(); ++w) room -= rates_[w] * times[w].deferred;
  return room;
}

double RequestTimes::SlotsTaken(std::span<const RequestTime> times) const {
  double taken = 1 - DeferredRoom(times) / DeferredDepth(array_);
  double rows = 0;
  for (size_t w = 0; w < times.size(); ++w) {
    for (const bool writes : {false, true}) {
      const Time& drives = times[w].parts[writes][Component::kDrives];
      rows += RateOf(rates_, w, writes) * profiles_[w][writes].stack.rows *
              (drives.service + drives.waiting);
    }
    const Commits& commits = costs_[w].write.commits;
    if (!commits.block_jobs) continue;
    // A job that goes straight on finds its last write in front of its next commit.
    double blocked = times[w].committing;
    ForEachPhase(w, true, [&](const Phase& phase, size_t index, double chance) {
      if (phase.role == Role::kCommit)
        blocked = std::max(blocked, chance * drives_.Time(index).service * 2);
    });
    taken = std::max(
        taken, RateOf(rates_, w, true) * blocked / profiles_[w].write.gathered / commits.lanes);
  }
  return std::max(taken, rows / StripeCacheRows(array_));
}

double RequestTimes::StepTime() const {
  double time = SpareTime();
  size_t index = drives_.size() - maintenance_.phases.size();
  for (const Phase& phase : maintenance_.phases)
    time += phase.probability * drives_.Time(index++).total;
  return time;
}

double RequestTimes::StepExposure() const {
  double exposure = 0;
  size_t index = drives_.size() - maintenance_.phases.size();
  for (const Phase& phase : maintenance_.phases)
    exposure += phase.probability * drives_.BusiestShare(index++);
  return exposure;
}

double RequestTimes::Exposure(size_t workload, bool writes, Component component) const {
  const Costs& costs = costs_[workload][writes];
  constexpr double kFull = 1 - 1e-6;
  if (component == Component::kHost) return host_.Exposure(workload, rates_);
  if (component == Component::kController) {
    return (stack_.work() > cores_.work() ? costs.stack : costs.controller) > 0 ? 1 : 0;
  }
  if (component == Component::kLink) return links_[writes].work() > kFull ? 1 : 0;
  const DirectionProfile& profile = profiles_[workload][writes];
  if (component == Component::kCache) {
    if (costs_[workload].write.commits.block_jobs) return 1;
    const bool in_stripe_cache = profile.stack.rows > 0 && std::isfinite(StripeCacheRows(array_));
    return profile.Has(Role::kDeferred) || in_stripe_cache ? costs.reaches_drives : 0;
  }
  double exposure = costs.log > 0 && Work(rates_, true, &Costs::log) > kFull ? 1 : 0;
  ForEachPhase(workload, writes, [&](const Phase& phase, size_t index, double chance) {
    if (phase.role != Role::kDeferred) exposure += chance * drives_.BusiestShare(index);
  });
  return exposure;
}

double RequestTimes::DeferredExposure(size_t workload) const {
  double exposure = 0;
  for (const bool writes : {false, true}) {
    const double each =
        ShareOf(workloads_[workload], writes) / profiles_[workload][writes].gathered;
    ForEachPhase(workload, writes, [&](const Phase& phase, size_t index, double chance) {
      if (phase.role == Role::kDeferred) exposure += each * chance * drives_.BusiestShare(index);
    });
  }
  return exposure;
}

double RequestTimes::VarianceBeforeDrives(size_t workload, const RequestTime& time,
                                          bool writes) const {
  const ByComponent<Time>& parts = time.parts[writes];
  // The largest share of a closed workload's requests that this much time for each would hold.
  const auto held = [&](Component component, bool one_direction, double queues) {
    double most = 0;
    for (size_t w = 0; w < workloads_.size(); ++w) {
      if (!workloads_[w].closed() || (component == Component::kHost && w != workload)) continue;
      const double rate = rates_[w] * (one_direction ? ShareOf(workloads_[w], writes) : 1) / queues;
      most = std::max(most, rate * (parts[component].waiting + parts[component].service) /
                                workloads_[w].outstanding);
    }
    return most;
  };
  const Controller& controller = array_.controller;
  const Time& host = parts[Component::kHost];
  const Time& cores = parts[Component::kController];
  const Time& link = parts[Component::kLink];
  return WaitVariance(host.waiting, held(Component::kHost, false, 1), 2 * host.service / 3, 0) +
         std::pow(costs_[workload][writes].controller, 2) +
         WaitVariance(cores.waiting,
                      held(Component::kController, false, controller.count * controller.cores),
                      2 * cores.service, cores.service) +
         WaitVariance(link.waiting, held(Component::kLink, true, controller.count),
                      2 * link.service / 3, 0) +
         WaitVariance(parts[Component::kCache].waiting, held(Component::kCache, true, 1), 0,
                      time.deferred * profiles_[workload][writes].gathered /
                          ShareOf(workloads_[workload], writes) / DeferredDepth(array_) / 2);
}

// The last phase of a request makes its path; everything before it adds to that path's spread.
void RequestTimes::AddPaths(size_t workload, const RequestTime& time, bool writes, double weight,
                            std::vector<Path>& paths) const {
  Checkpoint();
  const ByComponent<Time>& parts = time.parts[writes];
  const double at_drives = parts[Component::kDrives].service + parts[Component::kDrives].waiting;
  double before = time.Latency(writes) - at_drives;
  double variance = VarianceBeforeDrives(workload, time, writes);
  const auto stage_of = [&](const Phase& phase) {
    if (phase.role != Role::kAwaited) return phase.role == Role::kCommit ? 2 : 0;
    return phase.writes == writes ? 3 : 1;
  };
  int last_stage = 1;
  for (const Phase& phase : profiles_[workload][writes].phases)
    last_stage = std::max(last_stage, stage_of(phase));
  double reaches = 0;
  ForEachPhase(workload, writes, [&](const Phase& phase, size_t /*index*/, double chance) {
    if (stage_of(phase) == last_stage) reaches += chance;
  });
  const double skipping = before + (reaches > 0 ? 0 : at_drives);
  paths.push_back({weight * std::max(1 - reaches, 0.0), skipping, 1, skipping, variance});
  if (reaches == 0) return;

  double rewritten = 0;
  for (const Phase& phase : profiles_[workload][writes].phases) {
    if (stage_of(phase) == last_stage) rewritten += phase.probability * phase.rewrites;
  }
  std::vector<Path> last;
  double in_last = 0;
  ForEachPhase(workload, writes, [&](const Phase& phase, size_t index, double chance) {
    if (phase.role == Role::kDeferred) return;
    std::vector<Path> here;
    drives_.AddPaths(index, here);
    for (Path& path : here) {
      path.weight *= chance / reaches;
      if (stage_of(phase) == last_stage) {
        in_last += path.weight * path.mean;
        last.push_back(path);
      } else {
        // The write goes where a read went, behind all that came meanwhile: the utilisation times
        // the read's time, on average. So that share of the read's variance is also a covariance.
        const double carried = phase.writes ? 0 : rewritten * std::min(drives_.utilization(), 1.0);
        variance += path.weight * path.each_variance * (1 + 2 * carried);
      }
    }
  });
  // The earlier phases, and what a full queue adds beyond the estimate.
  before += at_drives / reaches - in_last;
  for (const Path& path : last) {
    paths.push_back({weight * reaches * path.weight, path.mean + before, path.width,
                     path.each_mean + before, path.each_variance + variance, path.service,
                     path.service_variance});
  }
}

}  // namespace stripewise::array
