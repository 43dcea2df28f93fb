#include "server/history/clock.h"

#include <algorithm>
#include <cmath>

#include "base/status_macros.h"
#include "server/history/checksum.h"
#include "server/history/inventory.h"
#include "server/history/slices.h"
#include "server/history/state.h"

namespace stripewise::server::history {
namespace {

constexpr double kHourSeconds = 3600;
// Ten minutes of the most frequent pushes that `collect --follow` makes by default.
constexpr int kRememberedSnapshots = 64;

struct Dates {
  double start = 0;
  double end = 0;
  // Whether it has one interval or reading of each thing, as a live collector sends.
  bool is_single = true;
};

Dates DatesOf(const Snapshot& snapshot) {
  const double end = DateOf(snapshot).value_or(0);
  Dates dates{.start = end, .end = end};
  ForEachSampled(snapshot, [&](const auto& thing) {
    dates.is_single = dates.is_single && thing.samples_size() <= 1;
    for (const Sample& sample : thing.samples())
      dates.start = std::min(dates.start, sample.end_unix_seconds() - sample.duration_seconds());
  });
  for (const v1::CounterSeries& series : snapshot.counters())
    dates.is_single = dates.is_single && series.readings_size() <= 1;
  return dates;
}

void Postdate(double seconds, Snapshot& snapshot) {
  ForEachSampled(snapshot, [&](auto& thing) {
    for (Sample& sample : *thing.mutable_samples())
      sample.set_end_unix_seconds(sample.end_unix_seconds() + seconds);
  });
  for (v1::CounterSeries& series : *snapshot.mutable_counters()) {
    for (v1::CounterReading& reading : *series.mutable_readings()) {
      reading.set_unix_seconds(reading.unix_seconds() + seconds);
      if (reading.has_reset_unix_seconds())
        reading.set_reset_unix_seconds(reading.reset_unix_seconds() + seconds);
    }
  }
}

// False if it was there already.
bool Remember(std::uint64_t digest, double date, HostClock& clock) {
  if (std::ranges::count(clock.recent_digests(), digest) > 0) return false;
  clock.add_recent_digests(digest);
  clock.add_recent_dates(date);
  if (clock.recent_digests_size() > kRememberedSnapshots) {
    clock.set_forgotten_until_seconds(
        std::max(clock.forgotten_until_seconds(), clock.recent_dates(0)));
    clock.mutable_recent_digests()->erase(clock.mutable_recent_digests()->begin());
    clock.mutable_recent_dates()->erase(clock.mutable_recent_dates()->begin());
  }
  return true;
}

// A live collector's dates advance as its arrivals do. A backlog's advance far faster.
bool KeepsPace(const HostClock& clock, const Dates& dates, double now) {
  constexpr double kJitter = 0.25;
  const double advance = dates.end - clock.last_dated_seconds();
  return clock.last_arrived_seconds() > 0 && dates.is_single && advance > 0 &&
         std::abs(now - clock.last_arrived_seconds() - advance) <= kJitter * advance;
}

// Samples from the future would pass for the present until then, and make true ones repeats.
absl::Status UndoFuture(const std::string& host, const Dates& dates, double now,
                        Inventory& inventory, Connection& database) {
  const double end = std::max(dates.start, now - kHourSeconds);
  ASSIGN_OR_RETURN(const double newest, MoveBack(host, std::max(end, now),
                                                 inventory.newest_unix_seconds() - end, database));
  inventory.set_newest_unix_seconds(newest);
  for (Entry& entry : *inventory.mutable_entries()) {
    if (entry.sampled_unix_seconds() > newest) entry.set_sampled_unix_seconds(newest);
  }
  HostClock& clock = *inventory.mutable_clock();
  clock.clear_offset_seconds();
  clock.set_forgotten_until_seconds(std::min(clock.forgotten_until_seconds(), newest));
  for (double& date : *clock.mutable_recent_dates()) date = std::min(date, newest);
  return absl::OkStatus();
}

double LatestDescription(const Inventory& inventory) {
  double latest = 0;
  for (const Entry& entry : inventory.entries())
    latest = std::max(latest, entry.described_unix_seconds());
  return latest;
}

// What to add to the dates of a clock that stepped back earlier. It has been set right once its own
// dates follow on better.
double OffsetFor(const Dates& dates, double present, HostClock& clock) {
  if (dates.end < clock.stepped_to_seconds()) return 0;
  if (present - dates.end < clock.offset_seconds() / 2) clock.clear_offset_seconds();
  return clock.offset_seconds();
}

// The offset that makes the snapshot follow the history, or end now if that history is live.
double Step(const Dates& dates, double present, double now, HostClock& clock) {
  double end = present + std::max(dates.end - dates.start, 1.0);
  if (now - present < kHourSeconds) end = std::max(end, now);
  clock.set_offset_seconds(end - dates.end);
  clock.set_stepped_to_seconds(dates.end);
  return clock.offset_seconds();
}

}  // namespace

std::optional<double> DateOf(const Snapshot& snapshot) {
  std::optional<double> date;
  ForEachSampled(snapshot, [&](const auto& thing) {
    for (const Sample& sample : thing.samples()) {
      if (sample.has_end_unix_seconds())
        date = std::max(date.value_or(0), sample.end_unix_seconds());
    }
  });
  for (const v1::CounterSeries& series : snapshot.counters()) {
    for (const v1::CounterReading& reading : series.readings()) {
      if (reading.has_unix_seconds()) date = std::max(date.value_or(0), reading.unix_seconds());
    }
  }
  return date;
}

absl::StatusOr<Arrival> Arrive(Snapshot& snapshot, const std::string& reporter, double now,
                               Inventory& inventory, Connection& database) {
  if (!inventory.has_clock())
    inventory.mutable_clock()->set_forgotten_until_seconds(inventory.newest_unix_seconds());
  HostClock& clock = *inventory.mutable_clock();
  const Dates dates = DatesOf(snapshot);
  if (!Remember(Checksum(snapshot.SerializeAsString()), dates.end, clock))
    return Arrival{.is_resent = true};

  bool is_latest = false;
  if (LatestDescription(inventory) >
      std::max(now, dates.end + clock.offset_seconds()) + kClockSlackSeconds) {
    is_latest = true;
    RETURN_IF_ERROR(database.Run("DELETE FROM readings WHERE host = ?", {snapshot.host_name()}));
    if (inventory.newest_unix_seconds() > std::max(now, dates.end))
      RETURN_IF_ERROR(UndoFuture(snapshot.host_name(), dates, now, inventory, database));
  }

  const double present = inventory.newest_unix_seconds();
  const bool keeps_pace = KeepsPace(clock, dates, now);
  double offset = OffsetFor(dates, present, clock);
  const double behind = present - dates.end - offset;
  const StateChange change = CompareState(snapshot, inventory);
  if (behind > 0) {
    // Other samples for a time that was measured already are no backlog. Long ago, they may be the
    // same.
    ASSIGN_OR_RETURN(const bool overlaps, HasRepeats(snapshot, reporter, database));
    const bool conflicts = overlaps && dates.end > clock.forgotten_until_seconds();
    const bool stepped = (keeps_pace && clock.last_was_behind() && behind > kClockSlackSeconds) ||
                         (dates.is_single && conflicts && change.any);
    if (stepped) offset = Step(dates, present, now, clock);
    is_latest = is_latest || conflicts;
  }
  if (offset > 0) Postdate(offset, snapshot);
  Arrival arrival{.time = dates.end + offset};
  // A false alarm ends with the next snapshot, and a missed one may not.
  if (is_latest || offset > 0 || change.for_the_worse) Outdate(arrival.time, inventory);

  const double ahead = dates.end - now;
  if (ahead > kClockSlackSeconds || (keeps_pace && ahead < -kClockSlackSeconds)) {
    arrival.skew_seconds = ahead;
  } else if (offset > 0) {
    arrival.skew_seconds = -offset;
  }
  if (arrival.skew_seconds != 0) {
    clock.set_skew_seconds(arrival.skew_seconds);
    clock.set_skew_seen_seconds(now);
  }
  clock.set_last_dated_seconds(dates.end);
  clock.set_last_arrived_seconds(now);
  clock.set_last_was_behind(arrival.time < present);
  return arrival;
}

std::optional<double> RecentSkew(const HostClock& clock, double now) {
  if (clock.skew_seconds() == 0 || now - clock.skew_seen_seconds() > kHourSeconds)
    return std::nullopt;
  return clock.skew_seconds();
}

}  // namespace stripewise::server::history
