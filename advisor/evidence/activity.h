// Sums of samples, and what they say about the queue at a device.

#ifndef STRIPEWISE_ADVISOR_EVIDENCE_ACTIVITY_H_
#define STRIPEWISE_ADVISOR_EVIDENCE_ACTIVITY_H_

#include <optional>
#include <utility>
#include <vector>

#include "snapshot/sample_rules.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::evidence {

// No disk positions itself faster than this, however it reorders, nor streams faster than this.
inline constexpr double kFastestDiskService = 1.5e-3;
inline constexpr double kFastestDiskBytesPerSecond = 300e6;

// A device serving I/Os at one queue length.
struct ServicePoint {
  double queue = 1;    // I/Os at the device while it is busy.
  double service = 0;  // Busy time for each I/O.
  double weight = 1;   // About how many I/Os were seen.
  double busy = 1;     // The share of the time.

  // The steady queue from which a disk would gain as much by reordering.
  double Choices() const;
};

using snapshot::Iops;
using snapshot::MeanLatency;

double Duration(const v1::Sample& sample);
std::optional<double> MeanBytes(const v1::Sample& sample);

// Whether the sample shows a load, rather than the trickle that an idle system makes.
bool IsLoaded(const v1::Sample& sample);

// Whether several samples do. One burst, such as a journal commit, is not a load.
bool WasLoaded(const v1::Device* device);

// One sample for all of the device's intervals. Its latency_seconds is that of reads and writes
// together.
v1::Sample MeanSample(const v1::Device& device);

// The value that this share of them lie below. Zero for none.
double Quantile(std::vector<double> values, double share);
// The lower of the middle two, where there are two.
inline double Median(std::vector<double> values) { return Quantile(std::move(values), 0.5); }

// Absent when the device was not timed.
std::optional<ServicePoint> ServicePointOf(const v1::Sample& sample);

}  // namespace stripewise::evidence

#endif  // STRIPEWISE_ADVISOR_EVIDENCE_ACTIVITY_H_
