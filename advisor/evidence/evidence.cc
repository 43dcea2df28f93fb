#include "advisor/evidence/evidence.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "absl/strings/str_cat.h"
#include "advisor/evidence/member_speeds.h"
#include "advisor/evidence/readings.h"
#include "snapshot/members.h"
#include "snapshot/runs.h"

namespace stripewise::evidence {
namespace {

using Runs = std::vector<const v1::Run*>;

// For a source that counts no bytes.
constexpr double kUsualRequestBytes = 4096;
// Queues must differ by this factor to show how throughput depends on them.
constexpr double kDistinctQueueRatio = 1.5;

bool SameMix(const v1::Run& a, const v1::Run& b) {
  return a.pattern() == b.pattern() && std::abs(a.read_fraction() - b.read_fraction()) < 0.05 &&
         std::abs(a.request_bytes() - b.request_bytes()) <= 0.1 * a.request_bytes();
}

// The mix with the most runs; of equals, the one with the most reads, which caches distort least.
Runs LargestSweep(const topology::Target& target) {
  std::vector<Runs> sweeps;
  for (const v1::Run* run : target.runs) {
    if (run->iops() == 0 || !topology::RanOn(*run, target.collected_layout)) continue;
    const auto sweep =
        std::ranges::find_if(sweeps, [&](const Runs& other) { return SameMix(*other[0], *run); });
    (sweep == sweeps.end() ? sweeps.emplace_back() : *sweep).push_back(run);
  }
  if (sweeps.empty()) return {};
  return std::ranges::max(sweeps, {}, [](const Runs& sweep) {
    return std::pair(sweep.size(), sweep[0]->read_fraction());
  });
}

double FastestOf(const Runs& runs) {
  double fastest = 0;
  for (const v1::Run* run : runs) fastest = std::max(fastest, run->iops());
  return fastest;
}

void NoteFastest(const Runs& runs, double requests_per_io, Evidence& evidence) {
  evidence.fastest_seen = std::max(FastestOf(runs) * requests_per_io, evidence.peak_iops);
  evidence.levelled_off = LevelledOff(runs);
}

bool KnownAsDisks(const topology::Target& target) {
  const auto is_disk = [](const v1::Device* device) {
    return device->drive().kind() == v1::DRIVE_KIND_HDD;
  };
  return target.array.drive().kind() == v1::DRIVE_KIND_HDD ||
         std::ranges::any_of(target.drives, is_disk);
}

bool AsSlowAsDisks(const std::vector<DriveEvidence>& drives) {
  std::vector<double> services;
  for (const DriveEvidence& drive : drives) {
    for (const ServicePoint& point : drive.points) services.push_back(point.service);
  }
  std::ranges::sort(services);
  return !services.empty() && services[services.size() / 2] >= kFastestDiskService;
}

void CompareDrives(const topology::Target& target, std::vector<DriveEvidence>& drives) {
  if (drives.empty()) return;
  std::vector<std::vector<ServicePoint>> points;
  points.reserve(drives.size());
  for (const DriveEvidence& drive : drives) points.push_back(drive.points);
  const std::vector<double> speeds =
      RelativeSpeeds(points, KnownAsDisks(target) || (AsSlowAsDisks(drives) && !HasNoDisks(target)),
                     target.array.drive().queue_depth());
  for (size_t i = 0; i < drives.size(); ++i) drives[i].speed = speeds[i];
  JudgeSlowness(snapshot::IsMaintained(target.array), drives);
}

void AddPoint(double iops, double latency, const std::string& source, Evidence& evidence) {
  if (latency == 0) return;
  v1::OperatingPoint& point = evidence.measured.emplace_back();
  point.set_iops(iops);
  point.set_latency_seconds(latency);
  point.set_source(source);
}

// A size of zero is not known.
void DescribeRequests(double read_fraction, double bytes, v1::OperatingPoint& load) {
  load.set_read_fraction(read_fraction);
  if (bytes == 0) return;
  load.set_request_bytes(bytes);
  load.set_bytes_per_second(bytes * load.iops());
}

Evidence FromRuns(const topology::Target& target, const Runs& sweep) {
  const v1::Run& heaviest = **std::ranges::max_element(sweep, {}, &v1::Run::iops);
  Evidence evidence{.workload = snapshot::WorkloadOf(heaviest),
                    .peak_iops = heaviest.iops(),
                    .other_runs = static_cast<int>(target.runs.size() - sweep.size())};
  evidence.workload.clear_name();
  evidence.load.set_iops(heaviest.iops());
  DescribeRequests(heaviest.read_fraction(), heaviest.request_bytes(), evidence.load);
  if (heaviest.has_latency_seconds()) evidence.load.set_latency_seconds(heaviest.latency_seconds());
  evidence.load.set_source(
      sweep.size() == 1 ? "one run" : absl::StrCat("the fastest of ", sweep.size(), " runs"));
  evidence.buffered = std::ranges::any_of(target.runs, &v1::Run::buffered);
  NoteFastest(sweep, 1, evidence);
  for (const v1::Run* run : sweep)
    AddPoint(run->iops(), run->latency_seconds(), run->name(), evidence);
  for (const v1::Run* run : target.runs) {
    v1::Run& kept = evidence.runs.emplace_back(*run);
    kept.clear_devices();
    // What the user stated of the layout corrects these rows too.
    if (!topology::RanOn(*run, target.collected_layout)) continue;
    kept.clear_array();
    if (run->array().has_md()) *kept.mutable_array()->mutable_md() = run->array().md();
    if (run->array().has_zfs()) *kept.mutable_array()->mutable_zfs() = run->array().zfs();
  }

  for (const std::string& name : target.drive_names) {
    DriveEvidence drive{.name = name};
    double requests = 0;
    v1::Device counted;
    for (const v1::Run* run : sweep) {
      const auto device = std::ranges::find(run->devices(), name, &v1::Device::name);
      if (device == run->devices().end() || device->samples().empty()) continue;
      const std::optional<ServicePoint> point = ServicePointOf(device->samples(0));
      if (!point) continue;
      drive.points.push_back(*point);
      *counted.add_samples() = device->samples(0);
      drive.ios_per_request += Iops(device->samples(0));
      requests += run->iops();
    }
    if (drive.points.empty()) continue;
    drive.mean = MeanSample(counted);
    drive.ios_per_request /= requests;
    evidence.drives.push_back(drive);
  }
  CompareDrives(target, evidence.drives);
  return evidence;
}

// Counters do not show the pattern. But a disk that leaves no time to position between its I/Os,
// and moves no more than a disk can, must be streaming.
bool Streams(const v1::Run& run) {
  const double positioning = 1 / run.iops() - run.request_bytes() / kFastestDiskBytesPerSecond;
  return positioning > 0 &&
         positioning < kFastestDiskService + run.request_bytes() / kFastestDiskBytesPerSecond;
}

// While it is busy, a monitored device is like a benchmark that keeps its mean queue outstanding,
// or for a disk its choices.
// Pooling like intervals keeps an odd one from steering the fit, and a long log from slowing it.
// A slow drive has the deepest queues, so each drive's times are first scaled to the median's.
std::vector<v1::Run> PoolIntervals(const std::vector<const v1::Device*>& devices,
                                   const std::vector<DriveEvidence>& drives, bool disks,
                                   bool may_seek) {
  struct Sums {
    double ios = 0;
    double reads = 0;
    double bytes = 0;
    double busy = 0;
    double queued = 0;
  };
  std::map<std::tuple<long, long, long>, Sums> pools;
  double all_ios = 0;
  const bool seeks = may_seek && AsSlowAsDisks(drives);
  for (const v1::Device* device : devices) {
    const auto drive = std::ranges::find(drives, device->name(), &DriveEvidence::name);
    const double speed = drive == drives.end() ? 1 : drive->speed;
    for (const v1::Sample& sample : device->samples()) {
      const std::optional<ServicePoint> point = ServicePointOf(sample);
      if (!point) continue;
      const double reads = sample.reads_per_second() / Iops(sample);
      const double bytes = MeanBytes(sample).value_or(kUsualRequestBytes);
      const double queue = seeks ? point->Choices() : point->queue;
      Sums& pool = pools[{std::lround(4 * reads), std::lround(std::log2(bytes)),
                          std::lround(2 * std::log(queue) / std::log(kDistinctQueueRatio))}];
      pool.ios += point->weight;
      pool.reads += point->weight * reads;
      pool.bytes += point->weight * bytes;
      pool.busy += point->weight * point->service * speed;
      pool.queued += point->weight * point->service * speed * queue;
      all_ios += point->weight;
    }
  }
  constexpr double kEnoughIos = 200;
  std::vector<v1::Run> runs;
  for (const auto& [key, pool] : pools) {
    if (pool.ios < std::min(kEnoughIos, all_ios / static_cast<double>(2 * pools.size()))) continue;
    v1::Run& run = runs.emplace_back();
    run.set_name(absl::StrCat("pooled intervals ", runs.size()));
    run.set_read_fraction(std::min(pool.reads / pool.ios, 1.0));
    run.set_request_bytes(pool.bytes / pool.ios);
    run.set_iops(pool.ios / pool.busy);
    run.set_mean_outstanding(pool.queued / pool.busy);
    if (disks && Streams(run)) run.set_pattern(v1::PATTERN_SEQUENTIAL);
  }
  return runs;
}

// Works the array's requests out from its drives' I/Os, taking each to fit in a stripe unit.
v1::Sample RequestsBehind(const std::vector<const v1::Device*>& drives, const DriveIos& layout) {
  v1::Sample ios;
  for (const v1::Device* drive : drives) {
    const v1::Sample mean = MeanSample(*drive);
    const double scale = static_cast<double>(layout.drives) / static_cast<double>(drives.size());
    ios.set_reads_per_second(ios.reads_per_second() + scale * mean.reads_per_second());
    ios.set_writes_per_second(ios.writes_per_second() + scale * mean.writes_per_second());
    ios.set_read_bytes_per_second(
        ios.read_bytes_per_second() +
        scale * (mean.read_bytes_per_second() + mean.write_bytes_per_second()));
  }
  v1::Sample requests;
  double small_writes = ios.writes_per_second() / layout.writes_per_write;
  if (layout.reads_per_write > 0)
    small_writes = std::min(small_writes, ios.reads_per_second() / layout.reads_per_write);
  // Writes that read nothing first must have filled their stripes.
  const double in_whole_stripes = ios.writes_per_second() - small_writes * layout.writes_per_write;
  requests.set_writes_per_second(small_writes +
                                 std::max(in_whole_stripes, 0.0) * layout.data_share);
  requests.set_reads_per_second(
      std::max(ios.reads_per_second() - small_writes * layout.reads_per_write, 0.0));
  requests.set_read_bytes_per_second(Iops(requests) * MeanBytes(ios).value_or(0));
  return requests;
}

void AddMonitoredRuns(const topology::Target& target, bool counted, Evidence& evidence) {
  evidence.runs_are_drives = !evidence.drives.empty();
  if (!evidence.runs_are_drives && !counted) return;
  evidence.runs =
      PoolIntervals(evidence.runs_are_drives ? target.drives : std::vector{target.device},
                    evidence.drives, evidence.runs_are_drives && KnownAsDisks(target),
                    KnownAsDisks(target) || !HasNoDisks(target));
  const auto streaming =
      std::ranges::count(evidence.runs, v1::PATTERN_SEQUENTIAL, &v1::Run::pattern);
  if (2 * streaming > std::ssize(evidence.runs))
    evidence.workload.set_pattern(v1::PATTERN_SEQUENTIAL);
  double busiest = evidence.runs_are_drives ? 0 : 1;
  for (const DriveEvidence& drive : evidence.drives)
    busiest = std::max(busiest, drive.ios_per_request / drive.speed);
  Runs runs;
  for (v1::Run& run : evidence.runs) {
    if (evidence.runs_are_drives) run.mutable_array()->set_level(v1::RAID_LEVEL_SINGLE);
    runs.push_back(&run);
  }
  NoteFastest(runs, 1 / busiest, evidence);
}

void AddHistory(const topology::Target& target, Evidence& evidence) {
  constexpr size_t kMostPoints = 100;
  const LoadHistory& history = evidence.history = HistoryOf(target, evidence.load.iops());
  double requests = 0;
  double present = 0;
  for (const LoadInterval& interval : history) {
    evidence.peak_iops = std::max(evidence.peak_iops, interval.peak_iops);
    if (interval.latency) requests += interval.iops * interval.duration;
    present += interval.iops * interval.duration * interval.latency.value_or(0);
  }
  if (present > 0) evidence.load.set_latency_seconds(present / requests);
  if (const std::optional<int> outstanding = SteadyConcurrency(history))
    evidence.workload.set_outstanding(*outstanding);
  const size_t points = std::min(history.size(), kMostPoints);
  for (size_t i = 0; i < points; ++i) {
    const size_t index = i * history.size() / points;
    AddPoint(history[index].iops, history[index].latency.value_or(0),
             absl::StrCat("interval ", index + 1), evidence);
  }
}

// `behind` is the load that the drives' I/Os imply.
std::optional<Evidence> FromMonitoring(const topology::Target& target, const v1::Sample& behind) {
  const bool counted = target.device != nullptr && Iops(MeanSample(*target.device)) > 0;
  if (!(counted && WasLoaded(target.device)) && std::ranges::none_of(target.drives, WasLoaded))
    return std::nullopt;
  // Members may be busy with something else, such as a scrub, while the array is not.
  if (!counted && target.device != nullptr && !target.device->samples().empty())
    return std::nullopt;
  if (!counted && snapshot::IsMaintained(target.array)) return std::nullopt;
  const v1::Sample mean = counted ? MeanSample(*target.device) : behind;

  Evidence evidence{.peak_iops = Iops(mean)};
  evidence.workload.set_iops(Iops(mean));
  evidence.workload.set_read_fraction(mean.reads_per_second() / Iops(mean));
  if (const auto bytes = MeanBytes(mean)) evidence.workload.set_request_bytes(*bytes);
  evidence.load.set_iops(Iops(mean));
  DescribeRequests(evidence.workload.read_fraction(), MeanBytes(mean).value_or(0), evidence.load);
  if (mean.has_write_latency_seconds()) evidence.write_latency = mean.write_latency_seconds();
  evidence.load.set_source("worked out from the members' counters");
  if (counted) {
    std::uint64_t intervals = 0;
    for (const v1::Sample& sample : target.device->samples())
      intervals += std::max(sample.merged_intervals(), 1U);
    evidence.load.set_source(
        intervals == 1 ? "one interval" : absl::StrCat("the mean of ", intervals, " intervals"));
  }
  AddHistory(target, evidence);
  for (const v1::Device* device : target.drives) {
    DriveEvidence drive{.name = device->name(), .mean = MeanSample(*device)};
    drive.ios_per_request = Iops(drive.mean) / Iops(mean);
    for (const v1::Sample& sample : device->samples()) {
      if (const auto point = ServicePointOf(sample)) drive.points.push_back(*point);
    }
    if (!drive.points.empty()) evidence.drives.push_back(drive);
  }
  CompareDrives(target, evidence.drives);
  AddMonitoredRuns(target, counted, evidence);
  return evidence;
}

std::optional<Evidence> FromPool(const topology::Target& target, int drives,
                                 const VdevShape& vdev) {
  const SortedFlushes flushes(target);
  const PoolLoad pool = PoolLoadOf(flushes, drives, vdev);
  std::optional<Evidence> evidence =
      Iops(pool.requests) > 0 ? FromMonitoring(flushes.target(), pool.requests) : std::nullopt;
  if (!evidence) return std::nullopt;
  evidence->pool = pool;
  v1::Workload& workload = evidence->workload;
  workload.set_sync(pool.sync);
  if (pool.sequential == true) workload.set_pattern(v1::PATTERN_SEQUENTIAL);
  if (pool.sequential == false) workload.clear_pattern();
  // Only a read that misses the ARC takes as long as its drive does.
  constexpr double kNearlyAll = 0.95;
  const bool timed_itself = MeanLatency(pool.requests).has_value();
  if (timed_itself ||
      (workload.read_fraction() >= kNearlyAll && pool.hit_ratio == 0 && pool.sequential != true))
    return evidence;
  workload.set_iops(evidence->load.iops());
  evidence->load.clear_latency_seconds();
  evidence->measured.clear();
  for (LoadInterval& interval : evidence->history) interval.latency.reset();
  return evidence;
}

}  // namespace

std::optional<Evidence> GatherEvidence(const topology::Target& target, const DriveIos& layout) {
  const Runs sweep = LargestSweep(target);
  if (!sweep.empty()) return FromRuns(target, sweep);
  if (layout.vdev) return FromPool(target, layout.drives, *layout.vdev);
  return FromMonitoring(target, RequestsBehind(target.drives, layout));
}

bool LevelledOff(const std::vector<const v1::Run*>& runs) {
  const auto queue = [](const v1::Run* run) {
    return run->has_mean_outstanding() ? run->mean_outstanding() : run->outstanding();
  };
  const double fastest = FastestOf(runs);
  double deepest = 0;
  for (const v1::Run* run : runs) {
    if (!run->throttled()) deepest = std::max(deepest, queue(run));
  }
  return std::ranges::any_of(runs, [&](const v1::Run* run) {
    return !run->throttled() && queue(run) > 0 && run->iops() >= 0.9 * fastest &&
           queue(run) * kDistinctQueueRatio <= deepest;
  });
}

}  // namespace stripewise::evidence
