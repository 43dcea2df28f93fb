#include "advisor/simulation/array_sources.h"

#include <algorithm>
#include <cmath>

#include "advisor/array/layout.h"
#include "advisor/simulation/array_events.h"

namespace stripewise::simulation {
namespace {

constexpr double kMostBytes = 0x1p61;
constexpr double kMostOutstanding = 1e9;
constexpr int kMostJobs = 100'000;

Source MakeSource(const array::ArrayModel& array, const array::Workload& workload) {
  const double capacity =
      std::min(array::DataDrives(array.layout) * array.drive.capacity, kMostBytes);
  const double span = workload.span > 0 ? std::min(workload.span, capacity) : capacity;
  Source source{.workload = workload};
  source.bytes = std::llround(std::clamp(workload.request_bytes, 1.0, kMostBytes));
  source.blocks = std::max<std::int64_t>(std::llround(span) / source.bytes, 1);
  source.jobs = std::clamp(workload.jobs, 1, kMostJobs);
  if (workload.closed()) {
    source.outstanding = WholeCount(workload.outstanding, kMostOutstanding);
    source.jobs = std::min(source.jobs, source.outstanding);
  }
  return source;
}

bool Gathers(const array::ArrayModel& array, const Source& source, int job,
             std::int64_t stripe_bytes) {
  const array::Level level = array.layout.level;
  if (array::ParityUnits(array.layout) == 0 || array::IsMirror(level) || array::IsRaidz(level))
    return false;
  const int depth = std::max((source.outstanding + source.jobs - 1 - job) / source.jobs, 1);
  return array.cache.write_back || depth >= (stripe_bytes + source.bytes - 1) / source.bytes;
}

// The streams start evenly spread over the span.
void AddStreams(const array::ArrayModel& array, const Source& source, std::int64_t stripe_bytes,
                double shift, Sources& all) {
  for (int job = 0; job < source.jobs; ++job) {
    for (const bool writes : {false, true}) {
      const double start = (job + (writes ? 0.5 : 0) + shift / 2) / source.jobs;
      const Cursor cursor(static_cast<std::int64_t>(start * static_cast<double>(source.blocks)),
                          source.blocks);
      const bool gathers =
          writes && source.workload.read_fraction < 1 && Gathers(array, source, job, stripe_bytes);
      all.streams.push_back({cursor, cursor, gathers});
      if (gathers) all.longest_gather = std::max(all.longest_gather, stripe_bytes / source.bytes);
    }
  }
}

}  // namespace

Sources MakeSources(const array::ArrayModel& array, std::span<const array::Workload> workloads,
                    std::int64_t stripe_bytes) {
  Sources all;
  for (const array::Workload& workload : workloads) {
    Source source = MakeSource(array, workload);
    source.first_job = all.jobs;
    source.first_stream = static_cast<int>(all.streams.size());
    all.jobs += source.jobs;
    all.outstanding += source.outstanding;
    all.widest_span = std::max(all.widest_span, static_cast<double>(source.blocks * source.bytes));
    if (workload.sequential) {
      const double shift =
          (static_cast<double>(all.sources.size()) + 0.5) / static_cast<double>(workloads.size());
      AddStreams(array, source, stripe_bytes, shift, all);
    }
    all.sources.push_back(source);
  }
  return all;
}

}  // namespace stripewise::simulation
