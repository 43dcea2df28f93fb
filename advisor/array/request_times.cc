#include "advisor/array/request_times.h"

#include <algorithm>
#include <cmath>

#include "advisor/array/layout.h"
#include "advisor/array/shared_stage.h"
#include "advisor/array/stripe_map.h"

namespace stripewise::array {
namespace {

// A rebuild or scrub gets the rate that it asks for, up to this share of the drives and the cores.
constexpr double kMostMaintenance = 0.9;

double WidestSpan(const ArrayModel& array, std::span<const Workload> workloads) {
  double widest = 0;
  for (const Workload& workload : workloads)
    widest = std::max(
        widest,
        workload.span > 0 ? workload.span / (DataDrives(array.layout) * array.drive.capacity) : 1);
  return std::min(widest, 1.0);
}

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
                           std::span<const RequestProfile> profiles)
    : array_(array),
      workloads_(workloads),
      profiles_(profiles),
      drives_(array, WidestSpan(array, workloads)),
      costs_(workloads.size()) {
  const Controller& controller = array.controller;
  const bool skips_parity = DataUnits(array.layout) > 1 && !IsRaidz(array.layout.level);
  for (size_t w = 0; w < workloads.size(); ++w) {
    const Workload& workload = workloads[w];
    population_ += workload.closed() ? workload.outstanding : HUGE_VAL;
    for (const bool writes : {false, true}) {
      const DirectionProfile& profile = profiles[w][writes];
      const double for_drives = profile.parity_bytes * controller.parity_time_per_byte +
                                profile.drive_ios() * controller.time_per_drive_io;
      costs_[w][writes] = {.controller = controller.service[writes] +
                                         workload.request_bytes * controller.time_per_byte +
                                         ReachesDrives(writes) * for_drives,
                           .link = workload.request_bytes * controller.link_time_per_byte[writes],
                           .first_phase = drives_.size()};
      const double passed_over = workload.sequential && !writes && skips_parity
                                     ? array.layout.drives / DataDrives(array.layout)
                                     : 1;
      for (const Phase& phase : profile.phases)
        drives_.Add(phase, Positioned(w, phase, profile.gathered), passed_over);
    }
  }
  AddMaintenance();
}

// A sequential stream needs positioning only when the head comes from another, and then runs on
// through what it has queued there or reads ahead.
double RequestTimes::Positioned(size_t workload, const Phase& phase, double gathered) const {
  const Workload& stream = workloads_[workload];
  if (!stream.sequential || !array_.drive.mechanics) return 1;
  const double jobs = std::max(stream.jobs, 1);
  const bool alone = workloads_.size() == 1 && array_.state.maintenance == Maintenance::kNone &&
                     stream.read_fraction * (1 - stream.read_fraction) == 0;
  const bool reads_first = !phase.writes && stream.read_fraction == 0;
  if (reads_first || phase.rewrites > 0) return 1;
  const double queued = stream.outstanding / jobs / gathered * phase.drives / array_.layout.drives;
  const double read_ahead =
      phase.writes ? 0 : array_.drive.mechanics->read_ahead / phase.bytes_per_drive;
  return (alone ? 1 - 1 / jobs : 1) / std::max({1.0, queued, read_ahead});
}

void RequestTimes::AddMaintenance() {
  const DirectionProfile profile = MaintenanceProfile(array_);
  maintenance_phase_rates_.resize(drives_.size());
  if (profile.phases.empty()) return;
  for (const Phase& phase : profile.phases) {
    drives_.Add(phase, 1, 1);
    maintenance_phase_rates_.push_back(phase.probability);
  }
  const Controller& controller = array_.controller;
  const double step_work = profile.parity_bytes * controller.parity_time_per_byte +
                           profile.drive_ios() * controller.time_per_drive_io;
  const double spare_time = kMaintenanceIoBytes * array_.drive.time_per_byte.write +
                            CeilingTime(array_.drive, true, kMaintenanceIoBytes);
  const bool writes_a_spare =
      array_.state.maintenance == Maintenance::kRebuild && array_.layout.level != Level::kSpread;
  const double steps =
      std::min({array_.state.maintenance_rate / kMaintenanceIoBytes,
                kMostMaintenance *
                    drives_.Capacity(std::vector<double>(drives_.size()), maintenance_phase_rates_),
                kMostMaintenance * Room(controller.cores * controller.count, 0, step_work),
                writes_a_spare ? Room(1, 0, spare_time) : HUGE_VAL});
  for (double& rate : maintenance_phase_rates_) rate *= steps;
  maintenance_rate_ = steps * kMaintenanceIoBytes;
  maintenance_controller_work_ = steps * step_work;
}

double RequestTimes::HostTime(const Workload& workload) const {
  return workload.jobs > 0 ? array_.host.issue + workload.request_bytes * array_.host.time_per_byte
                           : 0;
}

void RequestTimes::SetPhaseRates(size_t workload, bool writes, double rate,
                                 std::vector<double>& phase_rates) const {
  const DirectionProfile& profile = profiles_[workload][writes];
  int index = costs_[workload][writes].first_phase;
  for (const Phase& phase : profile.phases)
    phase_rates[index++] = rate * ReachesDrives(writes) * phase.probability / profile.gathered;
}

std::vector<double> RequestTimes::PhaseRates(std::span<const double> rates,
                                             bool with_maintenance) const {
  std::vector<double> phase_rates =
      with_maintenance ? maintenance_phase_rates_ : std::vector<double>(drives_.size());
  for (size_t w = 0; w < rates.size(); ++w) {
    for (const bool writes : {false, true})
      SetPhaseRates(w, writes, rates[w] * ShareOf(workloads_[w], writes), phase_rates);
  }
  return phase_rates;
}

ByComponent<double> RequestTimes::Capacity(std::span<const double> fixed,
                                           std::span<const double> scaled) const {
  const auto work = [&](std::span<const double> rates, bool writes, double Costs::* cost) {
    double sum = 0;
    for (size_t w = 0; w < rates.size(); ++w)
      sum += rates[w] * ShareOf(workloads_[w], writes) * costs_[w][writes].*cost;
    return sum;
  };
  const auto controller_work = [&](std::span<const double> rates) {
    return work(rates, false, &Costs::controller) + work(rates, true, &Costs::controller);
  };
  const Controller& controller = array_.controller;
  ByComponent<double> capacity;
  capacity.values.fill(HUGE_VAL);
  for (size_t w = 0; w < scaled.size(); ++w) {
    const double time = HostTime(workloads_[w]);
    capacity[Component::kHost] = std::min(
        capacity[Component::kHost], Room(workloads_[w].jobs, fixed[w] * time, scaled[w] * time));
  }
  capacity[Component::kController] =
      Room(controller.cores * controller.count,
           maintenance_controller_work_ + controller_work(fixed), controller_work(scaled));
  for (const bool writes : {false, true}) {
    capacity[Component::kLink] = std::min(capacity[Component::kLink],
                                          Room(controller.count, work(fixed, writes, &Costs::link),
                                               work(scaled, writes, &Costs::link)));
  }
  capacity[Component::kDrives] =
      drives_.Capacity(PhaseRates(fixed, true), PhaseRates(scaled, false));
  return capacity;
}

RequestTime RequestTimes::Of(size_t workload, std::span<const double> rates) {
  const Workload& own = workloads_[workload];
  const Controller& controller = array_.controller;
  const double destage_depth = array_.cache.destage_depth;
  queueing::CentreLoad cores;
  if (maintenance_controller_work_ > 0) {
    const double steps = maintenance_rate_ / kMaintenanceIoBytes;
    cores.Add(steps / controller.count, maintenance_controller_work_ / steps, 1);
  }
  ByDirection<queueing::CentreLoad> links;
  seen_phase_rates_ = phase_rates_ = maintenance_phase_rates_;
  for (size_t w = 0; w < rates.size(); ++w) {
    // Schweitzer's approximation: a request sees its own workload with one request fewer. Another
    // closed workload can fill a queue, but only with the requests that it has.
    const double outstanding = workloads_[w].outstanding;
    const double seen =
        !workloads_[w].closed()
            ? 1
            : (w == workload ? 1 - 1 / outstanding
                             : (own.closed() ? 1 : outstanding / (outstanding + 1)));
    for (const bool writes : {false, true}) {
      const double rate = rates[w] * ShareOf(workloads_[w], writes);
      cores.Add(seen * rate / controller.count, costs_[w][writes].controller, 1);
      links[writes].Add(seen * rate / controller.count, costs_[w][writes].link, 0);
      const double seen_at_drives =
          Destaged(writes) ? 1 - 1 / destage_depth
                           : std::max(1 - (1 - seen) * profiles_[w][writes].gathered, 0.0);
      SetPhaseRates(w, writes, rate, phase_rates_);
      SetPhaseRates(w, writes, seen_at_drives * rate, seen_phase_rates_);
    }
  }
  drives_.Load({phase_rates_, seen_phase_rates_,
                population_ - 1 + (array_.cache.write_back ? destage_depth : 0)});

  Time host{.service = HostTime(own)};
  if (host.service > 0) {
    queueing::CentreLoad job;
    job.Add(rates[workload] / own.jobs *
                (own.closed() ? std::max(1 - own.jobs / own.outstanding, 0.0) : 1),
            host.service, 0);
    host.waiting = StageWait(job, 1, population_ - 1);
  }
  const double core_wait = StageWait(cores, controller.cores, population_ - 1);
  RequestTime time;
  for (const bool writes : {false, true}) {
    if (ShareOf(own, writes) == 0) continue;
    const Costs& costs = costs_[workload][writes];
    ByComponent<Time>& parts = time.parts[writes];
    parts[Component::kHost] = host;
    parts[Component::kController] = {costs.controller, costs.controller > 0 ? core_wait : 0};
    parts[Component::kLink] = {costs.link, StageWait(links[writes], 1, population_ - 1)};
    Time drives;
    int index = costs.first_phase;
    for (const Phase& phase : profiles_[workload][writes].phases) {
      const PhaseTime phase_time = drives_.Time(index++);
      drives.service += ReachesDrives(writes) * phase.probability * phase_time.service;
      drives.waiting +=
          ReachesDrives(writes) * phase.probability * (phase_time.total - phase_time.service);
    }
    if (Destaged(writes)) {
      time.destage = drives.service + drives.waiting;
    } else {
      parts[Component::kDrives] = drives;
    }
  }
  return time;
}

double RequestTimes::Exposure(size_t workload, bool writes, Component component) const {
  const Costs& costs = costs_[workload][writes];
  if (component == Component::kHost) return HostTime(workloads_[workload]) > 0 ? 1 : 0;
  if (component == Component::kController) return costs.controller > 0 ? 1 : 0;
  if (component == Component::kLink) return costs.link > 0 ? 1 : 0;
  if (component == Component::kCache) return Destaged(writes) ? 1 : 0;
  double exposure = 0;
  int index = costs.first_phase;
  for (const Phase& phase : profiles_[workload][writes].phases)
    exposure += ReachesDrives(writes) * phase.probability * drives_.BusiestShare(index++);
  return exposure;
}

double RequestTimes::Destages(size_t workload) const {
  return array_.cache.write_back
             ? ShareOf(workloads_[workload], true) / profiles_[workload].write.gathered
             : 0;
}

// The last phase of a request makes its path; everything before it adds to that path's spread.
void RequestTimes::AddPaths(size_t workload, const RequestTime& time, bool writes, double weight,
                            std::vector<Path>& paths) const {
  const ByComponent<Time>& parts = time.parts[writes];
  const double at_drives = parts[Component::kDrives].service + parts[Component::kDrives].waiting;
  double before = time.Latency(writes) - at_drives;
  double variance = std::pow(parts[Component::kController].service, 2);
  for (const Component component :
       {Component::kHost, Component::kController, Component::kLink, Component::kCache}) {
    const double spread = std::isinf(population_) ? 1 : 0.3;
    variance += parts[component].waiting *
                (spread * parts[component].waiting + 2 * parts[component].service);
  }
  const double reaches = Destaged(writes) ? 0 : ReachesDrives(writes);
  paths.push_back({weight * (1 - reaches), before, 1, before, variance});
  if (reaches == 0) return;

  std::vector<Path> last;
  double modelled = 0;
  int index = costs_[workload][writes].first_phase;
  for (const Phase& phase : profiles_[workload][writes].phases) {
    std::vector<Path> here;
    drives_.AddPaths(index++, here);
    for (Path& path : here) {
      path.weight *= phase.probability;
      modelled += path.weight * path.mean;
      if (phase.writes == writes) {
        last.push_back(path);
      } else {
        before += path.weight * path.mean;
        variance += path.weight * path.each_variance;
      }
    }
  }
  // What a full queue adds beyond the estimate.
  before += at_drives / reaches - modelled;
  for (const Path& path : last) {
    paths.push_back({weight * reaches * path.weight, path.mean + before, path.width,
                     path.each_mean + before, path.each_variance + variance});
  }
}

}  // namespace stripewise::array
