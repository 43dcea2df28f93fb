#include "advisor/calibration/plateau.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "advisor/array/write_cache.h"

namespace stripewise::calibration {
namespace {

// A queue that doubles for less gain than this has levelled off.
constexpr double kLevelGain = 1.2;
// Datasheets and drives differ by less than this.
constexpr double kClearlyMore = 1.25;
// By the prior of a drive's top IOPS, one in twenty is this much slower: exp(1.645 x 0.8).
constexpr double kFarMore = 3.7;

bool SameRequests(const Observation& one, const Observation& other) {
  constexpr double kAlike = 0.05;  // A measured size or mix is never quite the one asked for.
  const array::Workload& a = one.workload;
  const array::Workload& b = other.workload;
  return a.sequential == b.sequential && std::abs(a.request_bytes / b.request_bytes - 1) < kAlike &&
         std::abs(a.read_fraction - b.read_fraction) < kAlike;
}

// Of that sweep's runs with at most so many outstanding. At a tie, the fastest.
const Observation* DeepestRun(std::span<const Observation> observations, const Observation& sweep,
                              double most) {
  const auto rank = [](const Observation& run) {
    return std::pair(run.workload.outstanding, run.iops);
  };
  const Observation* deepest = nullptr;
  for (const Observation& run : observations) {
    if (!run.monitored && run.layout == sweep.layout && run.workload.outstanding <= most &&
        SameRequests(sweep, run) && (deepest == nullptr || rank(run) > rank(*deepest)))
      deepest = &run;
  }
  return deepest;
}

// What the drives alone would deliver in a run, over what it delivered.
double DrivesRoom(const array::ArrayModel& array, const Observation& run) {
  if (array::AbsorbedShare(array.cache, run.workload) == 1 && run.workload.read_fraction == 0)
    return HUGE_VAL;
  array::ArrayModel drives = AsObserved(array, run);
  drives.controller = {};
  drives.host = {};
  return array::ClosedThroughput(drives, run.workload, array::ProfileOf(drives, run.workload)) /
         run.iops;
}

bool JobsExplain(const array::ArrayModel& array, const Observation& run) {
  return kClearlyMore * HostUtilization(array.host, run) > 1;
}

bool StatesLimit(const array::Drive& drive, const Parameters& free, const array::Workload& load) {
  const auto stated = [&](std::string_view name) {
    return std::ranges::count(free, name, &Parameter::name) == 0;
  };
  const bool writes = load.read_fraction < 0.5;
  const bool by_bytes = drive.mechanics ? load.sequential
                                        : (load.request_bytes - array::kSmallIoBytes) *
                                                  drive.ceiling_per_byte[writes] >
                                              drive.ceiling_per_io[writes];
  if (by_bytes)
    return stated(writes ? "drive.write_transfer_bytes_per_second"
                         : "drive.transfer_bytes_per_second");
  if (drive.mechanics) return stated("drive.seek_seconds");
  return stated(writes ? "drive.max_write_iops" : "drive.max_read_iops");
}

}  // namespace

std::vector<Observation> FindPlateaus(std::span<const Observation> observations) {
  std::vector<Observation> plateaus;
  for (const Observation& run : observations) {
    if (DeepestRun(observations, run, HUGE_VAL) != &run) continue;
    const Observation* before = DeepestRun(observations, run, run.workload.outstanding / 2);
    if (before == nullptr) continue;
    // A sparse sweep hides its last doubling. It is enough that this may have been level, and that
    // the step as a whole is past the knee, where latency grows faster than throughput.
    const double deeper = run.workload.outstanding / before->workload.outstanding;
    if (run.iops / before->iops < std::min(kLevelGain * deeper / 2, std::sqrt(deeper)))
      plateaus.push_back(run);
  }
  return plateaus;
}

double HostUtilization(const array::Host& host, const Observation& run) {
  if (run.workload.jobs == 0) return 0;
  return run.iops * (host.issue + run.workload.request_bytes * host.time_per_byte) /
         std::min<double>(run.workload.jobs, host.cores);
}

array::Limits LimitsAt(const array::ArrayModel& array, const Observation& run) {
  return array::Analyze(AsObserved(array, run), {&run.workload, 1}, array::Percentiles::kSkip)
      .limits;
}

bool DrivesExplain(const array::ArrayModel& array, const Observation& plateau) {
  return DrivesRoom(array, plateau) < kClearlyMore;
}

bool StatedDrivesOutrun(const array::ArrayModel& array, const Parameters& free,
                        const Observation& plateau) {
  // What a disk gains from its queue is seldom stated, so none is counted on.
  array::ArrayModel least = array;
  if (least.drive.mechanics) least.drive.mechanics->reordering = {};
  return StatesLimit(array.drive, free, plateau.workload) && !DrivesExplain(least, plateau);
}

Doubts DoubtfulPlateaus(const array::ArrayModel& fitted, const Parameters& free,
                        std::span<const Observation> observations) {
  Doubts doubts;
  for (const Observation& plateau : FindPlateaus(observations)) {
    const auto has_other_width = [&](const Observation& run) {
      return run.layout.value_or(fitted.layout).drives !=
             plateau.layout.value_or(fitted.layout).drives;
    };
    // A shared stage would pass neither more of these requests, nor fewer from fewer jobs.
    const auto clears_the_stage = [&](const Observation& run) {
      return SameRequests(plateau, run) &&
             (run.iops > kClearlyMore * plateau.iops ||
              (kClearlyMore * run.iops < plateau.iops && JobsExplain(fitted, run)));
    };
    const bool drives_unknown = std::ranges::none_of(observations, has_other_width) &&
                                !StatesLimit(fitted.drive, free, plateau.workload);
    const double room = DrivesRoom(fitted, plateau);
    if (room < kClearlyMore) {
      if (drives_unknown) doubts.of_drives.push_back(plateau);
    } else if (JobsExplain(fitted, plateau)) {
      if (std::ranges::none_of(observations, clears_the_stage)) doubts.of_jobs.push_back(plateau);
    } else if (drives_unknown && room < kFarMore &&
               std::ranges::count(free, Part::kController, &Parameter::part) > 0) {
      doubts.of_controller.push_back(plateau);
    }
  }
  return doubts;
}

}  // namespace stripewise::calibration
