#include "server/history/store.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/status_macros.h"
#include "server/history/clock.h"
#include "server/history/deletion.h"
#include "server/history/inventory.h"
#include "server/history/schema.h"
#include "server/history/slices.h"

namespace stripewise::server::history {
namespace {

// Each keeps a cache of 2 MB.
constexpr size_t kMostIdleReaders = 8;

absl::Status NoSuch(const char* what, const std::string& name) {
  return absl::NotFoundError(
      absl::StrCat("no ", what, " is named \"", name, "\"; list the arrays to see what there is"));
}

absl::StatusOr<std::vector<v1::ArraySummary>> Summaries(Connection& database, const char* condition,
                                                        std::initializer_list<Value> values) {
  std::vector<v1::ArraySummary> arrays;
  const std::string sql =
      absl::StrCat("SELECT verified(checksum, name, newest), newest FROM arrays WHERE ", condition);
  RETURN_IF_ERROR(database.Run(sql, values, [&](const Row& row) {
    arrays.emplace_back().set_name(row.Bytes(0));
    if (row.Real(1) > 0) arrays.back().set_newest_sample_unix_seconds(row.Real(1));
  }));
  return arrays;
}

absl::StatusOr<std::vector<v1::Model>> Models(Connection& database, const char* column,
                                              const std::string& value) {
  return ReadAll<v1::Model>(
      database,
      absl::StrCat("SELECT verified(checksum, model, name, host) FROM models WHERE ", column,
                   " = ?"),
      {value});
}

absl::StatusOr<Inventory> InventoryOf(const std::string& host, Connection& database) {
  ASSIGN_OR_RETURN(std::optional<Inventory> inventory, ReadInventory(host, database));
  if (!inventory) return NoSuch("host", host);
  return *std::move(inventory);
}

}  // namespace

std::string HostOf(const std::string& name) { return name.substr(0, name.find('/')); }

std::string ArrayOf(const std::string& name) { return name.substr(name.find('/') + 1); }

absl::StatusOr<std::unique_ptr<Store>> Store::Open(const std::string& folder, int max_arrays) {
  const auto in = [](const std::string& place, const absl::Status& status) {
    return absl::Status(status.code(), absl::StrCat(place, ": ", status.message()));
  };
  std::unique_ptr<Store> store(new Store(max_arrays));
  std::error_code error;
  // Serial numbers and load are nobody else's business.
  if (std::filesystem::create_directories(folder, error)) chmod(folder.c_str(), S_IRWXU);
  if (error) return in(folder, absl::UnavailableError(error.message()));
  store->locked_folder_ = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (store->locked_folder_ < 0 || flock(store->locked_folder_, LOCK_EX | LOCK_NB) != 0) {
    return in(folder, absl::UnavailableError(errno == EWOULDBLOCK
                                                 ? "another server keeps its history here"
                                                 : std::generic_category().message(errno)));
  }
  const std::string path = std::filesystem::canonical(folder, error) / "history.sqlite";
  if (error) return in(folder, absl::UnavailableError(error.message()));
  auto writer = OpenForWriting(path);
  if (!writer.ok()) return in(path, writer.status());
  store->writer_ = *std::move(writer);
  store->path_ = path;
  store->reserve_path_ = std::filesystem::path(path).replace_extension("reserve");
  KeepReserve(store->reserve_path_);
  return store;
}

Store::Store(int max_arrays) : max_arrays_(max_arrays) {}

Store::~Store() {
  // The last connection to close folds the log into the file, if it may write.
  idle_readers_.clear();
  writer_.reset();
  if (locked_folder_ >= 0) close(locked_folder_);
}

template <class Query>
std::invoke_result_t<Query, Connection&> Store::Read(const Query& query) {
  std::unique_ptr<Connection> reader;
  if (const std::scoped_lock lock(readers_mutex_); !idle_readers_.empty()) {
    reader = std::move(idle_readers_.back());
    idle_readers_.pop_back();
  }
  if (reader == nullptr) {
    ASSIGN_OR_RETURN(reader, OpenForReading(path_));
  }
  std::invoke_result_t<Query, Connection&> result;
  const absl::Status status = reader->Transact([&] { return (result = query(*reader)).status(); });
  if (!status.ok()) result = status;
  const std::scoped_lock lock(readers_mutex_);
  if (idle_readers_.size() < kMostIdleReaders) idle_readers_.push_back(std::move(reader));
  return result;
}

absl::StatusOr<Added> Store::Add(Snapshot snapshot, double now) {
  ASSIGN_OR_RETURN(Intake intake, Intake::Prepare(std::move(snapshot), now));
  absl::StatusOr<Added> added;
  const std::scoped_lock lock(write_mutex_);
  RETURN_IF_ERROR(
      writer_->Transact([&] { return (added = intake.Write(max_arrays_, *writer_)).status(); }));
  return added;
}

absl::Status Store::Delete(const std::string& host) {
  const std::scoped_lock lock(write_mutex_);
  ASSIGN_OR_RETURN(const bool found, DeleteHost(host, reserve_path_, *writer_));
  return found ? absl::OkStatus() : NoSuch("host", host);
}

absl::Status Store::PutModel(const std::string& name, const v1::Model& model) {
  const std::scoped_lock lock(write_mutex_);
  ASSIGN_OR_RETURN(const std::int64_t found,
                   writer_->Integer("REPLACE INTO models SELECT name, host, ?1, checksum(?1, name, "
                                    "host) FROM arrays WHERE name = ?2 RETURNING 1",
                                    {Blob{model.SerializeAsString()}, name}));
  return found == 0 ? NoSuch("array", name) : absl::OkStatus();
}

absl::Status Store::PutFindings(const std::string& host, const FindingLog& findings) {
  const std::scoped_lock lock(write_mutex_);
  return writer_->Run(
      "REPLACE INTO findings SELECT name, ?1, checksum(?1, name) FROM hosts WHERE name = ?2",
      {Blob{findings.SerializeAsString()}, host});
}

absl::StatusOr<std::vector<std::string>> Store::Hosts() {
  return Read([](Connection& database) {
    return Texts(database, "SELECT name FROM hosts UNION SELECT host FROM tallies", {});
  });
}

absl::StatusOr<Snapshot> Store::History(const std::string& host,
                                        const std::function<void(Snapshot&)>& choose) {
  return Read([&](Connection& database) -> absl::StatusOr<Snapshot> {
    ASSIGN_OR_RETURN(const Inventory inventory, InventoryOf(host, database));
    Snapshot snapshot = Described(host, inventory);
    if (choose) choose(snapshot);
    RETURN_IF_ERROR(ReadSamples(database, snapshot));
    return snapshot;
  });
}

absl::StatusOr<Store::Host> Store::Everything(const std::string& host, double now) {
  return Read([&](Connection& database) -> absl::StatusOr<Host> {
    ASSIGN_OR_RETURN(const Inventory inventory, InventoryOf(host, database));
    Host all{.snapshot = Described(host, inventory),
             .newest_unix_seconds = inventory.newest_unix_seconds(),
             .skew_seconds = RecentSkew(inventory.clock(), now)};
    RETURN_IF_ERROR(ReadSamples(database, all.snapshot));
    ASSIGN_OR_RETURN(all.models, Models(database, "host", host));
    return all;
  });
}

absl::StatusOr<Store::Host> Store::Outline(const std::string& host, double now) {
  return Read([&](Connection& database) -> absl::StatusOr<Host> {
    ASSIGN_OR_RETURN(const Inventory inventory, InventoryOf(host, database));
    return Host{.snapshot = Outlined(host, inventory),
                .newest_unix_seconds = inventory.newest_unix_seconds(),
                .skew_seconds = RecentSkew(inventory.clock(), now)};
  });
}

absl::StatusOr<std::vector<v1::ArraySummary>> Store::Arrays(const std::string& after, int count) {
  return Read([&](Connection& database) {
    return Summaries(database, "name > ? ORDER BY name LIMIT ?", {after, std::int64_t{count}});
  });
}

absl::StatusOr<std::vector<std::string>> Store::ArraysOf(const std::string& host) {
  return Read([&](Connection& database) {
    return Texts(database, "SELECT name FROM arrays WHERE host = ?", {host});
  });
}

absl::StatusOr<v1::ArraySummary> Store::Array(const std::string& name) {
  ASSIGN_OR_RETURN(const auto found, Read([&](Connection& database) {
                     return Summaries(database, "name = ?", {name});
                   }));
  if (found.empty()) return NoSuch("array", name);
  return found[0];
}

absl::StatusOr<v1::Model> Store::Model(const std::string& name) {
  ASSIGN_OR_RETURN(const auto found,
                   Read([&](Connection& database) { return Models(database, "name", name); }));
  if (found.empty())
    return absl::NotFoundError(absl::StrCat("\"", name, "\" has no model; call CalibrateArray"));
  return found[0];
}

absl::StatusOr<FindingLog> Store::Findings(const std::string& host) {
  return Read([&](Connection& database) {
    return ReadOne<FindingLog>(
        database, "SELECT verified(checksum, log, host) FROM findings WHERE host = ?", {host});
  });
}

}  // namespace stripewise::server::history
