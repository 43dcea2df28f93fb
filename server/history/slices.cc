#include "server/history/slices.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <tuple>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "base/interruption.h"
#include "base/status_macros.h"
#include "server/history/stored.h"
#include "snapshot/sample_rules.h"
#include "snapshot/views.h"

namespace stripewise::server::history {
namespace {

struct Tier {
  double bucket_seconds;
  std::int64_t buckets;
};

// Limits are counts and not ages, so an old capture is kept as well as today's.
constexpr std::array<Tier, 4> kTiers = {{{0.001, 120}, {300, 288}, {3600, 336}, {86'400, 730}}};
constexpr size_t kMostSpans = 64;

using Span = std::pair<double, double>;
using Buckets = std::map<std::int64_t, Slice>;

std::string SlicesWhere(const char* condition) {
  return absl::StrCat(
      "SELECT verified(checksum, slice, host, tier, bucket, starts, ends) FROM slices WHERE ",
      condition);
}

// A bucket includes its end.
std::int64_t BucketOf(double end, size_t tier) {
  return std::llround(std::ceil(end / kTiers[tier].bucket_seconds));
}

void AppendSpans(const DeviceSlice& device, std::vector<Span>& spans) {
  for (int i = 0; i + 1 < device.covered_size(); i += 2)
    spans.emplace_back(device.covered(i), device.covered(i + 1));
}

// In order, with those that are at most `slack` apart as one.
std::vector<Span> Joined(std::vector<Span> spans, double slack) {
  std::ranges::sort(spans);
  std::vector<Span> joined;
  for (const Span& span : spans) {
    if (joined.empty() || span.first - joined.back().second > slack) joined.push_back(span);
    joined.back().second = std::max(joined.back().second, span.second);
  }
  return joined;
}

void Absorb(const DeviceSlice& part, DeviceSlice& whole) {
  const bool is_later = part.sample().end_unix_seconds() >= whole.sample().end_unix_seconds();
  Sample merged = is_later ? whole.sample() : part.sample();
  snapshot::Append(is_later ? part.sample() : whole.sample(), merged);
  // An idle processor's zero is a measurement.
  *whole.mutable_sample() =
      whole.of_controller() ? std::move(merged) : snapshot::WithoutUnmeasured(std::move(merged));
  std::vector<Span> spans;
  AppendSpans(whole, spans);
  AppendSpans(part, spans);
  // A collector pauses a little between intervals, and no interval fits in such a pause.
  constexpr double kPause = 0.1;
  double slack =
      std::max(kTiers[0].bucket_seconds, kPause * whole.sample().duration_seconds() /
                                             std::max(whole.sample().merged_intervals(), 1U));
  for (spans = Joined(spans, slack); spans.size() > kMostSpans; spans = Joined(spans, slack))
    slack *= 2;
  whole.clear_covered();
  for (const auto& [start, end] : spans) {
    whole.add_covered(start);
    whole.add_covered(end);
  }
}

// Leaves each device, view of a device and controller once.
void Consolidate(Slice& slice) {
  Slice result;
  absl::flat_hash_map<std::tuple<bool, std::string, std::string>, DeviceSlice*> by_name;
  for (DeviceSlice& device : *slice.mutable_devices()) {
    DeviceSlice*& kept = by_name[{device.of_controller(), device.name(), device.reporter()}];
    if (kept == nullptr) {
      *(kept = result.add_devices()) = std::move(device);
    } else {
      Absorb(device, *kept);
    }
  }
  slice = std::move(result);
}

Span Extent(const Slice& slice) {
  std::vector<Span> spans;
  for (const DeviceSlice& device : slice.devices()) AppendSpans(device, spans);
  return spans.empty() ? Span() : Joined(spans, HUGE_VAL)[0];
}

absl::Status Put(const std::string& host, std::int64_t tier, Buckets buckets,
                 Connection& database) {
  for (auto& [bucket, added] : buckets) {
    ASSIGN_OR_RETURN(Slice slice,
                     ReadOne<Slice>(database, SlicesWhere("host = ? AND tier = ? AND bucket = ?"),
                                    {host, tier, bucket}));
    slice.MergeFrom(added);
    Consolidate(slice);
    const auto [starts, ends] = Extent(slice);
    RETURN_IF_ERROR(database.Run(
        "REPLACE INTO slices VALUES (?1, ?2, ?3, ?4, ?5, ?6, checksum(?6, ?1, ?2, ?3, ?4, ?5))",
        {host, tier, bucket, starts, ends, Blob{slice.SerializeAsString()}}));
  }
  return absl::OkStatus();
}

// Removes the slices that meet the condition, and gives them.
absl::StatusOr<std::vector<Slice>> Take(const char* condition, std::initializer_list<Value> values,
                                        Connection& database) {
  ASSIGN_OR_RETURN(std::vector<Slice> taken,
                   ReadAll<Slice>(database, SlicesWhere(condition), values));
  if (!taken.empty())
    RETURN_IF_ERROR(database.Run(absl::StrCat("DELETE FROM slices WHERE ", condition), values));
  return taken;
}

// Moves each tier's oldest into the next. A late sample falls through to its place this way.
absl::Status Thin(const std::string& host, Connection& database) {
  for (std::int64_t tier = 0; tier < std::ssize(kTiers); ++tier) {
    ASSIGN_OR_RETURN(const std::vector<Slice> oldest,
                     Take("rowid IN (SELECT rowid FROM slices WHERE host = ? AND tier = ? "
                          "ORDER BY bucket DESC LIMIT -1 OFFSET ?)",
                          {host, tier, kTiers[tier].buckets}, database));
    if (oldest.empty() || tier + 1 == std::ssize(kTiers)) break;
    Buckets buckets;
    for (const Slice& slice : oldest)
      buckets[BucketOf(Extent(slice).second, tier + 1)].MergeFrom(slice);
    RETURN_IF_ERROR(Put(host, tier + 1, std::move(buckets), database));
  }
  return absl::OkStatus();
}

double Middle(const Sample& sample) {
  return sample.end_unix_seconds() - sample.duration_seconds() / 2;
}

// Whether it is a controller, and its name.
using ThingKey = std::pair<bool, std::string>;
using Coverage = absl::flat_hash_map<ThingKey, std::vector<Span>>;

// What each device has of the time that the snapshot is about, other controllers' views apart.
absl::StatusOr<Coverage> CoverageOf(const Snapshot& snapshot, const std::string& reporter,
                                    Connection& database) {
  double first = HUGE_VAL;
  double last = 0;
  ForEachSampled(snapshot, [&](const auto& thing) {
    for (const Sample& sample : thing.samples()) {
      first = std::min(first, Middle(sample));
      last = std::max(last, Middle(sample));
    }
  });
  ASSIGN_OR_RETURN(const std::vector<Slice> slices,
                   ReadAll<Slice>(database, SlicesWhere("host = ? AND ends >= ? AND starts <= ?"),
                                  {snapshot.host_name(), first, last}));
  Coverage coverage;
  for (const Slice& slice : slices) {
    for (const DeviceSlice& device : slice.devices()) {
      if (reporter.empty() || device.reporter().empty() || device.reporter() == reporter)
        AppendSpans(device, coverage[{device.of_controller(), device.name()}]);
    }
  }
  for (auto& [name, spans] : coverage) spans = Joined(spans, 0);
  return coverage;
}

bool Covers(const std::vector<Span>& spans, double time) {
  const auto span = std::ranges::lower_bound(spans, time, {}, &Span::second);
  return span != spans.end() && span->first <= time;
}

}  // namespace

absl::Status AddSamples(const Snapshot& snapshot, const std::string& reporter, bool may_repeat,
                        Connection& database, v1::PushSnapshotsResponse& receipt) {
  Coverage coverage;
  if (may_repeat) {
    ASSIGN_OR_RETURN(coverage, CoverageOf(snapshot, reporter, database));
  }
  Buckets buckets;
  ForEachSampled(snapshot, [&]<class Thing>(const Thing& thing) {
    constexpr bool kIsController = std::is_same_v<Thing, v1::MeasuredController>;
    const std::vector<Span>& covered = coverage[{kIsController, thing.name()}];
    for (const Sample& sample : thing.samples()) {
      if (Covers(covered, Middle(sample))) {
        receipt.set_repeated_samples(receipt.repeated_samples() + 1);
        continue;
      }
      receipt.set_stored_samples(receipt.stored_samples() + 1);
      DeviceSlice& added = *buckets[BucketOf(sample.end_unix_seconds(), 0)].add_devices();
      added.set_name(thing.name());
      added.set_of_controller(kIsController);
      added.set_reporter(kIsController ? std::string() : reporter);
      *added.mutable_sample() = sample;
      added.add_covered(sample.end_unix_seconds() - sample.duration_seconds());
      added.add_covered(sample.end_unix_seconds());
    }
  });
  RETURN_IF_ERROR(Put(snapshot.host_name(), 0, std::move(buckets), database));
  return Thin(snapshot.host_name(), database);
}

absl::StatusOr<bool> HasRepeats(const Snapshot& snapshot, const std::string& reporter,
                                Connection& database) {
  ASSIGN_OR_RETURN(Coverage coverage, CoverageOf(snapshot, reporter, database));
  bool found = false;
  ForEachSampled(snapshot, [&]<class Thing>(const Thing& thing) {
    const auto& covered = coverage[{std::is_same_v<Thing, v1::MeasuredController>, thing.name()}];
    for (const Sample& sample : thing.samples()) found = found || Covers(covered, Middle(sample));
  });
  return found;
}

absl::StatusOr<double> MoveBack(const std::string& host, double after, double seconds,
                                Connection& database) {
  for (std::int64_t tier = 0; tier < std::ssize(kTiers); ++tier) {
    ASSIGN_OR_RETURN(std::vector<Slice> slices,
                     Take("host = ? AND tier = ? AND ends > ?", {host, tier, after}, database));
    Buckets buckets;
    for (Slice& slice : slices) {
      for (DeviceSlice& device : *slice.mutable_devices()) {
        device.mutable_sample()->set_end_unix_seconds(device.sample().end_unix_seconds() - seconds);
        for (double& time : *device.mutable_covered()) time -= seconds;
      }
      buckets[BucketOf(Extent(slice).second, tier)].MergeFrom(slice);
    }
    RETURN_IF_ERROR(Put(host, tier, std::move(buckets), database));
  }
  double newest = 0;
  RETURN_IF_ERROR(database.Run("SELECT max(ends) FROM slices WHERE host = ?", {host},
                               [&](const Row& row) { newest = row.Real(0); }));
  return newest;
}

absl::Status ReadSamples(Connection& database, Snapshot& snapshot) {
  absl::flat_hash_map<ThingKey, snapshot::Samples*> by_name;
  ForEachSampled(snapshot, [&]<class Thing>(Thing& thing) {
    by_name[{std::is_same_v<Thing, v1::MeasuredController>, thing.name()}] =
        thing.mutable_samples();
  });
  // By the series that they belong to, and then by reporter.
  absl::flat_hash_map<snapshot::Samples*, std::map<std::string, snapshot::Samples>> views;
  const std::string& host = snapshot.host_name();
  ASSIGN_OR_RETURN(std::int64_t unread,
                   database.Integer("SELECT slice_count FROM tallies WHERE host = ?", {host}));
  Slice slice;
  const auto read = [&](const Row& row) {
    Checkpoint();
    if (slice.ParseFromString(row.Bytes(0))) --unread;
    for (DeviceSlice& part : *slice.mutable_devices()) {
      const auto found = by_name.find(ThingKey(part.of_controller(), part.name()));
      if (found == by_name.end()) continue;
      (part.reporter().empty() ? *found->second : views[found->second][part.reporter()])
          .AddAllocated(part.release_sample());
    }
  };
  RETURN_IF_ERROR(database.Run(SlicesWhere("host = ? ORDER BY ends"), {host}, read));
  if (unread != 0) return Damage("samples are missing");
  for (auto& [series, by_reporter] : views) {
    Checkpoint();
    snapshot::Samples sum;
    for (auto& [reporter, view] : by_reporter)
      sum = snapshot::SumOfSeries(std::move(sum), std::move(view));
    series->MergeFrom(sum);
    snapshot::SortByEnd(*series);
  }
  return absl::OkStatus();
}

}  // namespace stripewise::server::history
