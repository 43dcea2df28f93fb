// An array and its workload, fully specified, as plain structs. Seconds and bytes throughout.

#ifndef STRIPEWISE_ADVISOR_ARRAY_ARRAY_MODEL_H_
#define STRIPEWISE_ADVISOR_ARRAY_ARRAY_MODEL_H_

#include <cstdint>

namespace stripewise::array {

// The size that a drive's stated service time is for, and the default request size.
inline constexpr double kSmallIoBytes = 4096;

enum class Level : std::uint8_t { kSingle, kRaid0, kRaid1, kRaid10, kRaid5, kRaid6 };

struct Layout {
  Level level = Level::kSingle;
  int drives = 1;
  std::int64_t stripe_unit = 0;
};

struct Drive {
  double positioning = 0;    // The part of a random I/O that does not grow with its size.
  double time_per_byte = 0;  // Zero when the transfer rate is unknown.
  double cv = 1;
  double queue_gain = 0;  // With n I/Os queued, each takes n^-queue_gain of its time alone.
  int queue_depth = 1;
};

struct ArrayModel {
  Layout layout;
  Drive drive;
  double controller_service = 0;  // Zero when unknown.
  double read_hit_ratio = 0;
};

struct Workload {
  double iops = 0;      // For a workload given by rate.
  int outstanding = 0;  // Zero for a workload given by rate.
  double think = 0;
  double read_fraction = 1;
  double request_bytes = kSmallIoBytes;
  bool sequential = false;
};

}  // namespace stripewise::array

#endif  // STRIPEWISE_ADVISOR_ARRAY_ARRAY_MODEL_H_
