// SQLite's connections, statements and transactions, with statuses for errors.

#ifndef STRIPEWISE_SERVER_HISTORY_SQLITE_H_
#define STRIPEWISE_SERVER_HISTORY_SQLITE_H_

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <variant>

#include "absl/status/statusor.h"

struct sqlite3;
struct sqlite3_stmt;

namespace stripewise::server::history {

struct Blob {
  std::string_view bytes;
};

using Value = std::variant<std::int64_t, double, std::string_view, Blob>;

// Valid during the call that it is passed to.
class Row {
 public:
  explicit Row(sqlite3_stmt* statement) : statement_(statement) {}

  std::int64_t Integer(int column) const;
  double Real(int column) const;
  std::string Bytes(int column) const;

 private:
  sqlite3_stmt* statement_;
};

// For one thread at a time. It has the functions of checksum.h, and may be unwound by a
// Checkpoint(). No room is kResourceExhausted, damage kDataLoss, and any other failure
// kUnavailable.
class Connection {
 public:
  // `flags` are sqlite3_open_v2's.
  static absl::StatusOr<std::unique_ptr<Connection>> Open(const std::string& name, int flags);

  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  ~Connection();

  // Runs one statement, which stays prepared. `each_row` must not use the connection.
  absl::Status Run(const std::string& sql, std::initializer_list<Value> values = {},
                   const std::function<void(const Row&)>& each_row = {});

  // The first column of the last row, or 0 if there is none.
  absl::StatusOr<std::int64_t> Integer(const std::string& sql,
                                       std::initializer_list<Value> values = {});

  // All of `work` takes effect, or none.
  absl::Status Transact(const std::function<absl::Status()>& work);

 private:
  Connection() = default;
  absl::Status Failure() const;

  sqlite3* database_ = nullptr;
  std::map<std::string, sqlite3_stmt*> statements_;
};

// kDataLoss, with what to do.
absl::Status Damage(const std::string& sign);

}  // namespace stripewise::server::history

#endif  // STRIPEWISE_SERVER_HISTORY_SQLITE_H_
