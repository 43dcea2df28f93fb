#include "collectors/logs/series.h"

#include <algorithm>
#include <initializer_list>
#include <utility>

#include "collectors/text/text.h"
#include "snapshot/host_processor.h"
#include "snapshot/sample_rules.h"

namespace stripewise::collectors {
namespace {

// However many devices there are.
constexpr size_t kFewestIntervals = 4;

}  // namespace

bool Series::AddBySwapping(std::string_view device, v1::Sample& sample) {
  const size_t index = IndexOf(device, sample);
  current_.devices.resize(names_.size());
  Slot& slot = current_.devices[index];
  if (slot.listed) return false;
  slot.sample.Swap(&sample);
  slot.listed = true;
  slot.unmeasured = false;
  return true;
}

void Series::AddUnmeasured(std::string_view device, const v1::Sample& sample) {
  const size_t index = IndexOf(device, sample);
  current_.devices.resize(names_.size());
  current_.devices[index].unmeasured = true;
}

size_t Series::IndexOf(std::string_view device, const v1::Sample& sample) {
  // Devices nearly always come in the same order.
  if (++last_index_ < names_.size() && names_[last_index_] == device) return last_index_;
  const auto found = indexes_.find(absl::string_view(device.data(), device.size()));
  if (found != indexes_.end()) return last_index_ = found->second;
  idle_.push_back(snapshot::IdleLike(sample));
  indexes_.emplace(names_.emplace_back(device), idle_.size() - 1);
  return idle_.size() - 1;
}

void Series::EndInterval(std::optional<double> end_unix_seconds,
                         std::optional<double> duration_seconds) {
  const auto set_times = [&](v1::Sample& sample) {
    end_unix_seconds ? sample.set_end_unix_seconds(*end_unix_seconds)
                     : sample.clear_end_unix_seconds();
    duration_seconds ? sample.set_duration_seconds(*duration_seconds)
                     : sample.clear_duration_seconds();
  };
  set_times(current_.whole);
  if (current_.processor) set_times(*current_.processor);
  for (Slot& slot : current_.devices) set_times(slot.sample);
  const bool outside =
      end_unix_seconds && !period_.Holds(*end_unix_seconds, duration_seconds.value_or(0));
  current_.contrast = NoteContrast();
  if (stretches_.empty()) {
    stretches_.push_back(current_);
  } else if (!outside) {
    const v1::Sample& last = stretches_.back().whole;
    const bool has_room = std::max(last.merged_intervals(), 1U) < intervals_per_stretch_;
    has_room&& current_.contrast <= least_contrast_ ? Append(current_, stretches_.back())
                                                    : stretches_.push_back(current_);
  }
  for (Slot& slot : current_.devices) slot.listed = slot.unmeasured = false;
  current_.processor.reset();
  current_.lost_rows = false;

  const size_t room = std::clamp(kMostSamples / std::max<size_t>(names_.size(), 1),
                                 kFewestIntervals, kMostIntervals);
  while (stretches_.size() > room) MergePairs();
}

// The latency of a few stray requests says little, so the slower side must have had a queue.
double Series::NoteContrast() {
  paces_.resize(current_.devices.size());
  double contrast = 0;
  for (size_t device = 0; device < paces_.size(); ++device) {
    const Slot& slot = current_.devices[device];
    const double wait = slot.listed ? snapshot::Wait(slot.sample) : 0;
    if (wait <= 0) continue;
    const Pace now = {wait,
                      snapshot::IsStuck(slot.sample) || wait * snapshot::Iops(slot.sample) >= 0.5};
    const Pace before = std::exchange(paces_[device], now);
    const auto [faster, slower] = std::ranges::minmax(before, now, {}, &Pace::wait);
    if (faster.wait > 0 && slower.queued) contrast = std::max(contrast, slower.wait / faster.wait);
  }
  return contrast;
}

void Series::MergePairs() {
  // At most an eighth of the boundaries stay for their contrast.
  std::vector<double> contrasts;
  contrasts.reserve(stretches_.size());
  for (const Stretch& stretch : stretches_) contrasts.push_back(stretch.contrast);
  const auto last_kept = contrasts.begin() + std::ssize(contrasts) / 8;
  std::ranges::nth_element(contrasts, last_kept, std::greater());
  least_contrast_ = std::max(least_contrast_, *last_kept);

  // A first interval from outside the period is dropped later, so nothing may join it.
  const v1::Sample& first = stretches_[0].whole;
  const bool starts_outside = first.has_end_unix_seconds() &&
                              !period_.Holds(first.end_unix_seconds(), first.duration_seconds());
  std::vector<Stretch> merged;
  for (size_t at = 0; at < stretches_.size(); ++at) {
    merged.push_back(std::move(stretches_[at]));
    if (at + 1 == stretches_.size() || (at == 0 && starts_outside)) continue;
    if (stretches_[at + 1].contrast <= least_contrast_) Append(stretches_[++at], merged.back());
  }
  stretches_ = std::move(merged);
  intervals_per_stretch_ *= 2;
}

const v1::Sample* Series::SampleOf(const Stretch& stretch, size_t device, v1::Sample& idle) const {
  if (device < stretch.devices.size()) {
    const Slot& slot = stretch.devices[device];
    if (slot.listed) return &slot.sample;
    if (slot.unmeasured) return nullptr;
  }
  if (absence_ == Absence::kUnmeasured || stretch.lost_rows) return nullptr;
  idle = idle_[device];
  idle.MergeFrom(stretch.whole);
  return &idle;
}

void Series::Append(const Stretch& later, Stretch& earlier) const {
  earlier.devices.resize(names_.size());
  v1::Sample idle;
  for (size_t device = 0; device < names_.size(); ++device) {
    Slot& slot = earlier.devices[device];
    if (!slot.listed && SampleOf(earlier, device, idle) != nullptr)
      slot = {.sample = idle, .listed = true};
    const v1::Sample* next = SampleOf(later, device, idle);
    if (next == nullptr) continue;
    if (slot.listed) {
      snapshot::Append(*next, slot.sample);
    } else {
      slot = {.sample = *next, .listed = true};
    }
  }
  if (later.processor && earlier.processor) {
    snapshot::Append(*later.processor, *earlier.processor);
    snapshot::KeepBusiestThreads(*earlier.processor);
  } else if (later.processor) {
    earlier.processor = later.processor;
  }
  snapshot::Append(later.whole, earlier.whole);
}

void Series::AddHost(v1::Snapshot& snapshot) const {
  if (std::ranges::none_of(stretches_,
                           [](const Stretch& each) { return each.processor.has_value(); }))
    return;
  v1::MeasuredController& host = *snapshot.add_controllers();
  host.set_name(std::string(snapshot::kHostName));
  host.set_is_host(true);
  for (const Stretch& stretch : stretches_) {
    // Undated samples line up by position, so an interval without figures keeps its place.
    const bool has_devices = std::ranges::any_of(stretch.devices, &Slot::listed) ||
                             (absence_ == Absence::kIdle && !stretch.lost_rows);
    const bool keeps_place =
        names_.empty() || (has_devices && !stretch.whole.has_end_unix_seconds());
    if (!stretch.processor && !keeps_place) continue;
    v1::Sample& sample = *host.add_samples() = stretch.processor.value_or(v1::Sample());
    sample.MergeFrom(stretch.whole);
    sample.clear_peak_iops();
    if (sample.end_unix_seconds() < 0) sample.clear_end_unix_seconds();
    if (sample.core_busy_fractions().empty()) continue;
    sample.clear_busy_fraction();
    host.set_core_count(sample.core_busy_fractions_size());
  }
}

v1::Snapshot Series::ToSnapshot(const Source& source) const {
  v1::Sample idle;
  v1::Snapshot snapshot;
  for (size_t index = 0; index < names_.size(); ++index) {
    v1::Device device;
    device.set_name(names_[index]);
    for (const Stretch& stretch : stretches_) {
      if (const v1::Sample* sample = SampleOf(stretch, index, idle))
        *device.add_samples() = snapshot::WithoutUnmeasured(*sample);
    }
    if (!device.samples().empty()) *snapshot.add_devices() = std::move(device);
  }
  AddHost(snapshot);
  if (intervals_per_stretch_ > 1) {
    snapshot.add_warnings(
        source.At(0, Concat("a long log, so each sample stands for up to ", intervals_per_stretch_,
                            " intervals; totals and peak rates are kept")));
  }
  return snapshot;
}

}  // namespace stripewise::collectors
