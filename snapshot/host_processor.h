// Makes one series of what several tools say of the host's processor, in step with the devices.

#ifndef STRIPEWISE_SNAPSHOT_HOST_PROCESSOR_H_
#define STRIPEWISE_SNAPSHOT_HOST_PROCESSOR_H_

#include <cstdint>
#include <string>
#include <string_view>

#include "snapshot/sample_series.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::snapshot {

// The name of the host's own controller.
inline constexpr std::string_view kHostName = "host";

// Keeps the busiest of a sample's threads, so that a long log stays small.
void KeepBusiestThreads(v1::Sample& sample);

// What end_unix_seconds holds in a series that has yet to be lined up.
enum class EndTimes : std::uint8_t {
  // Dates, or nothing.
  kTrue,
  // The time of day in an unknown zone, plus whole days.
  kLocal,
};

// A series that came without devices cannot be lined up until every input is read. Meanwhile it
// is a controller of this name, which Merge keeps apart and JoinHostProcessor removes.
std::string LooseSeriesName(std::string_view source, EndTimes ends);
bool IsLooseSeries(const v1::MeasuredController& controller);

// Folds each loose series into the controller "host". One that fits nowhere costs a warning.
void JoinHostProcessor(v1::Snapshot& snapshot);

// The same for a snapshot's only controller, whose first interval is known to be the devices' own.
void JoinHostProcessorFromStart(v1::Snapshot& snapshot);

// Adds samples that came with devices to the host's, once `whole` has taken those devices. An
// interval that both have counts once, with the cores and threads of either.
void AddHostSamples(const Samples& added, const v1::Snapshot& whole, Samples& samples);

}  // namespace stripewise::snapshot

#endif  // STRIPEWISE_SNAPSHOT_HOST_PROCESSOR_H_
