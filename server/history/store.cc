#include "server/history/store.h"

#include <fcntl.h>
#include <openssl/sha.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "advisor/advisor.h"
#include "base/status_macros.h"
#include "server/history/inventory.h"
#include "server/history/readings.h"
#include "server/history/schema.h"
#include "server/history/slices.h"
#include "snapshot/counter_series.h"
#include "snapshot/name_index.h"
#include "snapshot/views.h"

namespace stripewise::server::history {
namespace {

constexpr size_t kLongestHostName = 255;
constexpr int kMostEntries = 10'000;
constexpr size_t kLargestInventoryBytes = 8 << 20;
constexpr std::int64_t kMostReceipts = 2000;
// A log in local time can seem 14 hours early. One from further ahead would pass for "now" until
// then.
constexpr double kMostSecondsAhead = 86'400;

absl::Status Check(const Snapshot& snapshot, double now) {
  const std::string& host = snapshot.host_name();
  if (host.empty() || host.size() > kLongestHostName || absl::StrContains(host, '/'))
    return absl::InvalidArgumentError("snapshot.host_name: give 1 to 255 bytes, without \"/\"");
  RETURN_IF_ERROR(ArrayNames(snapshot).status());
  RETURN_IF_ERROR(snapshot::CheckCounters(snapshot.counters(), "snapshot.counters"));
  std::set<std::string> names;
  for (int i = 0; i < snapshot.controllers_size(); ++i) {
    const std::string& name = snapshot.controllers(i).name();
    if (name.empty() || !names.insert(name).second) {
      return absl::InvalidArgumentError(
          absl::StrCat("snapshot.controllers[", i, "].name: must be given, and unique"));
    }
  }
  const auto check_clock = [&](const char* list, const auto& things, const char* field,
                               auto entries, auto time) {
    for (int i = 0; i < things.size(); ++i) {
      for (const auto& entry : entries(things[i])) {
        if ((entry.*time)() <= now + kMostSecondsAhead) continue;
        return absl::InvalidArgumentError(
            absl::StrCat("snapshot.", list, "[", i, "].", field,
                         ": end over a day from now; check the host's clock"));
      }
    }
    return absl::OkStatus();
  };
  const auto samples = [](const auto& thing) -> const auto& { return thing.samples(); };
  const auto readings = [](const auto& series) -> const auto& { return series.readings(); };
  RETURN_IF_ERROR(
      check_clock("devices", snapshot.devices(), "samples", samples, &Sample::end_unix_seconds));
  RETURN_IF_ERROR(check_clock("controllers", snapshot.controllers(), "samples", samples,
                              &Sample::end_unix_seconds));
  return check_clock("counters", snapshot.counters(), "readings", readings,
                     &v1::CounterReading::unix_seconds);
}

bool IsDated(const Snapshot& snapshot) {
  bool dated = std::ranges::all_of(snapshot.counters(), [](const v1::CounterSeries& series) {
    return std::ranges::all_of(series.readings(), &v1::CounterReading::has_unix_seconds);
  });
  ForEachSampled(snapshot, [&](const auto& thing) {
    dated = dated && std::ranges::all_of(thing.samples(), &Sample::has_end_unix_seconds);
  });
  return dated;
}

// Each device's and controller's last sample ends now.
void Date(double now, Snapshot& snapshot) {
  ForEachSampled(snapshot, [&](auto& thing) {
    double end = now;
    for (int i = thing.samples_size() - 1; i >= 0; --i) {
      Sample& sample = *thing.mutable_samples(i);
      if (!sample.has_end_unix_seconds()) sample.set_end_unix_seconds(std::max(end, 0.0));
      end = sample.end_unix_seconds() -
            (sample.has_duration_seconds() ? sample.duration_seconds() : 1);
    }
  });
}

// Stores what the counters give, and adds it to the snapshot for the inventory to see.
absl::Status AddCounters(Snapshot& snapshot, double now, Connection& database,
                         v1::PushSnapshotsResponse& receipt) {
  if (snapshot.counters().empty()) return absl::OkStatus();
  ASSIGN_OR_RETURN(auto views, ContinueCounters(snapshot, now, database));
  snapshot::NameIndex devices(snapshot.mutable_devices());
  snapshot::NameIndex controllers(snapshot.mutable_controllers());
  for (auto& [reporter, view] : views) {
    const bool dated = IsDated(view);
    Date(now, view);
    RETURN_IF_ERROR(AddSamples(view, reporter, dated, database, receipt));
    for (const Device& device : view.devices()) devices.FindOrAdd(device.name()).MergeFrom(device);
    for (const v1::MeasuredController& controller : view.controllers())
      controllers.FindOrAdd(controller.name()).MergeFrom(controller);
  }
  return absl::OkStatus();
}

std::string Digest(const Snapshot& snapshot) {
  const std::string bytes = snapshot.SerializeAsString();
  std::string digest(SHA256_DIGEST_LENGTH, '\0');
  SHA256(reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(),
         reinterpret_cast<unsigned char*>(digest.data()));
  return digest;
}

// What stays the same when a log is sent again with other descriptions.
Snapshot OnlySamples(const Snapshot& snapshot, const std::string& reporter) {
  Snapshot bare;
  for (const Device& device : snapshot.devices()) {
    if (device.samples().empty()) continue;
    Device& kept = *bare.add_devices();
    kept.set_name(device.name());
    *kept.mutable_samples() = device.samples();
  }
  std::sort(bare.mutable_devices()->pointer_begin(), bare.mutable_devices()->pointer_end(),
            [](const Device* a, const Device* b) { return a->name() < b->name(); });
  for (const v1::MeasuredController& controller : snapshot.controllers()) {
    if (controller.samples().empty() && controller.name() != reporter) continue;
    v1::MeasuredController& kept = *bare.add_controllers();
    kept.set_name(controller.name());
    *kept.mutable_samples() = controller.samples();
  }
  *bare.mutable_counters() = snapshot.counters();
  return bare;
}

absl::Status NoSuch(const char* what, const std::string& name) {
  return absl::NotFoundError(
      absl::StrCat("no ", what, " is named \"", name, "\"; list the arrays to see what there is"));
}

absl::StatusOr<std::vector<std::string>> Texts(Connection& database, const std::string& sql,
                                               std::initializer_list<Value> values) {
  std::vector<std::string> texts;
  RETURN_IF_ERROR(
      database.Run(sql, values, [&](const Row& row) { texts.push_back(row.Bytes(0)); }));
  return texts;
}

absl::StatusOr<std::vector<v1::ArraySummary>> Summaries(Connection& database,
                                                        const std::string& sql,
                                                        std::initializer_list<Value> values) {
  std::vector<v1::ArraySummary> arrays;
  RETURN_IF_ERROR(database.Run(sql, values, [&](const Row& row) {
    arrays.emplace_back().set_name(row.Bytes(0));
    if (row.Real(1) > 0) arrays.back().set_newest_sample_unix_seconds(row.Real(1));
  }));
  return arrays;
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
  ASSIGN_OR_RETURN(store->reader_, OpenForReading(path));
  return store;
}

Store::Store(int max_arrays) : max_arrays_(max_arrays) {}

Store::~Store() {
  // The last connection to close folds the log into the file, if it may write.
  reader_.reset();
  writer_.reset();
  if (locked_folder_ >= 0) close(locked_folder_);
}

absl::StatusOr<Store::Added> Store::Add(Snapshot snapshot, double now) {
  RETURN_IF_ERROR(Check(snapshot, now));
  const v1::MeasuredController* viewer = snapshot::Viewer(snapshot);
  const std::string reporter = viewer == nullptr ? "" : viewer->name();
  snapshot::NameReporters(snapshot);
  const bool dated = IsDated(snapshot);
  const std::string digest = dated ? "" : Digest(snapshot);
  const std::string digest_of_samples = dated ? "" : Digest(OnlySamples(snapshot, reporter));
  Date(now, snapshot);
  const std::string& host = snapshot.host_name();
  Added added;
  const std::scoped_lock lock(write_mutex_);
  const auto add = [&]() -> absl::Status {
    RETURN_IF_ERROR(writer_->Run("INSERT OR IGNORE INTO hosts VALUES (?, x'')", {host}));
    ASSIGN_OR_RETURN(const bool repeat, dated ? false : IsRepeat(host, digest));
    ASSIGN_OR_RETURN(const bool same_samples, dated ? false : IsRepeat(host, digest_of_samples));
    if (repeat || same_samples) {
      ForEachSampled(snapshot, [&](const auto& thing) {
        added.receipt.set_repeated_samples(added.receipt.repeated_samples() + thing.samples_size());
      });
    } else {
      RETURN_IF_ERROR(AddSamples(snapshot, reporter, dated, *writer_, added.receipt));
      RETURN_IF_ERROR(AddCounters(snapshot, now, *writer_, added.receipt));
    }
    if (!repeat) {
      ASSIGN_OR_RETURN(added.state_changed, Describe(snapshot, now));
    }
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(writer_->Transact(add));
  return added;
}

absl::StatusOr<bool> Store::IsRepeat(const std::string& host, const std::string& digest) {
  ASSIGN_OR_RETURN(
      const std::int64_t id,
      writer_->Integer("INSERT OR IGNORE INTO receipts (host, digest) VALUES (?, ?) RETURNING id",
                       {host, Blob{digest}}));
  RETURN_IF_ERROR(
      writer_->Run("DELETE FROM receipts WHERE id IN (SELECT id FROM receipts WHERE host = ? ORDER "
                   "BY id DESC LIMIT -1 OFFSET ?)",
                   {host, kMostReceipts}));
  return id == 0;
}

absl::StatusOr<bool> Store::Describe(const Snapshot& snapshot, double now) {
  const std::string& host = snapshot.host_name();
  ASSIGN_OR_RETURN(
      Inventory inventory,
      ReadOne<Inventory>(*writer_, "SELECT inventory FROM hosts WHERE name = ?", {host}));
  const bool is_new = inventory.ByteSizeLong() == 0;
  const bool changed = Update(snapshot, now, inventory);
  if (inventory.entries_size() > kMostEntries || inventory.ByteSizeLong() > kLargestInventoryBytes)
    return absl::ResourceExhaustedError(
        "a host may have 10,000 devices, described in 8 MiB with its runs");
  ASSIGN_OR_RETURN(std::vector<std::string> names, ArrayNames(Outlined(host, inventory)));
  RETURN_IF_ERROR(writer_->Run("UPDATE hosts SET inventory = ? WHERE name = ?",
                               {Blob{inventory.SerializeAsString()}, host}));

  for (std::string& name : names) name = absl::StrCat(host, "/", name);
  std::ranges::sort(names);
  ASSIGN_OR_RETURN(const std::vector<std::string> before,
                   Texts(*writer_, "SELECT name FROM arrays WHERE host = ? ORDER BY name", {host}));
  if (names != before) {
    RETURN_IF_ERROR(writer_->Run("DELETE FROM arrays WHERE host = ?", {host}));
    for (const std::string& name : names)
      RETURN_IF_ERROR(writer_->Run("INSERT INTO arrays VALUES (?, ?, 0)", {name, host}));
  }
  if (is_new || names.size() > before.size()) RETURN_IF_ERROR(CheckRoom());
  RETURN_IF_ERROR(writer_->Run("UPDATE arrays SET newest = ? WHERE host = ?",
                               {inventory.newest_unix_seconds(), host}));
  return changed || names != before;
}

absl::Status Store::CheckRoom() {
  ASSIGN_OR_RETURN(
      const std::int64_t count,
      writer_->Integer("SELECT max((SELECT count(*) FROM arrays), (SELECT count(*) FROM hosts))"));
  if (count <= max_arrays_) return absl::OkStatus();
  return absl::ResourceExhaustedError(absl::StrCat(
      "the server keeps up to ", max_arrays_, " arrays; delete a host, or raise `max_arrays`"));
}

absl::Status Store::Delete(const std::string& host) {
  const std::scoped_lock lock(write_mutex_);
  ASSIGN_OR_RETURN(const std::int64_t found,
                   writer_->Integer("DELETE FROM hosts WHERE name = ? RETURNING 1", {host}));
  return found == 0 ? NoSuch("host", host) : absl::OkStatus();
}

absl::Status Store::PutModel(const std::string& name, const v1::Model& model) {
  const std::scoped_lock lock(write_mutex_);
  ASSIGN_OR_RETURN(
      const std::int64_t found,
      writer_->Integer(
          "REPLACE INTO models SELECT name, host, ? FROM arrays WHERE name = ? RETURNING 1",
          {Blob{model.SerializeAsString()}, name}));
  return found == 0 ? NoSuch("array", name) : absl::OkStatus();
}

absl::StatusOr<std::vector<std::string>> Store::Hosts() {
  const std::scoped_lock lock(read_mutex_);
  return Texts(*reader_, "SELECT name FROM hosts", {});
}

absl::StatusOr<Snapshot> Store::History(const std::string& host) {
  Snapshot snapshot;
  const std::scoped_lock lock(read_mutex_);
  const auto read = [&]() -> absl::Status {
    ASSIGN_OR_RETURN(
        const auto found,
        ReadAll<Inventory>(*reader_, "SELECT inventory FROM hosts WHERE name = ?", {host}));
    if (found.empty()) return NoSuch("host", host);
    snapshot = Described(host, found[0]);
    return ReadSamples(*reader_, snapshot);
  };
  RETURN_IF_ERROR(reader_->Transact(read));
  return snapshot;
}

absl::StatusOr<std::vector<v1::ArraySummary>> Store::Arrays(const std::string& after, int count) {
  const std::scoped_lock lock(read_mutex_);
  return Summaries(*reader_, "SELECT name, newest FROM arrays WHERE name > ? ORDER BY name LIMIT ?",
                   {after, std::int64_t{count}});
}

absl::StatusOr<v1::ArraySummary> Store::Array(const std::string& name) {
  const std::scoped_lock lock(read_mutex_);
  ASSIGN_OR_RETURN(const auto found,
                   Summaries(*reader_, "SELECT name, newest FROM arrays WHERE name = ?", {name}));
  if (found.empty()) return NoSuch("array", name);
  return found[0];
}

absl::StatusOr<v1::Model> Store::Model(const std::string& name) {
  const std::scoped_lock lock(read_mutex_);
  ASSIGN_OR_RETURN(const auto found,
                   ReadAll<v1::Model>(*reader_, "SELECT model FROM models WHERE name = ?", {name}));
  if (found.empty())
    return absl::NotFoundError(absl::StrCat("\"", name, "\" has no model; call CalibrateArray"));
  return found[0];
}

}  // namespace stripewise::server::history
