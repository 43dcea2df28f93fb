#include "server/history/pages.h"

#include <algorithm>
#include <limits>
#include <optional>
#include <set>
#include <string>
#include <utility>

#include "absl/strings/escaping.h"
#include "base/status_macros.h"

namespace stripewise::server::history {
namespace {

// A gRPC client takes 4 MiB by default.
constexpr size_t kLargestPageBytes = 3 << 20;
// With all the samples that are kept, this many take 30 MB to read.
constexpr size_t kMostThingsInAPage = 64;

// Pages go through the devices by name, and then through the controllers.
using Place = std::pair<bool, std::string>;

template <class Thing>
Place PlaceOf(const Thing& thing) {
  return {std::is_same_v<Thing, v1::MeasuredController>, thing.name()};
}

// A token names the next thing, and the end of its last sample so far. Time keeps its meaning while
// samples come and merge, and a count would not.
struct Cursor {
  Place place{};
  std::optional<double> after{};
};

std::string TokenOf(const Cursor& cursor) {
  DeviceSlice token;
  token.set_of_controller(cursor.place.first);
  token.set_name(cursor.place.second);
  if (cursor.after) token.mutable_sample()->set_end_unix_seconds(*cursor.after);
  return absl::WebSafeBase64Escape(token.SerializeAsString());
}

absl::StatusOr<Cursor> CursorOf(const std::string& text) {
  if (text.empty()) return Cursor();
  std::string bytes;
  DeviceSlice token;
  if (!absl::WebSafeBase64Unescape(text, &bytes) || !token.ParseFromString(bytes) ||
      token.name().empty())
    return absl::InvalidArgumentError("page_token: give the next_page_token of the page before");
  Cursor cursor{.place = {token.of_controller(), token.name()}};
  if (token.has_sample()) cursor.after = token.sample().end_unix_seconds();
  return cursor;
}

template <class List, class Test>
void KeepIf(List& list, const Test& test) {
  list.erase(std::remove_if(list.begin(), list.end(), std::not_fn(test)), list.end());
}

template <class Test>
void KeepThingsIf(Snapshot& snapshot, const Test& test) {
  KeepIf(*snapshot.mutable_devices(), [&](const auto& thing) { return test(PlaceOf(thing)); });
  KeepIf(*snapshot.mutable_controllers(), [&](const auto& thing) { return test(PlaceOf(thing)); });
}

// Leaves the things that the page may have, in order. Gives the first that is left for later.
std::optional<Cursor> ChooseThings(const Cursor& from, Snapshot& snapshot) {
  std::set<Place> places;
  ForEachSampled(snapshot, [&](const auto& thing) {
    if (PlaceOf(thing) >= from.place) places.insert(PlaceOf(thing));
  });
  std::optional<Cursor> next;
  if (places.size() > kMostThingsInAPage)
    next = Cursor{*std::next(places.begin(), kMostThingsInAPage)};
  KeepThingsIf(snapshot, [&](const Place& place) {
    return place >= from.place && (!next || place < next->place);
  });
  const auto by_name = [](const auto* a, const auto* b) { return a->name() < b->name(); };
  std::sort(snapshot.mutable_devices()->pointer_begin(), snapshot.mutable_devices()->pointer_end(),
            by_name);
  std::sort(snapshot.mutable_controllers()->pointer_begin(),
            snapshot.mutable_controllers()->pointer_end(), by_name);
  return next;
}

// Drops what does not fit, and gives where that starts. A page has at least one sample.
std::optional<Cursor> CutToSize(size_t most_samples, size_t bytes, Snapshot& snapshot) {
  constexpr size_t kFramingBytes = 4;
  std::optional<Cursor> next;
  size_t count = 0;
  ForEachSampled(snapshot, [&](auto& thing) {
    auto& samples = *thing.mutable_samples();
    for (int i = 0; i < samples.size() && !next; ++i) {
      bytes += samples[i].ByteSizeLong() + kFramingBytes;
      // Samples that end together cannot be told apart by a token.
      const bool is_tied =
          i > 0 && samples[i].end_unix_seconds() <= samples[i - 1].end_unix_seconds();
      if (++count == 1 || is_tied || (count <= most_samples && bytes <= kLargestPageBytes))
        continue;
      next = Cursor{PlaceOf(thing)};
      if (i > 0) next->after = samples[i - 1].end_unix_seconds();
      samples.DeleteSubrange(i, samples.size() - i);
    }
  });
  if (next) {
    KeepThingsIf(snapshot, [&](const Place& place) {
      return next->after ? place <= next->place : place < next->place;
    });
  }
  return next;
}

}  // namespace

absl::StatusOr<v1::GetHistoryResponse> ReadPage(const v1::GetHistoryRequest& request,
                                                Store& store) {
  ASSIGN_OR_RETURN(const Cursor from, CursorOf(request.page_token()));
  constexpr double kForever = std::numeric_limits<double>::infinity();
  const double since = request.has_since_unix_seconds() ? request.since_unix_seconds() : -kForever;
  const double until = request.has_until_unix_seconds() ? request.until_unix_seconds() : kForever;
  if (!(since < until))
    return absl::InvalidArgumentError("since_unix_seconds: must be before until_unix_seconds");
  const bool is_paged = request.page_size() > 0 || !request.page_token().empty();
  const std::set<std::string> names(request.names().begin(), request.names().end());

  std::optional<Cursor> next;
  size_t described_bytes = 0;
  const auto choose = [&](Snapshot& snapshot) {
    KeepThingsIf(snapshot,
                 [&](const Place& place) { return names.empty() || names.contains(place.second); });
    if (!names.empty() || !request.page_token().empty()) {
      snapshot.clear_arrays();
      snapshot.clear_caches();
      snapshot.clear_runs();
    }
    if (is_paged) next = ChooseThings(from, snapshot);
    described_bytes = snapshot.ByteSizeLong();
  };
  v1::GetHistoryResponse response;
  Snapshot& snapshot = *response.mutable_snapshot();
  ASSIGN_OR_RETURN(snapshot, store.History(request.host_name(), choose));
  ForEachSampled(snapshot, [&](auto& thing) {
    const double after =
        std::max(since, PlaceOf(thing) == from.place ? from.after.value_or(since) : since);
    KeepIf(*thing.mutable_samples(), [&](const Sample& sample) {
      return sample.end_unix_seconds() > after && sample.end_unix_seconds() <= until;
    });
  });
  if (!is_paged) return response;
  const size_t most_samples = request.page_size() > 0 ? request.page_size() : kLargestPageBytes;
  if (auto cut = CutToSize(most_samples, described_bytes, snapshot)) next = std::move(cut);
  if (next) response.set_next_page_token(TokenOf(*next));
  return response;
}

}  // namespace stripewise::server::history
