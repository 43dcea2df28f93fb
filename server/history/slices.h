// A host's samples in the database: each counted once, and merged into longer ones as they age.

#ifndef STRIPEWISE_SERVER_HISTORY_SLICES_H_
#define STRIPEWISE_SERVER_HISTORY_SLICES_H_

#include <string>

#include "absl/status/statusor.h"
#include "server/history/sqlite.h"
#include "stripewise/v1/fleet.pb.h"

namespace stripewise::server::history {

// Every sample has an end time. With `may_repeat`, one whose middle lies in a time that its device
// already has a sample for is left out. The devices' samples are the view of `reporter`, unless
// that is empty, and other controllers' views are no repeats of it. Call it in a transaction.
absl::Status AddSamples(const v1::Snapshot& snapshot, const std::string& reporter, bool may_repeat,
                        Connection& database, v1::PushSnapshotsResponse& receipt);

// Whether AddSamples would leave any out.
absl::StatusOr<bool> HasRepeats(const v1::Snapshot& snapshot, const std::string& reporter,
                                Connection& database);

// Dates the samples that end after a time so many seconds earlier. Gives when the newest ends then.
absl::StatusOr<double> MoveBack(const std::string& host, double after, double seconds,
                                Connection& database);

// Gives the snapshot's devices and controllers their samples, oldest first. Views are summed.
absl::Status ReadSamples(Connection& database, v1::Snapshot& snapshot);

}  // namespace stripewise::server::history

#endif  // STRIPEWISE_SERVER_HISTORY_SLICES_H_
