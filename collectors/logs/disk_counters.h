// The kernel's block device counters, and the rates between two readings of them.

#ifndef STRIPEWISE_COLLECTORS_LOGS_DISK_COUNTERS_H_
#define STRIPEWISE_COLLECTORS_LOGS_DISK_COUNTERS_H_

#include <cstdint>
#include <optional>

#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::collectors {

// Requests of one kind, and the time that they took together.
struct TimedCount {
  uint64_t count = 0;
  uint64_t milliseconds = 0;

  bool operator==(const TimedCount&) const = default;
};

struct DiskCounters {
  uint64_t reads = 0;
  uint64_t read_sectors = 0;
  uint64_t read_milliseconds = 0;
  uint64_t writes = 0;
  uint64_t write_sectors = 0;
  uint64_t write_milliseconds = 0;
  uint64_t busy_milliseconds = 0;
  uint64_t weighted_milliseconds = 0;
  // Older kernels and some sources lack these.
  std::optional<uint64_t> merges{};
  std::optional<TimedCount> discards{};
  std::optional<TimedCount> flushes{};

  bool operator==(const DiskCounters&) const = default;
};

// How far each counter advanced, allowing for wraps at 32 bits. Nothing when they were reset.
std::optional<DiskCounters> Advance(const DiskCounters& before, const DiskCounters& after);

v1::Sample SampleOver(const DiskCounters& advance, double seconds);

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_LOGS_DISK_COUNTERS_H_
