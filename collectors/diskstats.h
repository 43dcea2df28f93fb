// Readings of /proc/diskstats, each after a line that gives its time.

#ifndef STRIPEWISE_COLLECTORS_DISKSTATS_H_
#define STRIPEWISE_COLLECTORS_DISKSTATS_H_

#include <optional>
#include <string_view>

#include "absl/status/statusor.h"
#include "collectors/source.h"
#include "collectors/timestamp.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::collectors {

bool IsDiskstats(std::string_view text);

// One sample for each device and pair of readings. Fewer than two timed readings are unusable.
absl::StatusOr<v1::Snapshot> ReadDiskstats(const Source& source);

// The time of the first reading, if it has one.
std::optional<Timestamp> FirstReadingTime(std::string_view text);

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_DISKSTATS_H_
