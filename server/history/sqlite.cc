#include "server/history/sqlite.h"

#include <sqlite3.h>

#include <cerrno>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "base/status_macros.h"
#include "server/history/checksum.h"

namespace stripewise::server::history {
namespace {

// A backup tool may hold a lock for a moment.
constexpr int kLockWaitMilliseconds = 5000;

struct Binder {
  int operator()(std::int64_t value) const { return sqlite3_bind_int64(statement, index, value); }
  int operator()(double value) const { return sqlite3_bind_double(statement, index, value); }
  // A null pointer would bind NULL.
  int operator()(std::string_view text) const {
    return sqlite3_bind_text64(statement, index, text.empty() ? "" : text.data(), text.size(),
                               SQLITE_STATIC, SQLITE_UTF8);
  }
  int operator()(Blob blob) const {
    return sqlite3_bind_blob64(statement, index, blob.bytes.empty() ? "" : blob.bytes.data(),
                               blob.bytes.size(), SQLITE_STATIC);
  }

  sqlite3_stmt* statement;
  int index;
};

}  // namespace

std::int64_t Row::Integer(int column) const { return sqlite3_column_int64(statement_, column); }

double Row::Real(int column) const { return sqlite3_column_double(statement_, column); }

std::string Row::Bytes(int column) const {
  const auto* bytes = static_cast<const char*>(sqlite3_column_blob(statement_, column));
  return bytes == nullptr ? "" : std::string(bytes, sqlite3_column_bytes(statement_, column));
}

absl::StatusOr<std::unique_ptr<Connection>> Connection::Open(const std::string& name, int flags) {
  std::unique_ptr<Connection> connection(new Connection());
  if (sqlite3_open_v2(name.c_str(), &connection->database_, flags, nullptr) != SQLITE_OK ||
      AddChecksumFunctions(connection->database_) != SQLITE_OK)
    return connection->Failure();
  sqlite3_busy_timeout(connection->database_, kLockWaitMilliseconds);
  return connection;
}

Connection::~Connection() {
  for (const auto& [sql, statement] : statements_) sqlite3_finalize(statement);
  sqlite3_close(database_);
}

absl::Status Connection::Run(const std::string& sql, std::initializer_list<Value> values,
                             const std::function<void(const Row&)>& each_row) {
  sqlite3_stmt*& statement = statements_[sql];
  if (statement == nullptr &&
      sqlite3_prepare_v2(database_, sql.c_str(), -1, &statement, nullptr) != SQLITE_OK)
    return Failure();
  const absl::Cleanup reset = [&] { sqlite3_reset(statement); };
  int code = SQLITE_OK;
  int index = 0;
  for (const Value& value : values) {
    if (code == SQLITE_OK) code = std::visit(Binder{statement, ++index}, value);
  }
  errno = 0;
  if (code == SQLITE_OK) code = sqlite3_step(statement);
  for (; code == SQLITE_ROW; code = sqlite3_step(statement)) {
    if (each_row) each_row(Row(statement));
  }
  return code == SQLITE_DONE ? absl::OkStatus() : Failure();
}

absl::StatusOr<std::int64_t> Connection::Integer(const std::string& sql,
                                                 std::initializer_list<Value> values) {
  std::int64_t result = 0;
  RETURN_IF_ERROR(Run(sql, values, [&](const Row& row) { result = row.Integer(0); }));
  return result;
}

absl::Status Connection::Transact(const std::function<absl::Status()>& work) {
  RETURN_IF_ERROR(Run("BEGIN"));
  // Some failures have rolled back already.
  const absl::Cleanup roll_back = [&] {
    if (sqlite3_get_autocommit(database_) == 0) Run("ROLLBACK").IgnoreError();
  };
  RETURN_IF_ERROR(work());
  return Run("COMMIT");
}

absl::Status Connection::Failure() const {
  // SQLite's own record of it misses failures of a commit.
  const int cause = errno;
  const int code = sqlite3_errcode(database_);
  const bool no_room = cause == ENOSPC || cause == EDQUOT || cause == EFBIG;
  if (code == SQLITE_FULL || (code == SQLITE_IOERR && no_room)) {
    return absl::ResourceExhaustedError(
        "the disk that holds the history is full; nothing was changed. Free some space, and send "
        "it again");
  }
  if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB) return Damage(sqlite3_errmsg(database_));
  return absl::UnavailableError(absl::StrCat("the history database: ", sqlite3_errmsg(database_)));
}

absl::Status Damage(const std::string& sign) {
  return absl::DataLossError(
      absl::StrCat("the history database is damaged: ", sign, "; restore it, or delete this host"));
}

}  // namespace stripewise::server::history
