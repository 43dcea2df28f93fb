#include "server/history/intake.h"

#include <openssl/sha.h>

#include <algorithm>
#include <set>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "advisor/advisor.h"
#include "base/status_macros.h"
#include "server/history/clock.h"
#include "server/history/inventory.h"
#include "server/history/readings.h"
#include "server/history/slices.h"
#include "server/history/state.h"
#include "snapshot/counter_series.h"
#include "snapshot/name_index.h"
#include "snapshot/views.h"

namespace stripewise::server::history {
namespace {

constexpr size_t kLongestHostName = 255;
constexpr int kMostEntries = 10'000;
constexpr size_t kLargestInventoryBytes = 8 << 20;
constexpr std::int64_t kMostReceipts = 2000;
// A log in local time can seem 14 hours early. A date further ahead is in the wrong unit or year.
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

absl::StatusOr<bool> IsRepeat(const std::string& host, const std::string& digest,
                              Connection& database) {
  ASSIGN_OR_RETURN(
      const std::int64_t id,
      database.Integer("INSERT OR IGNORE INTO receipts (host, digest) VALUES (?, ?) RETURNING id",
                       {host, Blob{digest}}));
  RETURN_IF_ERROR(
      database.Run("DELETE FROM receipts WHERE id IN (SELECT id FROM receipts WHERE host = ? ORDER "
                   "BY id DESC LIMIT -1 OFFSET ?)",
                   {host, kMostReceipts}));
  return id == 0;
}

absl::Status CheckRoom(int max_arrays, Connection& database) {
  ASSIGN_OR_RETURN(
      const std::int64_t count,
      database.Integer("SELECT max((SELECT count(*) FROM arrays), (SELECT count(*) FROM hosts))"));
  if (count <= max_arrays) return absl::OkStatus();
  return absl::ResourceExhaustedError(absl::StrCat(
      "the server keeps up to ", max_arrays, " arrays; delete a host, or raise `max_arrays`"));
}

// True if the host has other arrays now.
absl::StatusOr<bool> WriteInventory(const std::string& host, const Inventory& inventory,
                                    int max_arrays, Connection& database) {
  if (inventory.entries_size() > kMostEntries || inventory.ByteSizeLong() > kLargestInventoryBytes)
    return absl::ResourceExhaustedError(
        "a host may have 10,000 devices, described in 8 MiB with its runs");
  ASSIGN_OR_RETURN(std::vector<std::string> names, ArrayNames(Outlined(host, inventory)));
  RETURN_IF_ERROR(
      database.Run("UPDATE hosts SET inventory = ?1, checksum = checksum(?1, ?2) WHERE name = ?2",
                   {Blob{inventory.SerializeAsString()}, host}));

  for (std::string& name : names) name = absl::StrCat(host, "/", name);
  std::ranges::sort(names);
  ASSIGN_OR_RETURN(const std::vector<std::string> before,
                   Texts(database, "SELECT name FROM arrays WHERE host = ? ORDER BY name", {host}));
  if (names != before) {
    RETURN_IF_ERROR(database.Run("DELETE FROM arrays WHERE host = ?", {host}));
    for (const std::string& name : names)
      RETURN_IF_ERROR(database.Run("INSERT INTO arrays VALUES (?, ?, 0, 0)", {name, host}));
  }
  if (names.size() > before.size()) RETURN_IF_ERROR(CheckRoom(max_arrays, database));
  RETURN_IF_ERROR(
      database.Run("UPDATE arrays SET newest = ?1, checksum = checksum(name, ?1) WHERE host = ?2",
                   {inventory.newest_unix_seconds(), host}));
  return names != before;
}

}  // namespace

absl::StatusOr<std::optional<Inventory>> ReadInventory(const std::string& host,
                                                       Connection& database) {
  ASSIGN_OR_RETURN(
      std::vector<Inventory> found,
      ReadAll<Inventory>(database,
                         "SELECT verified(checksum, inventory, name) FROM hosts WHERE name = ?",
                         {host}));
  ASSIGN_OR_RETURN(const std::int64_t tallies,
                   database.Integer("SELECT count(*) FROM tallies WHERE host = ?", {host}));
  if (tallies != std::ssize(found)) return Damage("a part of the host is missing");
  if (found.empty()) return std::nullopt;
  return std::move(found[0]);
}

absl::StatusOr<Intake> Intake::Prepare(Snapshot snapshot, double now) {
  RETURN_IF_ERROR(Check(snapshot, now));
  Intake intake;
  if (const v1::MeasuredController* viewer = snapshot::Viewer(snapshot))
    intake.reporter_ = viewer->name();
  snapshot::NameReporters(snapshot);
  if (!IsDated(snapshot)) {
    intake.digest_ = Digest(snapshot);
    intake.digest_of_samples_ = Digest(OnlySamples(snapshot, intake.reporter_));
    Date(now, snapshot);
  }
  intake.snapshot_ = std::move(snapshot);
  intake.now_ = now;
  return intake;
}

absl::Status Intake::AddMeasurements(bool are_repeats, Connection& database, Added& added) {
  if (are_repeats) {
    ForEachSampled(snapshot_, [&](const auto& thing) {
      added.receipt.set_repeated_samples(added.receipt.repeated_samples() + thing.samples_size());
    });
    return absl::OkStatus();
  }
  RETURN_IF_ERROR(AddSamples(snapshot_, reporter_, digest_.empty(), database, added.receipt));
  return AddCounters(snapshot_, now_, database, added.receipt);
}

absl::StatusOr<Added> Intake::Write(int max_arrays, Connection& database) {
  const std::string& host = snapshot_.host_name();
  ASSIGN_OR_RETURN(std::optional<Inventory> known, ReadInventory(host, database));
  if (!known) {
    RETURN_IF_ERROR(database.Run("INSERT INTO hosts VALUES (?, x'', 0)", {host}));
    RETURN_IF_ERROR(CheckRoom(max_arrays, database));
  }
  Inventory inventory = std::move(known).value_or(Inventory());
  const bool had_skew = RecentSkew(inventory.clock(), now_).has_value();

  Arrival arrival{.time = DateOf(snapshot_).value_or(now_)};
  bool same_samples = false;
  if (!digest_.empty()) {
    ASSIGN_OR_RETURN(const bool same_snapshot, IsRepeat(host, digest_, database));
    ASSIGN_OR_RETURN(same_samples, IsRepeat(host, digest_of_samples_, database));
    same_samples = same_samples || same_snapshot;
  }
  if (digest_.empty() && DateOf(snapshot_)) {
    ASSIGN_OR_RETURN(arrival, Arrive(snapshot_, reporter_, now_, inventory, database));
  } else {
    Outdate(arrival.time, inventory);
  }
  Added added;
  RETURN_IF_ERROR(AddMeasurements(arrival.is_resent || same_samples, database, added));
  if (arrival.is_resent) return added;
  // Without dates it describes the host as of now, although its samples are known.
  if (same_samples) ForEachSampled(snapshot_, [](auto& thing) { thing.clear_samples(); });

  if (arrival.skew_seconds != 0) added.receipt.set_clock_skew_seconds(arrival.skew_seconds);
  added.skew_is_new = arrival.skew_seconds != 0 && !had_skew;
  const Inventory before = inventory;
  Update(snapshot_, arrival.time, now_, inventory);
  added.state_changed =
      CompareState(snapshot_, before).any && CompareState(Described(host, inventory), before).any;
  ASSIGN_OR_RETURN(added.arrays_changed, WriteInventory(host, inventory, max_arrays, database));
  return added;
}

}  // namespace stripewise::server::history
