#include "advisor/simulation/array_sources.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "advisor/array/layout.h"
#include "advisor/simulation/array_events.h"

namespace stripewise::simulation {
namespace {

constexpr double kMostBytes = 0x1p61;
constexpr double kMostOutstanding = 1e9;
constexpr int kMostSourceJobs = 100'000;

// The drives' worth of such requests that the array holds. A RAID-Z record of a few sectors has as
// much parity as a long one, so fewer of them fit.
double DrivesOfData(const array::Layout& layout, double request_bytes) {
  if (!array::IsRaidz(layout.level)) return array::DataDrives(layout);
  const double columns = std::clamp<double>(std::ceil(request_bytes / array::kSmallIoBytes), 1,
                                            array::DataUnits(layout));
  return layout.drives * columns / (columns + array::ParityUnits(layout));
}

Source MakeSource(const array::ArrayModel& array, const array::Workload& workload) {
  const double capacity = std::min(
      DrivesOfData(array.layout, workload.request_bytes) * array.drive.capacity, kMostBytes);
  const double span = workload.span > 0 ? std::min(workload.span, capacity) : capacity;
  Source source{.workload = workload};
  source.bytes = std::llround(std::clamp(workload.request_bytes, 1.0, kMostBytes));
  source.blocks = std::max<std::int64_t>(std::llround(span) / source.bytes, 1);
  source.jobs = std::clamp(workload.jobs, 1, kMostSourceJobs);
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

bool Uses(const Source& source, bool writes) {
  return writes ? source.workload.read_fraction < 1 : source.workload.read_fraction > 0;
}

// The streams start where as many random points would fall on average, so that the seeks between
// them do not depend on the seed.
void AddStreams(const array::ArrayModel& array, std::int64_t stripe_bytes, Sources& all) {
  double gaps = 1;
  for (const Source& source : all.sources) {
    for (const bool writes : {false, true})
      gaps += source.workload.sequential && Uses(source, writes) ? source.jobs : 0;
  }
  double place = 0;
  for (Source& source : all.sources) {
    source.first_stream = static_cast<int>(all.streams.size());
    for (int job = 0; source.workload.sequential && job < source.jobs; ++job) {
      for (const bool writes : {false, true}) {
        if (Uses(source, writes)) ++place;
        const bool gathers =
            writes && Uses(source, writes) && Gathers(array, source, job, stripe_bytes);
        auto start = static_cast<std::int64_t>(place / gaps * static_cast<double>(source.blocks));
        // A partial first stripe would be read first, and fall out of order for good.
        if (gathers) start -= start % (stripe_bytes / std::gcd(stripe_bytes, source.bytes));
        const Cursor cursor(start, source.blocks);
        all.streams.push_back({cursor, cursor, gathers});
        if (gathers) all.longest_gather = std::max(all.longest_gather, stripe_bytes / source.bytes);
      }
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
    all.jobs += source.jobs;
    all.outstanding += source.outstanding;
    all.drive_span =
        std::max(all.drive_span, static_cast<double>(source.blocks * source.bytes) /
                                     DrivesOfData(array.layout, workload.request_bytes));
    all.sources.push_back(source);
  }
  AddStreams(array, stripe_bytes, all);
  return all;
}

}  // namespace stripewise::simulation
