// How each figure of a Sample combines. Reducing a long log, thinning the history and taking a mean
// all go by this one table, and a test fails when a field is not in it.

#ifndef STRIPEWISE_SNAPSHOT_SAMPLE_RULES_H_
#define STRIPEWISE_SNAPSHOT_SAMPLE_RULES_H_

#include <cstdint>
#include <optional>
#include <span>

#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::snapshot {

enum class Aggregate : std::uint8_t {
  kEnd,       // The later one.
  kLength,    // The sum.
  kCount,     // The intervals that the sample stands for.
  kPeakRate,  // The highest rate of requests in any one interval.
  kRate,      // The mean over time. Devices' rates add up.
  kLevel,     // The mean over time, of one device.
  kPerRead,   // The mean over the reads.
  kPerWrite,
  kPerRequest,
  kPerDiscard,
  kPerFlush,
};

struct SampleRule {
  int field;
  Aggregate aggregate;
  // True of a field without presence.
  bool (*has)(const v1::Sample&);
  double (*get)(const v1::Sample&);
  void (*set)(v1::Sample&, double);
  void (*clear)(v1::Sample&);
};

std::span<const SampleRule> SampleRules();

inline double Iops(const v1::Sample& sample) {
  return sample.reads_per_second() + sample.writes_per_second();
}

// Reads, writes, discards and flushes.
double Completions(const v1::Sample& sample);

// Of the reads and writes together. Absent when they were not timed.
std::optional<double> MeanLatency(const v1::Sample& sample);

// Whether requests were at the device throughout, and none completed.
bool IsStuck(const v1::Sample& sample);

// What a request waited: the mean latency, or for a stuck device the whole interval. Otherwise 0.
double Wait(const v1::Sample& sample);

// Makes `earlier` stand for the intervals of both, keeping their totals and their peak. A figure
// that one of them lacks is left out, unless that one has no weight in it.
void Append(const v1::Sample& later, v1::Sample& earlier);

// Adds to `sample` another stream of requests to the same device, which ran for this share of its
// time. Rates and queues add, latencies are weighed by their requests, and busy times add up to at
// most all the time. A figure that one of them lacks is left out, unless that one was idle.
void AddStream(const v1::Sample& other, double share, v1::Sample& sample);

// Each rate over all the time, and each other mean over the samples that have it. A sample of
// unknown length counts as a second.
v1::Sample MeanOf(const google::protobuf::RepeatedPtrField<v1::Sample>& samples);

// The part of a sum over several devices that one of them has.
v1::Sample ShareOf(v1::Sample sample, double share);

// Zeros for the rates and levels that `sample` has.
v1::Sample IdleLike(const v1::Sample& sample);

// In the kernel's counters, zero time can mean "not timed". This leaves out such times, the latency
// of no requests, and a date from a clock that was never set.
v1::Sample WithoutUnmeasured(v1::Sample sample);

}  // namespace stripewise::snapshot

#endif  // STRIPEWISE_SNAPSHOT_SAMPLE_RULES_H_
