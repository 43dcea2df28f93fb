// Keeps the last reading of each series of raw counters, so that a daemon may push one at a time.

#ifndef STRIPEWISE_SERVER_HISTORY_READINGS_H_
#define STRIPEWISE_SERVER_HISTORY_READINGS_H_

#include <map>
#include <string>

#include "absl/status/statusor.h"
#include "server/history/stored.h"

namespace stripewise::server::history {

// The samples that the snapshot's counters give after the readings that were kept, by reporter. A
// series' first reading gives none: a mean since the reset would drown the intervals that follow.
// Call it in a transaction.
absl::StatusOr<std::map<std::string, Snapshot>> ContinueCounters(const Snapshot& snapshot,
                                                                 double now, Connection& database);

}  // namespace stripewise::server::history

#endif  // STRIPEWISE_SERVER_HISTORY_READINGS_H_
