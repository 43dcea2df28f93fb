#include "server/history/schema.h"

#include <sqlite3.h>

#include <filesystem>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "base/status_macros.h"

namespace stripewise::server::history {
namespace {

constexpr std::int64_t kApplicationId = 0x53747277;  // "Strw"

// Step N takes a database from version N to N + 1. Released steps never change.
std::vector<std::vector<std::string>> Steps() {
  return {{
              // inventory is a history.v1.Inventory.
              "CREATE TABLE hosts (name TEXT PRIMARY KEY, inventory BLOB NOT NULL)",
              ("CREATE TABLE arrays (name TEXT PRIMARY KEY, "
               "host TEXT NOT NULL REFERENCES hosts ON DELETE CASCADE, newest REAL NOT NULL)"),
              "CREATE INDEX arrays_by_host ON arrays (host)",
              // slice is a history.v1.Slice, and model a v1.Model.
              ("CREATE TABLE slices (host TEXT NOT NULL REFERENCES hosts ON DELETE CASCADE, "
               "tier INTEGER NOT NULL, bucket INTEGER NOT NULL, starts REAL NOT NULL, ends REAL "
               "NOT NULL, "
               "slice BLOB NOT NULL, PRIMARY KEY (host, tier, bucket))"),
              "CREATE INDEX slices_by_end ON slices (host, ends, starts)",
              ("CREATE TABLE models (name TEXT PRIMARY KEY, "
               "host TEXT NOT NULL REFERENCES hosts ON DELETE CASCADE, model BLOB NOT NULL)"),
              // The SHA-256 of snapshots that have no times to tell a repeat by.
              ("CREATE TABLE receipts (id INTEGER PRIMARY KEY, "
               "host TEXT NOT NULL REFERENCES hosts ON DELETE CASCADE, digest BLOB NOT NULL, "
               "UNIQUE (host, digest))"),
          },
          // From here on, slices and inventories also have controllers, and slices their views.
          {
              // series is a v1.CounterSeries with its last reading, and identity its SeriesKey.
              ("CREATE TABLE readings (host TEXT NOT NULL REFERENCES hosts ON DELETE CASCADE, "
               "identity BLOB NOT NULL, pushed REAL NOT NULL, series BLOB NOT NULL, "
               "PRIMARY KEY (host, identity))"),
          },
          // Each checksum covers a row's content and its keys.
          {
              "ALTER TABLE hosts ADD COLUMN checksum INTEGER",
              "UPDATE hosts SET checksum = checksum(inventory, name)",
              "ALTER TABLE arrays ADD COLUMN checksum INTEGER",
              "UPDATE arrays SET checksum = checksum(name, newest)",
              "ALTER TABLE slices ADD COLUMN checksum INTEGER",
              "UPDATE slices SET checksum = checksum(slice, host, tier, bucket, starts, ends)",
              "ALTER TABLE models ADD COLUMN checksum INTEGER",
              "UPDATE models SET checksum = checksum(model, name, host)",
              "CREATE INDEX models_by_host ON models (host)",
              "ALTER TABLE readings ADD COLUMN checksum INTEGER",
              "UPDATE readings SET checksum = checksum(series, host, identity)",
              // log is a history.v1.FindingLog.
              ("CREATE TABLE findings (host TEXT PRIMARY KEY REFERENCES hosts ON DELETE CASCADE, "
               "log BLOB NOT NULL, checksum INTEGER)"),
              // A damaged index hides rows, which no checksum of theirs can tell. A count does.
              ("CREATE TABLE tallies (host TEXT PRIMARY KEY REFERENCES hosts ON DELETE CASCADE, "
               "slice_count INTEGER NOT NULL) WITHOUT ROWID"),
              ("INSERT INTO tallies SELECT name, "
               "(SELECT count(*) FROM slices WHERE host = hosts.name) FROM hosts"),
              ("CREATE TRIGGER host_added AFTER INSERT ON hosts BEGIN "
               "INSERT INTO tallies VALUES (new.name, 0); END"),
              ("CREATE TRIGGER slice_added AFTER INSERT ON slices BEGIN "
               "UPDATE tallies SET slice_count = slice_count + 1 WHERE host = new.host; END"),
              ("CREATE TRIGGER slice_removed AFTER DELETE ON slices BEGIN "
               "UPDATE tallies SET slice_count = slice_count - 1 WHERE host = old.host; END"),
          }};
}

// 0 for a new database. An ordinary connection would fold the log into the file, or create one.
absl::StatusOr<std::int64_t> VersionOf(const std::string& path) {
  std::error_code unknown;
  if (!std::filesystem::exists(path, unknown)) return 0;
  const bool has_log = std::filesystem::exists(path + "-wal", unknown) ||
                       std::filesystem::exists(path + "-journal", unknown);
  const std::string uri =
      absl::StrCat("file:", absl::StrReplaceAll(path, {{"%", "%25"}, {"?", "%3F"}, {"#", "%23"}}),
                   has_log ? "" : "?immutable=1");
  ASSIGN_OR_RETURN(const auto database,
                   Connection::Open(uri, SQLITE_OPEN_READONLY | SQLITE_OPEN_URI));
  ASSIGN_OR_RETURN(const std::int64_t owner, database->Integer("PRAGMA application_id"));
  ASSIGN_OR_RETURN(const std::int64_t tables,
                   database->Integer("SELECT count(*) FROM sqlite_schema"));
  ASSIGN_OR_RETURN(const std::int64_t version, database->Integer("PRAGMA user_version"));
  if (version < 0 || (owner != kApplicationId && (tables > 0 || version > 0)))
    return absl::FailedPreconditionError("another program's database; choose another folder");
  return version;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Connection>> OpenForWriting(const std::string& path) {
  const std::vector<std::vector<std::string>> steps = Steps();
  ASSIGN_OR_RETURN(const std::int64_t version, VersionOf(path));
  if (version > std::ssize(steps)) {
    return absl::FailedPreconditionError(
        absl::StrCat("the history is in format ", version, " and this release reads up to ",
                     steps.size(), "; upgrade Stripewise. Nothing was changed"));
  }
  ASSIGN_OR_RETURN(auto database,
                   Connection::Open(path, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE));
  // A new file has nothing to roll back to, and a journal left by a crash would need a writer to
  // read it.
  if (version == 0) RETURN_IF_ERROR(database->Run("PRAGMA journal_mode = MEMORY"));
  // The log lets queries run beside a write. FULL syncs it at each commit, against a loss of power.
  for (const char* setting :
       {"PRAGMA journal_mode = WAL", "PRAGMA synchronous = FULL", "PRAGMA foreign_keys = ON",
        // Without it, REPLACE deletes a row and fires no trigger.
        "PRAGMA recursive_triggers = ON", "PRAGMA temp_store = MEMORY",
        "PRAGMA journal_size_limit = 16777216"})
    RETURN_IF_ERROR(database->Run(setting));
  // All steps or none, so the release that wrote the file can still open it after a failure.
  const auto upgrade = [&]() -> absl::Status {
    for (std::int64_t step = version; step < std::ssize(steps); ++step) {
      for (const std::string& statement : steps[step]) RETURN_IF_ERROR(database->Run(statement));
    }
    RETURN_IF_ERROR(database->Run(absl::StrCat("PRAGMA application_id = ", kApplicationId)));
    return database->Run(absl::StrCat("PRAGMA user_version = ", steps.size()));
  };
  if (version < std::ssize(steps)) RETURN_IF_ERROR(database->Transact(upgrade));
  return database;
}

absl::StatusOr<std::unique_ptr<Connection>> OpenForReading(const std::string& path) {
  return Connection::Open(path, SQLITE_OPEN_READONLY);
}

}  // namespace stripewise::server::history
