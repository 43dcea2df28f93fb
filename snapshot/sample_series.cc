#include "snapshot/sample_series.h"

#include <algorithm>
#include <map>
#include <utility>

#include "google/protobuf/util/message_differencer.h"

namespace stripewise::snapshot {
namespace {

// The cheap comparisons come first.
bool SameSample(const v1::Sample& left, const v1::Sample& right) {
  return left.end_unix_seconds() == right.end_unix_seconds() &&
         left.reads_per_second() == right.reads_per_second() &&
         left.writes_per_second() == right.writes_per_second() &&
         google::protobuf::util::MessageDifferencer::Equals(left, right);
}

bool AllTimed(const Samples& samples) {
  return std::all_of(samples.begin(), samples.end(),
                     [](const v1::Sample& sample) { return sample.has_end_unix_seconds(); });
}

bool EndsEarlier(const v1::Sample& left, const v1::Sample& right) {
  return left.end_unix_seconds() < right.end_unix_seconds();
}

bool OrderByTime(Samples& samples) {
  std::multimap<double, v1::Sample*> by_time;
  for (v1::Sample& sample : samples) by_time.emplace(sample.end_unix_seconds(), &sample);
  bool only_repeats = true;
  Samples kept;
  for (const auto& [end, entry] : by_time) {
    v1::Sample& sample = *entry;
    const double middle = end - (sample.duration_seconds() / 2);
    if (kept.empty() || middle > kept.rbegin()->end_unix_seconds()) {
      kept.Add(std::move(sample));
    } else if (!SameSample(sample, *kept.rbegin())) {
      only_repeats = false;
    }
  }
  samples = std::move(kept);
  return only_repeats;
}

// The indices of the samples that `added` falls among, with a neighbour on each side.
std::pair<int, int> StretchAround(const Samples& added, const Samples& ordered) {
  const auto [earliest, latest] = std::minmax_element(added.begin(), added.end(), EndsEarlier);
  const auto first = std::lower_bound(ordered.begin(), ordered.end(), *earliest, EndsEarlier);
  const auto last = std::upper_bound(first, ordered.end(), *latest, EndsEarlier);
  return {std::max(static_cast<int>(first - ordered.begin()) - 1, 0),
          std::min(static_cast<int>(last - ordered.begin()) + 1, ordered.size())};
}

}  // namespace

bool OneHoldsTheOther(const Samples& left, const Samples& right) {
  const Samples& longer = left.size() < right.size() ? right : left;
  const Samples& shorter = left.size() < right.size() ? left : right;
  return std::search(longer.begin(), longer.end(), shorter.begin(), shorter.end(), SameSample) !=
         longer.end();
}

bool SeriesJoiner::Add(const Samples& added, Samples& series) {
  if (added.empty()) return true;
  const auto [first, last] = in_order_ ? StretchAround(added, series) : std::pair(0, series.size());
  in_order_ = AllTimed(added) && (in_order_ || AllTimed(series));
  if (!in_order_) {
    series.MergeFrom(added);
    return true;
  }
  Samples stretch(series.begin() + first, series.begin() + last);
  stretch.MergeFrom(added);
  const bool only_repeats = OrderByTime(stretch);
  series.DeleteSubrange(first, last - first);
  series.MergeFrom(stretch);
  std::rotate(series.pointer_begin() + first, series.pointer_end() - stretch.size(),
              series.pointer_end());
  return only_repeats;
}

}  // namespace stripewise::snapshot
