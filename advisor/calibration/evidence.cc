#include "advisor/calibration/evidence.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "advisor/array/array_network.h"

namespace stripewise::calibration {
namespace {

using Runs = std::vector<const v1::Run*>;

bool SameMix(const v1::Run& a, const v1::Run& b) {
  return a.pattern() == b.pattern() && std::abs(a.read_fraction() - b.read_fraction()) < 0.05 &&
         std::abs(a.request_bytes() - b.request_bytes()) <= 0.1 * a.request_bytes();
}

// The mix with the most runs; of equals, the one with the most reads, which caches distort least.
Runs LargestSweep(const Runs& runs) {
  std::vector<Runs> sweeps;
  for (const v1::Run* run : runs) {
    if (run->iops() == 0) continue;
    const auto sweep =
        std::ranges::find_if(sweeps, [&](const Runs& other) { return SameMix(*other[0], *run); });
    (sweep == sweeps.end() ? sweeps.emplace_back() : *sweep).push_back(run);
  }
  if (sweeps.empty()) return {};
  return std::ranges::max(sweeps, {}, [](const Runs& sweep) {
    return std::pair(sweep.size(), sweep[0]->read_fraction());
  });
}

// Spreads what the array as a whole did evenly over its drives.
void InferDrives(const std::vector<v1::Sample>& samples, const array::Layout& layout,
                 Evidence& evidence) {
  const double share = ModelIosPerRequest({.layout = layout, .drive = {}}, evidence.workload);
  DriveEvidence drive{.name = "", .ios_per_request = share};
  for (const v1::Sample& sample : samples) {
    const std::optional<ServicePoint> whole = ServicePointOf(sample);
    if (!whole) continue;
    // An I/O finds its share of the other requests at its drive.
    const double queue = 1 + (whole->queue - 1) * std::min(share, 1.0);
    const double stages = std::max(share, 1.0);
    drive.points.push_back({.queue = queue,
                            .service = whole->service * whole->queue / queue / stages,
                            .weight = whole->weight});
  }
  if (drive.points.empty()) return;
  evidence.drives = {drive};
  evidence.drives_inferred = layout.drives > 1;
}

v1::Sample AsSample(const v1::Run& run) {
  v1::Sample sample;
  sample.set_reads_per_second(run.iops());
  sample.set_duration_seconds(run.duration_seconds());
  if (run.has_latency_seconds()) sample.set_latency_seconds(run.latency_seconds());
  if (!run.throttled()) {
    sample.set_busy_fraction(1);
    sample.set_mean_outstanding(run.outstanding());
  }
  return sample;
}

Evidence FromRuns(const Target& target, const Runs& sweep, const array::Layout& layout) {
  const v1::Run& heaviest = **std::ranges::max_element(sweep, {}, &v1::Run::iops);
  Evidence evidence{.workload = {},
                    .load = {},
                    .peak_iops = heaviest.iops(),
                    .other_runs = static_cast<int>(target.runs.size() - sweep.size())};
  if (heaviest.throttled() || heaviest.outstanding() == 0) {
    evidence.workload.set_iops(heaviest.iops());
  } else {
    evidence.workload.set_outstanding(std::min(heaviest.outstanding(), 65'536U));
  }
  evidence.workload.set_read_fraction(heaviest.read_fraction());
  if (heaviest.request_bytes() >= 1) evidence.workload.set_request_bytes(heaviest.request_bytes());
  evidence.workload.set_pattern(heaviest.pattern());
  evidence.load.set_iops(heaviest.iops());
  if (heaviest.has_latency_seconds()) evidence.load.set_latency_seconds(heaviest.latency_seconds());
  evidence.load.set_source(
      sweep.size() == 1 ? "one run" : absl::StrCat("the fastest of ", sweep.size(), " runs"));
  evidence.buffered = std::ranges::any_of(sweep, &v1::Run::buffered);

  for (const std::string& name : target.drive_names) {
    DriveEvidence drive{.name = name};
    double requests = 0;
    for (const v1::Run* run : sweep) {
      const auto device = std::ranges::find(run->devices(), name, &v1::Device::name);
      if (device == run->devices().end() || device->samples().empty()) continue;
      const std::optional<ServicePoint> point = ServicePointOf(device->samples(0));
      if (!point) continue;
      drive.points.push_back(*point);
      drive.ios_per_request += Iops(device->samples(0));
      requests += run->iops();
    }
    if (drive.points.empty()) continue;
    drive.ios_per_request /= requests;
    evidence.drives.push_back(drive);
  }
  if (evidence.drives.empty()) {
    std::vector<v1::Sample> samples;
    for (const v1::Run* run : sweep) samples.push_back(AsSample(*run));
    InferDrives(samples, layout, evidence);
  }
  return evidence;
}

// One burst, such as a journal commit, is not a load.
bool WasLoaded(const v1::Device& device) {
  const auto loaded = std::ranges::count_if(device.samples(), IsLoaded);
  return loaded >= 3 || 2 * loaded > device.samples_size();
}

// Works the array's requests out from its drives' I/Os, taking each to fit in a stripe unit.
v1::Sample RequestsBehind(const std::vector<const v1::Device*>& drives,
                          const array::Layout& layout) {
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
  double reads_per_write = 0;
  double writes_per_write = 0;
  for (const array::Phase& phase : array::WritePhases(layout, array::kSmallIoBytes)) {
    (phase.writes ? writes_per_write : reads_per_write) += phase.probability * phase.drives;
  }
  v1::Sample requests;
  requests.set_writes_per_second(ios.writes_per_second() / writes_per_write);
  requests.set_reads_per_second(
      std::max(ios.reads_per_second() - requests.writes_per_second() * reads_per_write, 0.0));
  requests.set_read_bytes_per_second(Iops(requests) * MeanBytes(ios).value_or(0));
  return requests;
}

std::optional<Evidence> FromMonitoring(const Target& target, const array::Layout& layout) {
  const bool counted = target.device != nullptr && Iops(MeanSample(*target.device)) > 0;
  if (!(counted && WasLoaded(*target.device)) &&
      std::ranges::none_of(target.drives,
                           [](const v1::Device* drive) { return WasLoaded(*drive); })) {
    return std::nullopt;
  }
  // Members may be busy with something else, such as a scrub, while the array is not.
  if (!counted && target.device != nullptr && !target.device->samples().empty())
    return std::nullopt;
  const v1::Sample mean =
      counted ? MeanSample(*target.device) : RequestsBehind(target.drives, layout);

  Evidence evidence{.workload = {}, .load = {}, .peak_iops = Iops(mean)};
  evidence.workload.set_iops(Iops(mean));
  evidence.workload.set_read_fraction(mean.reads_per_second() / Iops(mean));
  if (const auto bytes = MeanBytes(mean)) evidence.workload.set_request_bytes(*bytes);
  evidence.load.set_iops(Iops(mean));
  if (const auto latency = MeanLatency(mean)) evidence.load.set_latency_seconds(*latency);
  evidence.load.set_source("worked out from the members' counters");
  if (counted) {
    const int intervals = target.device->samples_size();
    evidence.load.set_source(
        intervals == 1 ? "one interval" : absl::StrCat("the mean of ", intervals, " intervals"));
    for (const v1::Sample& sample : target.device->samples())
      evidence.peak_iops = std::max(evidence.peak_iops, Iops(sample));
  }

  for (const v1::Device* device : target.drives) {
    DriveEvidence drive{.name = device->name(),
                        .ios_per_request = Iops(MeanSample(*device)) / Iops(mean)};
    for (const v1::Sample& sample : device->samples()) {
      if (const auto point = ServicePointOf(sample)) drive.points.push_back(*point);
    }
    if (!drive.points.empty()) evidence.drives.push_back(drive);
  }
  if (evidence.drives.empty() && counted)
    InferDrives({target.device->samples().begin(), target.device->samples().end()}, layout,
                evidence);
  return evidence;
}

}  // namespace

std::optional<Evidence> GatherEvidence(const Target& target, const array::Layout& layout) {
  const Runs sweep = LargestSweep(target.runs);
  if (sweep.empty()) return FromMonitoring(target, layout);
  return FromRuns(target, sweep, layout);
}

double ModelIosPerRequest(const array::ArrayModel& array, const v1::Workload& workload) {
  const array::Workload mix{.read_fraction = workload.read_fraction(),
                            .request_bytes = workload.has_request_bytes() ? workload.request_bytes()
                                                                          : array::kSmallIoBytes};
  double ios = 0;
  for (const array::Phase& phase : array::RequestPhases(array, mix))
    ios += phase.probability * phase.drives;
  return ios / array.layout.drives;
}

}  // namespace stripewise::calibration
