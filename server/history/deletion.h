// Deletes a host even when the disk is full, although deleting must write too.

#ifndef STRIPEWISE_SERVER_HISTORY_DELETION_H_
#define STRIPEWISE_SERVER_HISTORY_DELETION_H_

#include <string>

#include "absl/status/statusor.h"
#include "server/history/sqlite.h"

namespace stripewise::server::history {

// Sets some room aside in a file, if there is none yet and the disk has plenty.
void KeepReserve(const std::string& path);

// False if there is no such host. On a full disk it gives up the reserve, and may have deleted a
// part of the host's history when it fails.
absl::StatusOr<bool> DeleteHost(const std::string& host, const std::string& reserve,
                                Connection& database);

}  // namespace stripewise::server::history

#endif  // STRIPEWISE_SERVER_HISTORY_DELETION_H_
