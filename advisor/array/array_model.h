// An array and its workloads, fully specified, as plain structs. Seconds and bytes throughout. A
// cost of zero means that the part takes no time.

#ifndef STRIPEWISE_ADVISOR_ARRAY_ARRAY_MODEL_H_
#define STRIPEWISE_ADVISOR_ARRAY_ARRAY_MODEL_H_

#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

namespace stripewise::array {

// The size that a drive's stated service time is for, and the default request size.
inline constexpr double kSmallIoBytes = 4096;

template <class Value>
struct ByDirection {
  Value read{};
  Value write{};

  Value& operator[](bool writes) { return writes ? write : read; }
  const Value& operator[](bool writes) const { return writes ? write : read; }
};

enum class Level : std::uint8_t {
  kSingle,
  kRaid0,
  kRaid1,
  kRaid10,
  kRaid5,
  kRaid6,
  kRaid50,
  kRaid60,
  kRaidz1,
  kRaidz2,
  kRaidz3,
  kSpread
};

struct Layout {
  Level level = Level::kSingle;
  int drives = 1;
  std::int64_t stripe_unit = std::int64_t{512} << 10;
  int groups = 1;  // For RAID50, RAID60 and RAID-Z.
  // For kSpread.
  int data_units = 0;
  int parity_units = 0;

  bool operator==(const Layout&) const = default;
};

// A rotating disk's head. A seek over the fraction x of the disk takes SeekTime(x).
struct Mechanics {
  double shortest_seek = 0;
  double average_seek = 0;
  double revolution = 0;
  // When it is free, the disk takes the I/O that it can reach soonest among the oldest and, each
  // with this probability, the others of the oldest `queue_depth`.
  ByDirection<double> reordering{};
  int queue_depth = 1;
  // Scales a write's positioning time.
  double write_positioning = 1;
  // A sequential read that had to be positioned for goes on to at least this many bytes, and the
  // stream's next reads there are free until they pass its end.
  double read_ahead = 0;
};

// An I/O first takes its turn in one of the drive's channels, chosen by its address, and then its
// turn at the drive's ceiling. A disk has one channel and no ceiling.
struct Drive {
  double channels = 1;
  // The time in a channel is `access`, which is gamma with `cv`, plus positioning, plus transfer.
  ByDirection<double> access{};
  double cv = 0;
  std::optional<Mechanics> mechanics{};
  ByDirection<double> time_per_byte{};
  // The time at the ceiling is constant; see CeilingTime.
  ByDirection<double> ceiling_per_io{};
  ByDirection<double> ceiling_per_byte{};
  double capacity = 1e12;
};

// A request takes one turn at a core, each of which has its own queue and gets requests at random,
// for an exponential time whose mean is the sum of its costs. It then takes a constant turn at the
// link of its direction.
struct Controller {
  int count = 1;  // Each has its own cores and links, and gets requests at random.
  double cores = 1;
  ByDirection<double> service{};
  double time_per_byte = 0;
  double parity_time_per_byte = 0;
  double time_per_drive_io = 0;
  ByDirection<double> link_time_per_byte{};
};

// A request first takes a constant turn at its job. A workload that names no jobs skips this.
struct Host {
  double issue = 0;
  double time_per_byte = 0;
  // A job needs one of these for its turn, so jobs beyond their number share them.
  double cores = std::numeric_limits<double>::infinity();
};

struct Cache {
  double read_hit_ratio = 0;
  // With write-back, a write completes once it has room in the cache. At most `destage_depth` of
  // them are at the drives at once, in the same queues as other I/O. See also AbsorbedShare.
  bool write_back = false;
  double write_back_bytes = 1e9;
  int destage_depth = 1;
};

enum class Maintenance : std::uint8_t { kNone, kRebuild, kScrub };

struct State {
  // Positions of the drives that are out of service. They stay so throughout a rebuild.
  std::vector<int> failed{};
  Maintenance maintenance = Maintenance::kNone;
  // Bytes a second rebuilt of each failed drive, or scrubbed on each drive.
  double maintenance_rate = 0;
};

struct ArrayModel {
  Layout layout;
  Drive drive;
  // One for each drive, or none if all are 1. A speed divides all of that drive's times.
  std::vector<double> speeds{};
  Controller controller{};
  Host host{};
  Cache cache{};
  State state{};
};

struct Workload {
  double iops = 0;         // For a workload given by rate, whose arrivals are Poisson.
  double outstanding = 0;  // Zero for a workload given by rate; otherwise at least 1.
  double think = 0;
  double read_fraction = 1;
  double request_bytes = kSmallIoBytes;
  bool sequential = false;  // Each job is then one stream.
  double span = 0;          // Zero for the whole array.
  int jobs = 0;             // Zero when unknown.

  bool closed() const { return outstanding > 0; }
};

}  // namespace stripewise::array

#endif  // STRIPEWISE_ADVISOR_ARRAY_ARRAY_MODEL_H_
