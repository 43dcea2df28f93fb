// Tells a snapshot that is merely late from one whose host's clock is wrong, and keeps the history
// in the order in which things happened. docs/service.md gives the rules.

#ifndef STRIPEWISE_SERVER_HISTORY_CLOCK_H_
#define STRIPEWISE_SERVER_HISTORY_CLOCK_H_

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "server/history/stored.h"

namespace stripewise::server::history {

// Two clocks this close agree. It allows for a push's own delay, and for clocks without NTP.
inline constexpr double kClockSlackSeconds = 120;

struct Arrival {
  // This very snapshot was taken in a short while ago.
  bool is_resent = false;
  // The time as of which it describes the host.
  double time = 0;
  // How far ahead it shows the host's clock to be. 0 unless that is wrong.
  double skew_seconds = 0;
};

// For a snapshot that has its own dates. May change them, those of the stored samples, and those of
// the inventory. Call it in a transaction.
absl::StatusOr<Arrival> Arrive(Snapshot& snapshot, const std::string& reporter, double now,
                               Inventory& inventory, Connection& database);

// When its last sample ended or its last reading was taken. Absent if it has none with a date.
std::optional<double> DateOf(const Snapshot& snapshot);

// The last skew that was seen, for an hour.
std::optional<double> RecentSkew(const HostClock& clock, double now);

}  // namespace stripewise::server::history

#endif  // STRIPEWISE_SERVER_HISTORY_CLOCK_H_
