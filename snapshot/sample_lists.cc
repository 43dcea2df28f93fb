#include "snapshot/sample_lists.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <string>

#include "snapshot/histogram.h"

namespace stripewise::snapshot {
namespace {

void BlendCores(const v1::Sample& later, double share, v1::Sample& earlier) {
  auto& cores = *earlier.mutable_core_busy_fractions();
  // Time in which the processor was not measured says nothing of it.
  if (!HasBusyTime(later)) return;
  if (share >= 1 || !HasBusyTime(earlier)) {
    cores = later.core_busy_fractions();
  } else if (cores.size() == later.core_busy_fractions_size()) {
    for (int i = 0; i < cores.size(); ++i)
      cores[i] = std::lerp(cores[i], later.core_busy_fractions(i), share);
  } else {
    cores.Clear();
  }
}

}  // namespace

void BlendLists(const v1::Sample& later, double share, v1::Sample& earlier) {
  BlendCores(later, share, earlier);
  MixBars(later, share, 1 - share, earlier);
  if (earlier.threads().empty() && later.threads().empty()) return;
  std::map<std::string, double> threads;
  for (const v1::ThreadLoad& thread : earlier.threads())
    threads[thread.name()] += (1 - share) * thread.busy_fraction();
  for (const v1::ThreadLoad& thread : later.threads())
    threads[thread.name()] += share * thread.busy_fraction();
  earlier.clear_threads();
  for (const auto& [name, busy] : threads) {
    v1::ThreadLoad& thread = *earlier.add_threads();
    thread.set_name(name);
    thread.set_busy_fraction(std::min(busy, 1.0));
  }
}

void SetMeanLists(const google::protobuf::RepeatedPtrField<v1::Sample>& samples, v1::Sample& mean) {
  v1::Sample lists;
  v1::Sample processor;
  double time = 0;
  double measured_time = 0;
  double busy_time = 0;
  bool has_cores = false;
  for (const v1::Sample& sample : samples) {
    const double seconds = sample.duration_seconds() > 0 ? sample.duration_seconds() : 1;
    time += seconds;
    BlendLists(sample, seconds / time, lists);
    if (!HasBusyTime(sample)) continue;
    measured_time += seconds;
    busy_time += seconds * MeanCoreBusy(sample);
    has_cores = has_cores || !sample.core_busy_fractions().empty();
    BlendCores(sample, seconds / measured_time, processor);
    processor.set_busy_fraction(std::min(busy_time / measured_time, 1.0));
  }
  mean.mutable_threads()->Swap(lists.mutable_threads());
  mean.mutable_latency_buckets()->Swap(lists.mutable_latency_buckets());
  *mean.mutable_core_busy_fractions() = processor.core_busy_fractions();
  if (has_cores && mean.core_busy_fractions().empty())
    mean.set_busy_fraction(processor.busy_fraction());
}

void MixBars(const v1::Sample& other, double other_factor, double factor, v1::Sample& sample) {
  if (sample.latency_buckets().empty() && other.latency_buckets().empty()) return;
  Histogram sum;
  sum.Add(sample.latency_buckets(), factor);
  sum.Add(other.latency_buckets(), other_factor);
  *sample.mutable_latency_buckets() = sum.ToBuckets();
}

bool HasBusyTime(const v1::Sample& sample) {
  return sample.has_busy_fraction() || !sample.core_busy_fractions().empty();
}

double MeanCoreBusy(const v1::Sample& sample) {
  const auto& cores = sample.core_busy_fractions();
  return cores.empty() ? sample.busy_fraction()
                       : std::reduce(cores.begin(), cores.end()) / cores.size();
}

}  // namespace stripewise::snapshot
