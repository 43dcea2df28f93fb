// Takes one snapshot into the database.

#ifndef STRIPEWISE_SERVER_HISTORY_INTAKE_H_
#define STRIPEWISE_SERVER_HISTORY_INTAKE_H_

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "server/history/stored.h"
#include "stripewise/v1/fleet.pb.h"

namespace stripewise::server::history {

struct Added {
  v1::PushSnapshotsResponse receipt;
  // Whether an array, drive or controller is in another state, or is new and has failed.
  bool state_changed = false;
  bool arrays_changed = false;
  // Whether the receipt's skew is the first for an hour.
  bool skew_is_new = false;
};

// The work that needs no database is done first, so that other hosts need not wait for it.
class Intake {
 public:
  // `now` is in seconds since 1970.
  static absl::StatusOr<Intake> Prepare(v1::Snapshot snapshot, double now);

  // Call it once, in a transaction.
  absl::StatusOr<Added> Write(int max_arrays, Connection& database);

 private:
  Intake() = default;

  absl::Status AddMeasurements(bool are_repeats, Connection& database, Added& added);

  v1::Snapshot snapshot_;
  std::string reporter_;
  double now_ = 0;
  // Only for one without dates to tell a repeat by: of all of it, and of its samples.
  std::string digest_;
  std::string digest_of_samples_;
};

// Empty if there is no such host.
absl::StatusOr<std::optional<Inventory>> ReadInventory(const std::string& host,
                                                       Connection& database);

}  // namespace stripewise::server::history

#endif  // STRIPEWISE_SERVER_HISTORY_INTAKE_H_
