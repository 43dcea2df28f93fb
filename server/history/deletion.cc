#include "server/history/deletion.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>

#include "absl/cleanup/cleanup.h"
#include "base/status_macros.h"

namespace stripewise::server::history {
namespace {

absl::StatusOr<std::int64_t> DeleteRow(const std::string& host, Connection& database) {
  return database.Integer("DELETE FROM hosts WHERE name = ? RETURNING 1", {host});
}

// Folding the log into the file lets the next change use the log's room again.
absl::StatusOr<std::int64_t> DeleteInSteps(const std::string& host, Connection& database) {
  for (std::int64_t deleted = 1; deleted > 0;) {
    database.Run("PRAGMA wal_checkpoint(RESTART)").IgnoreError();
    ASSIGN_OR_RETURN(deleted, database.Integer("DELETE FROM slices WHERE rowid IN (SELECT rowid "
                                               "FROM slices WHERE host = ? LIMIT 32) RETURNING 1",
                                               {host}));
  }
  return DeleteRow(host, database);
}

absl::StatusOr<std::int64_t> DeleteWithoutRoom(const std::string& host, Connection& database) {
  // Debian's SQLite would write zeros over every page that it frees, through the log.
  ASSIGN_OR_RETURN(const std::int64_t overwrites, database.Integer("PRAGMA secure_delete"));
  RETURN_IF_ERROR(database.Run("PRAGMA secure_delete = OFF"));
  const absl::Cleanup restore = [&] {
    if (overwrites == 1) database.Run("PRAGMA secure_delete = ON").IgnoreError();
    database.Run("PRAGMA wal_checkpoint(RESTART)").IgnoreError();
  };
  const absl::StatusOr<std::int64_t> found = DeleteRow(host, database);
  return absl::IsResourceExhausted(found.status()) ? DeleteInSteps(host, database) : found;
}

}  // namespace

void KeepReserve(const std::string& path) {
  // Twice the 4 MB at which SQLite folds its log into the file.
  constexpr std::int64_t kReserveBytes = 8 << 20;
  constexpr std::int64_t kShareOfFree = 4;
  const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR);
  if (file < 0) return;
  if (struct statvfs disk{}; fstatvfs(file, &disk) == 0) {
    const auto free = static_cast<std::int64_t>(disk.f_bavail * disk.f_frsize);
    posix_fallocate(file, 0, std::min(kReserveBytes, free / kShareOfFree));
  }
  close(file);
}

absl::StatusOr<bool> DeleteHost(const std::string& host, const std::string& reserve,
                                Connection& database) {
  absl::StatusOr<std::int64_t> found = DeleteRow(host, database);
  if (absl::IsResourceExhausted(found.status())) {
    unlink(reserve.c_str());
    found = DeleteWithoutRoom(host, database);
    KeepReserve(reserve);
  }
  RETURN_IF_ERROR(found.status());
  return *found > 0;
}

}  // namespace stripewise::server::history
