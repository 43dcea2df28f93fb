#include "snapshot/sample_lists.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <string>

namespace stripewise::snapshot {
namespace {

void BlendCores(const v1::Sample& later, double share, v1::Sample& earlier) {
  auto& cores = *earlier.mutable_core_busy_fractions();
  if (share >= 1) {
    cores = later.core_busy_fractions();
  } else if (cores.size() == later.core_busy_fractions_size()) {
    for (int i = 0; i < cores.size(); ++i)
      cores[i] = std::lerp(cores[i], later.core_busy_fractions(i), share);
  } else {
    if (!earlier.has_busy_fraction() &&
        (later.has_busy_fraction() || !later.core_busy_fractions().empty()) && !cores.empty())
      earlier.set_busy_fraction(std::lerp(MeanCoreBusy(earlier), MeanCoreBusy(later), share));
    cores.Clear();
  }
}

template <class Entries, class Key, class Value>
auto Blended(const Entries& later, double share, const Entries& earlier, Key key, Value value) {
  std::map<std::decay_t<std::invoke_result_t<Key, typename Entries::value_type>>, double> blended;
  for (const auto& entry : earlier) blended[(entry.*key)()] += (1 - share) * (entry.*value)();
  for (const auto& entry : later) blended[(entry.*key)()] += share * (entry.*value)();
  return blended;
}

}  // namespace

void BlendLists(const v1::Sample& later, double share, v1::Sample& earlier) {
  BlendCores(later, share, earlier);
  const auto threads = Blended(later.threads(), share, earlier.threads(), &v1::ThreadLoad::name,
                               &v1::ThreadLoad::busy_fraction);
  earlier.clear_threads();
  for (const auto& [name, busy] : threads) {
    v1::ThreadLoad& thread = *earlier.add_threads();
    thread.set_name(name);
    thread.set_busy_fraction(std::min(busy, 1.0));
  }
  const auto bars = Blended(later.latency_buckets(), share, earlier.latency_buckets(),
                            &v1::LatencyBucket::upper_seconds, &v1::LatencyBucket::per_second);
  earlier.clear_latency_buckets();
  for (const auto& [upper, rate] : bars) {
    v1::LatencyBucket& bucket = *earlier.add_latency_buckets();
    bucket.set_upper_seconds(upper);
    bucket.set_per_second(rate);
  }
}

double MeanCoreBusy(const v1::Sample& sample) {
  const auto& cores = sample.core_busy_fractions();
  return cores.empty() ? sample.busy_fraction()
                       : std::reduce(cores.begin(), cores.end()) / cores.size();
}

}  // namespace stripewise::snapshot
