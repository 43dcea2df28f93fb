#include "collectors/logs/disk_counters.h"

#include <initializer_list>

namespace stripewise::collectors {
namespace {

// On every device, whatever its own sector size.
constexpr double kSectorBytes = 512;
constexpr uint64_t kWrap = uint64_t{1} << 32U;

// A fall is a wrap only if that makes a step smaller than `longest_step`.
std::optional<uint64_t> Step(uint64_t before, uint64_t after, uint64_t longest_step) {
  if (after >= before) return after - before;
  if (before >= kWrap || after + kWrap - before > longest_step) return std::nullopt;
  return after + kWrap - before;
}

}  // namespace

std::optional<DiskCounters> Advance(const DiskCounters& before, const DiskCounters& after) {
  DiskCounters advance;
  // Counts wrap only on 32-bit hosts, so a fall needs to be close to the limit to pass for one.
  for (const auto count : {&DiskCounters::reads, &DiskCounters::read_sectors, &DiskCounters::writes,
                           &DiskCounters::write_sectors}) {
    const std::optional<uint64_t> step = Step(before.*count, after.*count, kWrap / 16);
    if (!step) return std::nullopt;
    advance.*count = *step;
  }
  for (const auto time : {&DiskCounters::read_milliseconds, &DiskCounters::write_milliseconds,
                          &DiskCounters::busy_milliseconds, &DiskCounters::weighted_milliseconds}) {
    const std::optional<uint64_t> step = Step(before.*time, after.*time, kWrap / 2);
    if (!step) return std::nullopt;
    advance.*time = *step;
  }
  if (before.merges && after.merges)
    advance.merges = Step(*before.merges, *after.merges, kWrap / 16);
  for (const auto kind : {&DiskCounters::discards, &DiskCounters::flushes}) {
    const std::optional<TimedCount>& from = before.*kind;
    const std::optional<TimedCount>& to = after.*kind;
    if (!from || !to) continue;
    const std::optional<uint64_t> count = Step(from->count, to->count, kWrap / 16);
    const std::optional<uint64_t> time = Step(from->milliseconds, to->milliseconds, kWrap / 2);
    if (count && time) advance.*kind = {*count, *time};
  }
  return advance;
}

v1::Sample SampleOver(const DiskCounters& advance, double seconds) {
  const auto rate = [seconds](uint64_t count) { return static_cast<double>(count) / seconds; };
  const auto latency = [](uint64_t milliseconds, uint64_t requests) {
    return requests == 0 ? 0
                         : static_cast<double>(milliseconds) / 1000 / static_cast<double>(requests);
  };
  v1::Sample sample;
  sample.set_duration_seconds(seconds);
  sample.set_reads_per_second(rate(advance.reads));
  sample.set_writes_per_second(rate(advance.writes));
  sample.set_read_bytes_per_second(rate(advance.read_sectors) * kSectorBytes);
  sample.set_write_bytes_per_second(rate(advance.write_sectors) * kSectorBytes);
  sample.set_read_latency_seconds(latency(advance.read_milliseconds, advance.reads));
  sample.set_write_latency_seconds(latency(advance.write_milliseconds, advance.writes));
  sample.set_busy_fraction(rate(advance.busy_milliseconds) / 1000);
  sample.set_mean_outstanding(rate(advance.weighted_milliseconds) / 1000);
  if (advance.merges) sample.set_merges_per_second(rate(*advance.merges));
  if (const std::optional<TimedCount>& discards = advance.discards) {
    sample.set_discards_per_second(rate(discards->count));
    sample.set_discard_latency_seconds(latency(discards->milliseconds, discards->count));
  }
  if (const std::optional<TimedCount>& flushes = advance.flushes) {
    sample.set_flushes_per_second(rate(flushes->count));
    sample.set_flush_latency_seconds(latency(flushes->milliseconds, flushes->count));
  }
  return sample;
}

}  // namespace stripewise::collectors
