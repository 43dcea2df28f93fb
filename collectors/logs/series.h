// Gathers a log's intervals into samples for each device, in bounded memory.

#ifndef STRIPEWISE_COLLECTORS_LOGS_SERIES_H_
#define STRIPEWISE_COLLECTORS_LOGS_SERIES_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "collectors/text/source.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::collectors {

// Each interval stays a sample until there are more than kMostIntervals, or more than kMostSamples
// over all devices. Past that, neighbouring intervals merge in pairs, for all devices alike, so
// that requests, bytes and times keep their totals. The sharpest changes in latency stay between
// samples, so that a short stall keeps its start and its end.
class Series {
 public:
  static constexpr size_t kMostIntervals = 4096;
  static constexpr size_t kMostSamples = 32768;

  // What it means when an interval does not list a device.
  enum class Absence : uint8_t {
    // As under "iostat -z". The device gets zeros, so that its means are not inflated.
    kIdle,
    kUnmeasured,
  };

  // Of the intervals outside `period` only the first is kept, to show which devices there are.
  explicit Series(Absence absence, const snapshot::Period& period = {})
      : absence_(absence), period_(period) {}

  // Adds to the interval under way, ignoring the sample's own times. False if that interval
  // already has the device.
  bool Add(std::string_view device, v1::Sample sample) { return AddBySwapping(device, sample); }
  // The same without a copy. What is left in `sample` means nothing.
  bool AddBySwapping(std::string_view device, v1::Sample& sample);
  // The device gets no sample for the interval under way, whatever absence means.
  void AddUnmeasured(std::string_view device, const v1::Sample& sample);
  // Some of the interval's rows were lost, so that a device which it lacks may not have been idle.
  void NoteLostRows() { current_.lost_rows = true; }
  // The host's load in the interval under way, as processor_load.h makes it.
  void AddProcessor(v1::Sample load) { current_.processor = std::move(load); }
  void EndInterval(std::optional<double> end_unix_seconds, std::optional<double> duration_seconds);

  size_t device_count() const { return names_.size(); }
  bool has_intervals() const { return !stretches_.empty(); }

  // The devices, in the order first seen, and the controller "host", with a warning if intervals
  // were merged. An interval that was not ended is left out.
  v1::Snapshot ToSnapshot(const Source& source) const;

 private:
  // One device over one or more intervals.
  struct Slot {
    v1::Sample sample{};
    bool listed = false;
    bool unmeasured = false;
  };

  // All devices over one or more intervals.
  struct Stretch {
    // Holds only the times and the count.
    v1::Sample whole;
    std::vector<Slot> devices;
    std::optional<v1::Sample> processor;
    // By what factor a device's latency changed at its start.
    double contrast = 0;
    bool lost_rows = false;
  };

  // A device's latest interval with any request.
  struct Pace {
    double wait = 0;
    bool queued = false;
  };

  double NoteContrast();

  void Append(const Stretch& later, Stretch& earlier) const;
  // Null if it was not measured. An idle device's sample is made in `idle`.
  const v1::Sample* SampleOf(const Stretch& stretch, size_t device, v1::Sample& idle) const;
  size_t IndexOf(std::string_view device, const v1::Sample& sample);
  void MergePairs();
  void AddHost(v1::Snapshot& snapshot) const;

  Absence absence_;
  snapshot::Period period_;
  std::vector<Pace> paces_;
  // A change must be sharper than this to keep two intervals apart.
  double least_contrast_ = 10;
  std::vector<std::string> names_;
  absl::flat_hash_map<std::string, size_t> indexes_;
  // Zeros for what each device's source measures.
  std::vector<v1::Sample> idle_;
  size_t last_index_ = 0;
  Stretch current_;
  std::vector<Stretch> stretches_;
  uint32_t intervals_per_stretch_ = 1;
};

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_LOGS_SERIES_H_
