#include "snapshot/host_processor.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <optional>
#include <utility>
#include <vector>

#include "base/strings.h"
#include "snapshot/sample_lists.h"

namespace stripewise::snapshot {
namespace {

constexpr std::string_view kLooseWithTrueEnds = "host, loose, from ";
constexpr std::string_view kLooseWithLocalEnds = "host, loose, in local time, from ";

// Two tools read the same counters, so only the edges of their intervals set their loads apart.
// This allows for a load that swings from none to full in each interval, if they began within a
// tenth of one.
constexpr double kMostMisfit = 0.1;

constexpr double kHourSeconds = 3600;
constexpr double kDaySeconds = 24 * kHourSeconds;

bool HasMeanLoad(const v1::Sample& sample) {
  return sample.has_busy_fraction() || !sample.core_busy_fractions().empty();
}

bool AnyHasMeanLoad(const Samples& samples) { return std::ranges::any_of(samples, HasMeanLoad); }

bool EachHasEnd(const Samples& samples) {
  return !samples.empty() && std::ranges::all_of(samples, &v1::Sample::has_end_unix_seconds);
}

Samples InOrder(const Samples& dated) {
  Samples ordered;
  SeriesJoiner().Add(dated, ordered);
  return ordered;
}

double IntervalsIn(const v1::Sample& sample) { return std::max(sample.merged_intervals(), 1U); }

// In a long log, a sample has several intervals.
enum class Step : std::uint8_t { kInterval, kSample };

// The median length, or 0 if none is known.
double UsualLength(Step step, const Samples& samples) {
  std::vector<double> lengths;
  for (const v1::Sample& sample : samples) {
    if (sample.duration_seconds() > 0)
      lengths.push_back(sample.duration_seconds() /
                        (step == Step::kSample ? 1 : IntervalsIn(sample)));
  }
  if (lengths.empty()) return 0;
  const auto middle = lengths.begin() + (std::ssize(lengths) - 1) / 2;
  std::ranges::nth_element(lengths, middle);
  return *middle;
}

// Stamps in whole seconds make equal intervals differ, but their medians not by half.
bool IsCoarser(Step step, const Samples& samples, const Samples& other) {
  const double interval = UsualLength(step, other);
  return interval > 0 && UsualLength(step, samples) > 1.5 * interval;
}

// Where a sample lies, in seconds or in intervals.
struct Extent {
  double start = 0;
  double end = 0;
};
using Timeline = std::vector<Extent>;

Timeline ByTime(const Samples& samples) {
  const double usual = UsualLength(Step::kInterval, samples);
  Timeline timeline;
  for (const v1::Sample& sample : samples) {
    double length = sample.duration_seconds();
    if (length <= 0) length = usual > 0 ? usual : 1;
    timeline.push_back({sample.end_unix_seconds() - length, sample.end_unix_seconds()});
  }
  return timeline;
}

Timeline ByCount(const Samples& samples) {
  Timeline timeline;
  double count = 0;
  for (const v1::Sample& sample : samples) {
    timeline.push_back({count, count + IntervalsIn(sample)});
    count = timeline.back().end;
  }
  return timeline;
}

// For each sample of one series, those of another that overlap it, and by what share of it.
using Overlaps = std::vector<std::vector<std::pair<int, double>>>;

// `shift` moves `other` to the clock of `own`. A sample that is less than half covered gets none.
Overlaps FindOverlaps(const Timeline& own, const Timeline& other, double shift) {
  Overlaps overlaps(own.size());
  // Two tools that were started together stamp the same interval up to a second apart.
  const auto is_same = [shift](const Extent& left, const Extent& right) {
    const double slack = std::min(1.0, left.end - left.start);
    return std::abs(right.end + shift - left.end) <= slack;
  };
  // Only a count of intervals starts at zero.
  const bool in_seconds = !own.empty() && own[0].start != 0;
  const bool in_pairs = in_seconds && std::ranges::equal(own, other, is_same);
  for (size_t at = 0; at < own.size(); ++at) {
    if (in_pairs) {
      overlaps[at].emplace_back(at, 1);
      continue;
    }
    const double start = own[at].start - shift;
    const double end = own[at].end - shift;
    double covered = 0;
    for (auto each = std::ranges::upper_bound(other, start, {}, &Extent::end);
         each != other.end() && each->start < end; ++each) {
      const double share =
          (std::min(end, each->end) - std::max(start, each->start)) / (end - start);
      // Less than this is the rounding of the times.
      if (!(share > 1e-3)) continue;
      overlaps[at].emplace_back(each - other.begin(), share);
      covered += share;
    }
    if (covered < 0.5) overlaps[at].clear();
  }
  return overlaps;
}

v1::Sample LoadOver(const Overlaps::value_type& parts, const Samples& samples) {
  v1::Sample load;
  double time = 0;
  double measured = 0;
  double busy = 0;
  double program = 0;
  bool has_program = true;
  for (const auto& [at, share] : parts) {
    const v1::Sample& sample = samples[at];
    time += share;
    BlendLists(sample, share / time, load);
    if (!HasMeanLoad(sample)) continue;
    measured += share;
    busy += share * MeanCoreBusy(sample);
    program += share * sample.program_busy_fraction();
    has_program = has_program && sample.has_program_busy_fraction();
  }
  KeepBusiestThreads(load);
  if (measured == 0) return load;
  if (load.core_busy_fractions().empty()) load.set_busy_fraction(std::min(busy / measured, 1.0));
  if (has_program) load.set_program_busy_fraction(std::min(program / measured, 1.0));
  return load;
}

// Gives `samples` what only `other` has. Longer intervals would blur the load, so give only
// threads.
void FillInLoad(const Overlaps& overlaps, const Samples& other, Samples& samples) {
  const bool blurs = IsCoarser(Step::kSample, other, samples);
  for (int at = 0; at < samples.size(); ++at) {
    if (overlaps[at].empty()) continue;
    v1::Sample& sample = samples[at];
    const v1::Sample load = LoadOver(overlaps[at], other);
    if (sample.threads().empty()) *sample.mutable_threads() = load.threads();
    if (blurs || !sample.core_busy_fractions().empty()) continue;
    if (sample.has_busy_fraction() && load.core_busy_fractions_size() == 1) {
      sample.add_core_busy_fractions(sample.busy_fraction());
      sample.clear_busy_fraction();
    } else if (!sample.has_busy_fraction() || !load.core_busy_fractions().empty()) {
      sample.clear_busy_fraction();
      *sample.mutable_core_busy_fractions() = load.core_busy_fractions();
      if (load.has_busy_fraction()) sample.set_busy_fraction(load.busy_fraction());
      if (load.has_program_busy_fraction())
        sample.set_program_busy_fraction(load.program_busy_fraction());
    }
  }
}

// One way to lay a series over another.
struct Placement {
  Overlaps overlaps;
  double shift = 0;
  int covered = 0;
  // The mean difference between the loads, where both series have one.
  std::optional<double> misfit;
};

Placement PlaceAt(const Timeline& own_line, const Samples& own, const Timeline& other_line,
                  const Samples& other, double shift) {
  Placement placement{FindOverlaps(own_line, other_line, shift), shift, 0, std::nullopt};
  double sum = 0;
  int compared = 0;
  for (int at = 0; at < own.size(); ++at) {
    double busy = 0;
    double time = 0;
    for (const auto& [index, share] : placement.overlaps[at]) {
      if (!HasMeanLoad(other[index])) continue;
      busy += share * MeanCoreBusy(other[index]);
      time += share;
    }
    placement.covered += placement.overlaps[at].empty() ? 0 : 1;
    if (time == 0 || !HasMeanLoad(own[at])) continue;
    sum += std::abs(busy / time - MeanCoreBusy(own[at]));
    ++compared;
  }
  if (compared > 0) placement.misfit = sum / compared;
  return placement;
}

// Of the shifts that cover about the most, the one whose load agrees best. Nothing if the loads
// disagree, or if several cover the most and there is no load to choose by.
std::optional<Placement> BestPlacement(const Timeline& own_line, const Samples& own,
                                       const Timeline& other_line, const Samples& other,
                                       const std::vector<double>& shifts) {
  std::vector<Placement> placements;
  int most = 0;
  for (const double shift : shifts) {
    Placement placement = PlaceAt(own_line, own, other_line, other, shift);
    if (placement.covered == 0 || placement.misfit > kMostMisfit) continue;
    most = std::max(most, placement.covered);
    placement.overlaps.clear();
    placement.overlaps.shrink_to_fit();
    placements.push_back(std::move(placement));
  }
  std::erase_if(placements, [most](const Placement& each) {
    return each.misfit ? 2 * each.covered <= most : each.covered < most;
  });
  if (placements.empty() || (placements.size() > 1 && !placements[0].misfit)) return std::nullopt;
  // A steady load agrees at any shift, so what is left uncovered counts as the worst misfit.
  const auto best = std::ranges::min_element(placements, {}, [most](const Placement& each) {
    return std::lerp(kMostMisfit, each.misfit.value_or(kMostMisfit), 1.0 * each.covered / most);
  });
  return PlaceAt(own_line, own, other_line, other, best->shift);
}

// What may move a local clock onto `dated`: whole days and a zone's offset. The time zone database
// has whole and half hours, and these few with 45 minutes.
std::vector<double> ZoneShifts(const Timeline& dated, const Timeline& local) {
  // A longer log leaves too many days to choose from, so the latest are tried.
  constexpr int kMostDays = 32;
  std::vector<double> offsets = {5.75, 8.75, 12.75, 13.75};
  for (int halves = 0; halves < 48; ++halves) offsets.push_back(halves / 2.0);
  std::vector<double> shifts;
  for (const double hours : offsets) {
    const double latest = dated.back().end - local.front().start + hours * kHourSeconds;
    for (int back = 0; back < kMostDays; ++back) {
      const double shift =
          (std::floor(latest / kDaySeconds) - back) * kDaySeconds - hours * kHourSeconds;
      if (local.back().end + shift <= dated.front().start) break;
      shifts.push_back(shift);
    }
  }
  return shifts;
}

// Two local clocks may have begun on either side of midnight.
std::vector<double> DaysAround(double shift) {
  return {shift, shift - kDaySeconds, shift + kDaySeconds};
}

// Any long series overlaps another in some zone. Those that ran together differ only at their ends,
// by an interval or by a small part of their length.
bool OneLiesWithin(const Timeline& own, const Timeline& other, double shift) {
  const auto span = [](const Timeline& line) { return line.back().end - line.front().start; };
  const double shorter = std::min(span(own), span(other));
  const double shared = std::min(own.back().end, other.back().end + shift) -
                        std::max(own.front().start, other.front().start + shift);
  return shorter - shared <= std::max(shorter / 10, own.back().end - own.back().start);
}

// The samples of the device that has the most.
const Samples* LongestDeviceSeries(const v1::Snapshot& snapshot) {
  const Samples* longest = nullptr;
  for (const v1::Device& device : snapshot.devices()) {
    if (device.samples_size() > (longest == nullptr ? 0 : longest->size()))
      longest = &device.samples();
  }
  return longest;
}

Samples OnlyTimesOf(const Samples& samples) {
  Samples times;
  for (const v1::Sample& sample : samples) {
    v1::Sample& time = *times.Add();
    if (sample.has_end_unix_seconds()) time.set_end_unix_seconds(sample.end_unix_seconds());
    if (sample.has_duration_seconds()) time.set_duration_seconds(sample.duration_seconds());
    time.set_merged_intervals(sample.merged_intervals());
  }
  return times;
}

// The host's samples, as loose series are laid over them one by one.
class HostSeries {
 public:
  // `frame` has the devices' intervals, or is empty if there are no devices.
  explicit HostSeries(Samples frame) : samples_(std::move(frame)) {}

  // False if the series fits nowhere.
  bool Add(Samples loose, EndTimes ends) {
    const bool is_local = ends == EndTimes::kLocal;
    if (EachHasEnd(loose)) loose = InOrder(loose);
    if (samples_.empty()) {
      samples_ = std::move(loose);
      is_local_ = is_local;
      return true;
    }
    if (EachHasEnd(samples_) && EachHasEnd(loose)) return AddByTime(std::move(loose), is_local);
    if (is_local && AddByKnownClock(loose)) return true;
    return AddByCount(loose, is_local);
  }

  // Makes its first interval the frame's first.
  void AddFromStart(const Samples& loose) {
    FillInLoad(FindOverlaps(ByCount(samples_), ByCount(loose), 0), loose, samples_);
  }

  // An undated sample stays even if it has no figure, since it holds the others in their places.
  Samples Take() {
    if (is_local_) {
      for (v1::Sample& sample : samples_) sample.clear_end_unix_seconds();
    } else if (EachHasEnd(samples_) && AnyHasMeanLoad(samples_)) {
      samples_.erase(std::remove_if(samples_.begin(), samples_.end(),
                                    [](const v1::Sample& sample) {
                                      return !HasMeanLoad(sample) && sample.threads().empty();
                                    }),
                     samples_.end());
    }
    return std::move(samples_);
  }

 private:
  std::optional<Placement> PlaceByTime(const Samples& loose, bool is_local) {
    const Timeline own = ByTime(samples_);
    const Timeline other = ByTime(loose);
    const auto best_of = [&](const std::vector<double>& shifts) {
      return BestPlacement(own, samples_, other, loose, shifts);
    };
    if (!is_local && !is_local_) return PlaceAt(own, samples_, other, loose, 0);
    if (is_local && is_local_) {
      if (std::optional<Placement> same_time = best_of(DaysAround(0))) return same_time;
      // If it overlaps and yet disagrees, it is of another day.
      Placement apart = PlaceAt(own, samples_, other, loose, 0);
      return apart.covered == 0 ? std::optional(std::move(apart)) : std::nullopt;
    }
    if (zone_shift_) {
      if (std::optional<Placement> same_zone = best_of(DaysAround(*zone_shift_))) return same_zone;
    }
    std::vector<double> shifts = is_local ? ZoneShifts(own, other) : ZoneShifts(other, own);
    for (double& shift : shifts) shift = is_local ? shift : -shift;
    std::optional<Placement> placement = best_of(shifts);
    if (!placement || !(placement->misfit || OneLiesWithin(own, other, placement->shift)))
      return std::nullopt;
    if (is_local) zone_shift_ = placement->shift;
    return placement;
  }

  bool AddByTime(Samples loose, bool is_local) {
    const std::optional<Placement> placement = PlaceByTime(loose, is_local);
    if (!placement) return false;
    const bool had_load = AnyHasMeanLoad(samples_);
    FillInLoad(placement->overlaps, loose, samples_);
    if (placement->covered > 0 && (had_load || !IsCoarser(Step::kSample, loose, samples_)))
      return true;
    if (!AnyHasMeanLoad(loose)) return placement->covered > 0;

    // It is of another time, or too coarse for the devices' intervals, so it keeps its own.
    for (v1::Sample& sample : loose)
      sample.set_end_unix_seconds(sample.end_unix_seconds() + placement->shift);
    if (placement->covered > 0) samples_.Clear();
    SeriesJoiner().Add(loose, samples_);
    return true;
  }

  // An earlier series with the same clock has shown which time of day each sample has.
  bool AddByKnownClock(const Samples& loose) {
    if (local_times_.empty()) return false;
    const std::optional<Placement> placement =
        BestPlacement(local_times_, samples_, ByTime(loose), loose, DaysAround(0));
    if (placement) FillInLoad(placement->overlaps, loose, samples_);
    return placement.has_value();
  }

  bool AddByCount(const Samples& loose, bool is_local) {
    if (IsCoarser(Step::kInterval, loose, samples_) || IsCoarser(Step::kInterval, samples_, loose))
      return false;
    // One report of unknown length may be an average since boot.
    if (loose.size() == 1 && loose[0].has_duration_seconds() != samples_[0].has_duration_seconds())
      return false;
    const Timeline own = ByCount(samples_);
    const Timeline other = ByCount(loose);
    const double lacking = own.back().end - other.back().end;
    // Tools that ran together began or ended together, and only the load can tell which.
    if (lacking != 0 && !(AnyHasMeanLoad(samples_) && AnyHasMeanLoad(loose))) return false;
    const std::optional<Placement> placement =
        BestPlacement(own, samples_, other, loose,
                      lacking == 0 ? std::vector<double>{0} : std::vector<double>{0, lacking});
    if (!placement) return false;
    FillInLoad(placement->overlaps, loose, samples_);
    if (is_local) NoteLocalTimes(placement->overlaps, ByTime(loose));
    return true;
  }

  void NoteLocalTimes(const Overlaps& overlaps, const Timeline& local) {
    local_times_.assign(overlaps.size(), {-2 * kDaySeconds, 1 - 2 * kDaySeconds});
    for (size_t at = 0; at < overlaps.size(); ++at) {
      if (overlaps[at].empty()) continue;
      local_times_[at] = {local[overlaps[at].front().first].start,
                          local[overlaps[at].back().first].end};
    }
  }

  Samples samples_;
  bool is_local_ = false;
  std::optional<double> zone_shift_;
  // For each undated sample. Days before any other, where it is not known.
  Timeline local_times_;
};

v1::MeasuredController& HostOf(v1::Snapshot& snapshot) {
  for (v1::MeasuredController& controller : *snapshot.mutable_controllers()) {
    if (controller.name() == kHostName) return controller;
  }
  v1::MeasuredController& host = *snapshot.add_controllers();
  host.set_name(std::string(kHostName));
  host.set_is_host(true);
  return host;
}

// A series with the load can be placed by it, and then shows the way for one with only threads.
int PlacingOrder(const v1::MeasuredController& loose) {
  return (AnyHasMeanLoad(loose.samples()) ? 0 : 2) +
         (loose.name().starts_with(kLooseWithTrueEnds) && EachHasEnd(loose.samples()) ? 0 : 1);
}

}  // namespace

void KeepBusiestThreads(v1::Sample& sample) {
  // Only the busiest can be a limit. This many cover a dozen md arrays, or each of ZFS's queues.
  constexpr int kMostThreads = 32;
  auto& threads = *sample.mutable_threads();
  if (threads.size() <= kMostThreads) return;
  std::stable_sort(threads.pointer_begin(), threads.pointer_end(),
                   [](const v1::ThreadLoad* left, const v1::ThreadLoad* right) {
                     return left->busy_fraction() > right->busy_fraction();
                   });
  threads.DeleteSubrange(kMostThreads, threads.size() - kMostThreads);
}

std::string LooseSeriesName(std::string_view source, EndTimes ends) {
  return Concat(ends == EndTimes::kLocal ? kLooseWithLocalEnds : kLooseWithTrueEnds, source);
}

// Merge puts another host's name in front.
bool IsLooseSeries(const v1::MeasuredController& controller) {
  return controller.is_host() && (Contains(controller.name(), kLooseWithTrueEnds) ||
                                  Contains(controller.name(), kLooseWithLocalEnds));
}

void JoinHostProcessor(v1::Snapshot& snapshot) {
  auto& controllers = *snapshot.mutable_controllers();
  std::vector<v1::MeasuredController> loose;
  for (int at = 0; at < controllers.size(); ++at) {
    if (!IsLooseSeries(controllers[at])) continue;
    loose.push_back(std::move(controllers[at]));
    controllers.DeleteSubrange(at--, 1);
  }
  if (loose.empty()) return;
  std::ranges::stable_sort(loose, {}, PlacingOrder);

  v1::MeasuredController& host = HostOf(snapshot);
  const Samples* devices = LongestDeviceSeries(snapshot);
  bool has_figures = !host.samples().empty();
  HostSeries series(has_figures || devices == nullptr ? host.samples() : OnlyTimesOf(*devices));
  for (v1::MeasuredController& each : loose) {
    const std::string& name = each.name();
    const bool is_local = Contains(name, kLooseWithLocalEnds);
    const std::string_view mark = is_local ? kLooseWithLocalEnds : kLooseWithTrueEnds;
    const std::string source = name.substr(name.find(mark) + mark.size());
    if (!name.starts_with(mark)) {
      snapshot.add_warnings(Concat(source, ": left out the processor's load of that other host"));
      continue;
    }
    if (!host.has_core_count() && each.has_core_count()) host.set_core_count(each.core_count());
    if (each.samples().empty()) continue;
    if (series.Add(std::move(*each.mutable_samples()),
                   is_local ? EndTimes::kLocal : EndTimes::kTrue)) {
      has_figures = true;
    } else {
      snapshot.add_warnings(
          Concat(source,
                 ": left out the processor's load, which does not line up with the other inputs; "
                 "start the tools together, with the same interval and count"));
    }
  }
  if (has_figures) *host.mutable_samples() = series.Take();
  if (snapshot.devices().empty() && snapshot.arrays().empty() && snapshot.runs().empty()) {
    snapshot.add_warnings(
        R"(the inputs have only the processor's load; add that of "iostat -xt 5" or "sar -dp")");
  }
}

void JoinHostProcessorFromStart(v1::Snapshot& snapshot) {
  const Samples* devices = LongestDeviceSeries(snapshot);
  if (devices == nullptr || snapshot.controllers_size() != 1) return;
  v1::MeasuredController& host = *snapshot.mutable_controllers(0);
  HostSeries series(OnlyTimesOf(*devices));
  series.AddFromStart(host.samples());
  host.set_name(std::string(kHostName));
  *host.mutable_samples() = series.Take();
}

void AddHostSamples(const Samples& added, const v1::Snapshot& whole, Samples& samples) {
  if (added.empty()) return;
  if (samples.empty()) {
    samples = added;
    return;
  }
  if (EachHasEnd(samples) && EachHasEnd(added)) {
    // Logs that follow each other need no sorting.
    const Timeline later = ByTime(added);
    if (later[0].start >= samples.rbegin()->end_unix_seconds() &&
        std::ranges::is_sorted(later, {}, &Extent::end)) {
      samples.MergeFrom(added);
      return;
    }
    const Samples earlier = samples;
    SeriesJoiner().Add(added, samples);
    for (const Samples* each : {&earlier, &added}) {
      const Samples ordered = InOrder(*each);
      FillInLoad(FindOverlaps(ByTime(samples), ByTime(ordered), 0), ordered, samples);
    }
    return;
  }
  // Undated samples follow each other only if the devices' did.
  const Samples* devices = LongestDeviceSeries(whole);
  const bool follows = devices == nullptr ? !OneHoldsTheOther(samples, added)
                                          : samples.size() + added.size() <= devices->size();
  if (follows) {
    samples.MergeFrom(added);
  } else if (added.size() > samples.size()) {
    samples = added;
  } else if (added.size() == samples.size()) {
    FillInLoad(FindOverlaps(ByCount(samples), ByCount(added), 0), added, samples);
  }
}

}  // namespace stripewise::snapshot
