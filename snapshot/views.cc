#include "snapshot/views.h"

#include <algorithm>
#include <set>
#include <utility>
#include <vector>

#include "snapshot/entries.h"
#include "snapshot/sample_rules.h"

namespace stripewise::snapshot {
namespace {

// As in MeanOf, a sample of unknown length counts as a second.
double LengthOf(const v1::Sample& sample) {
  return sample.duration_seconds() > 0 ? sample.duration_seconds() : 1;
}

double StartOf(const v1::Sample& sample) { return sample.end_unix_seconds() - LengthOf(sample); }

double MeanLength(const Samples& samples) {
  double sum = 0;
  for (const v1::Sample& sample : samples) sum += LengthOf(sample);
  return sum / samples.size();
}

// The index of each sample of `grid` that shares time with this one, and how many seconds.
std::vector<std::pair<int, double>> OverlapsWith(const v1::Sample& sample, const Samples& grid) {
  std::vector<std::pair<int, double>> overlaps;
  auto each = std::partition_point(grid.begin(), grid.end(), [&](const v1::Sample& other) {
    return other.end_unix_seconds() <= StartOf(sample);
  });
  for (; each != grid.end() && StartOf(*each) < sample.end_unix_seconds(); ++each) {
    const double seconds = std::min(each->end_unix_seconds(), sample.end_unix_seconds()) -
                           std::max(StartOf(*each), StartOf(sample));
    // Less than a millisecond is the rounding of dates.
    if (seconds > std::min(1e-3, LengthOf(sample) / 2))
      overlaps.emplace_back(static_cast<int>(each - grid.begin()), seconds);
  }
  return overlaps;
}

// `pieces` are the parts of the other stream that fall in the sample's time.
void AddPieces(const Samples& pieces, v1::Sample& sample) {
  if (pieces.empty()) return;
  v1::Sample mean = MeanOf(pieces);
  double seconds = 0;
  for (const v1::Sample& piece : pieces) {
    seconds += piece.duration_seconds();
    if (piece.has_peak_iops()) mean.set_peak_iops(std::max(mean.peak_iops(), piece.peak_iops()));
  }
  // Two controllers are not polled at the same moment, so most of one interval stands for all of
  // it. A longer gap is a time in which the other did not serve.
  const double share = std::min(seconds / LengthOf(sample), 1.0);
  const bool is_skew = share >= 0.5 && sample.merged_intervals() <= 1;
  AddStream(pieces.size() == 1 ? pieces[0] : mean, is_skew ? 1 : share, sample);
}

}  // namespace

const v1::MeasuredController* Viewer(const v1::Snapshot& snapshot) {
  if (snapshot.controllers().empty()) return nullptr;
  std::set<std::string> listed;
  std::set<std::string> measured;
  for (const v1::CounterSeries& series : snapshot.counters()) {
    if (series.of_controller()) measured.insert(series.name());
  }
  for (const v1::MeasuredController& controller : snapshot.controllers()) {
    if (controller.is_host() && controller.partner().empty()) {
      measured.erase(controller.name());
      continue;
    }
    listed.insert(controller.name());
    if (!controller.samples().empty()) measured.insert(controller.name());
  }
  const std::set<std::string>& names = measured.empty() ? listed : measured;
  if (names.size() != 1) return nullptr;
  for (const v1::MeasuredController& controller : snapshot.controllers()) {
    if (names.contains(controller.name()) && !controller.partner().empty() &&
        controller.partner() != controller.name())
      return &controller;
  }
  return nullptr;
}

void NameReporters(v1::Snapshot& snapshot) {
  const v1::MeasuredController* viewer = Viewer(snapshot);
  if (viewer == nullptr) return;
  for (v1::CounterSeries& series : *snapshot.mutable_counters()) {
    if (!series.of_controller() && series.reporter().empty()) series.set_reporter(viewer->name());
  }
}

Samples SumOfSeries(Samples left, Samples right) {
  if (left.empty()) return right;
  if (right.empty()) return left;
  if (!AllTimed(left) || !AllTimed(right)) {
    if (left.size() < right.size()) left.Swap(&right);
    for (int i = 0; i < right.size(); ++i) AddStream(right[i], 1, left[i]);
    return left;
  }
  if (MeanLength(left) < MeanLength(right)) left.Swap(&right);
  SortByEnd(left);
  std::vector<Samples> pieces(left.size());
  Samples alone;
  for (v1::Sample& sample : right) {
    const std::vector<std::pair<int, double>> overlaps = OverlapsWith(sample, left);
    double shared = 0;
    for (const auto& [index, seconds] : overlaps) shared += seconds;
    if (shared < LengthOf(sample) / 2) {
      alone.Add(std::move(sample));
      continue;
    }
    for (const auto& [index, seconds] : overlaps)
      (*pieces[index].Add() = sample).set_duration_seconds(seconds);
  }
  for (int i = 0; i < left.size(); ++i) AddPieces(pieces[i], left[i]);
  left.MergeFrom(alone);
  SortByEnd(left);
  return left;
}

bool Views::Take(v1::Snapshot& snapshot) {
  const v1::MeasuredController* viewer = Viewer(snapshot);
  if (viewer == nullptr) return true;
  NameReporters(snapshot);
  bool all_new = true;
  for (v1::Device& device : *snapshot.mutable_devices()) {
    all_new = Add(device.name(), viewer->name(), device.samples()) && all_new;
    device.clear_samples();
  }
  return all_new;
}

bool Views::Add(const std::string& device, const std::string& reporter, const Samples& samples) {
  if (samples.empty()) return true;
  View& view = devices_[device][reporter];
  const int expected = view.samples.size() + samples.size();
  if (!view.samples.empty() && !AllTimed(samples) && OneHoldsTheOther(view.samples, samples)) {
    if (samples.size() > view.samples.size()) view.samples = samples;
  } else {
    view.joiner.Add(samples, view.samples);
  }
  return view.samples.size() == expected;
}

void Views::AddTo(v1::Snapshot& snapshot) {
  DeviceIndex devices(snapshot.mutable_devices());
  for (auto& [name, views] : devices_) {
    Samples sum;
    for (auto& [reporter, view] : views) sum = SumOfSeries(std::move(sum), std::move(view.samples));
    Samples& known = *devices.FindOrAdd(name).mutable_samples();
    if (known.empty()) {
      known = std::move(sum);
    } else if (!SeriesJoiner().Add(sum, known)) {
      WarnOnce(
          "one controller's samples overlap those of another input; kept one for each interval",
          snapshot);
    }
  }
  devices_.clear();
}

}  // namespace stripewise::snapshot
