#include "snapshot/sample_rules.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "snapshot/sample_lists.h"

namespace stripewise::snapshot {
namespace {

using v1::Sample;

#define ACCESSORS(name)                                                 \
  [](const Sample& sample) -> double { return sample.name(); },         \
      [](Sample& sample, double value) {                                \
        sample.set_##name(static_cast<decltype(sample.name())>(value)); \
      },                                                                \
      [](Sample& sample) { sample.clear_##name(); }
#define ALWAYS(name) [](const Sample&) { return true; }, ACCESSORS(name)
#define OPTIONAL(name) [](const Sample& sample) { return sample.has_##name(); }, ACCESSORS(name)

constexpr auto kSampleRules = std::to_array<SampleRule>({
    {Sample::kEndUnixSecondsFieldNumber, Aggregate::kEnd, OPTIONAL(end_unix_seconds)},
    {Sample::kDurationSecondsFieldNumber, Aggregate::kLength, OPTIONAL(duration_seconds)},
    {Sample::kReadsPerSecondFieldNumber, Aggregate::kRate, ALWAYS(reads_per_second)},
    {Sample::kWritesPerSecondFieldNumber, Aggregate::kRate, ALWAYS(writes_per_second)},
    {Sample::kReadBytesPerSecondFieldNumber, Aggregate::kRate, OPTIONAL(read_bytes_per_second)},
    {Sample::kWriteBytesPerSecondFieldNumber, Aggregate::kRate, OPTIONAL(write_bytes_per_second)},
    {Sample::kReadLatencySecondsFieldNumber, Aggregate::kPerRead, OPTIONAL(read_latency_seconds)},
    {Sample::kWriteLatencySecondsFieldNumber, Aggregate::kPerWrite,
     OPTIONAL(write_latency_seconds)},
    {Sample::kLatencySecondsFieldNumber, Aggregate::kPerRequest, OPTIONAL(latency_seconds)},
    {Sample::kBusyFractionFieldNumber, Aggregate::kLevel, OPTIONAL(busy_fraction)},
    {Sample::kMeanOutstandingFieldNumber, Aggregate::kLevel, OPTIONAL(mean_outstanding)},
    {Sample::kMergedIntervalsFieldNumber, Aggregate::kCount, ALWAYS(merged_intervals)},
    {Sample::kPeakIopsFieldNumber, Aggregate::kPeakRate, OPTIONAL(peak_iops)},
    {Sample::kDiscardsPerSecondFieldNumber, Aggregate::kRate, OPTIONAL(discards_per_second)},
    {Sample::kDiscardLatencySecondsFieldNumber, Aggregate::kPerDiscard,
     OPTIONAL(discard_latency_seconds)},
    {Sample::kFlushesPerSecondFieldNumber, Aggregate::kRate, OPTIONAL(flushes_per_second)},
    {Sample::kFlushLatencySecondsFieldNumber, Aggregate::kPerFlush,
     OPTIONAL(flush_latency_seconds)},
    {Sample::kMergesPerSecondFieldNumber, Aggregate::kRate, OPTIONAL(merges_per_second)},
    {Sample::kMeanSeekBytesFieldNumber, Aggregate::kPerRequest, OPTIONAL(mean_seek_bytes)},
    {Sample::kProgramBusyFractionFieldNumber, Aggregate::kLevel, OPTIONAL(program_busy_fraction)},
    {Sample::kDirtyFractionFieldNumber, Aggregate::kLevel, OPTIONAL(dirty_fraction)},
    {Sample::kReadHitsPerSecondFieldNumber, Aggregate::kRate, OPTIONAL(read_hits_per_second)},
    {Sample::kReadMissesPerSecondFieldNumber, Aggregate::kRate, OPTIONAL(read_misses_per_second)},
    {Sample::kWriteHitsPerSecondFieldNumber, Aggregate::kRate, OPTIONAL(write_hits_per_second)},
    {Sample::kWriteMissesPerSecondFieldNumber, Aggregate::kRate, OPTIONAL(write_misses_per_second)},
    {Sample::kForcedFlushesPerSecondFieldNumber, Aggregate::kRate,
     OPTIONAL(forced_flushes_per_second)},
    {Sample::kFullDestagesPerSecondFieldNumber, Aggregate::kRate,
     OPTIONAL(full_destages_per_second)},
    {Sample::kPartialDestagesPerSecondFieldNumber, Aggregate::kRate,
     OPTIONAL(partial_destages_per_second)},
    {Sample::kMirroredBytesPerSecondFieldNumber, Aggregate::kRate,
     OPTIONAL(mirrored_bytes_per_second)},
    {Sample::kCommitsPerSecondFieldNumber, Aggregate::kRate, OPTIONAL(commits_per_second)},
    {Sample::kSyncWritesPerSecondFieldNumber, Aggregate::kRate, OPTIONAL(sync_writes_per_second)},

});

#undef ACCESSORS
#undef ALWAYS
#undef OPTIONAL

// Where the rule is a constant, its accessors are inlined.
template <class Visit>
void ForEachRule(const Visit& visit) {
  [&]<size_t... kPlaces>(std::index_sequence<kPlaces...>) {
    (visit.template operator()<kPlaces>(), ...);
  }(std::make_index_sequence<kSampleRules.size()>());
}

// What one sample counts for in each kind of mean.
struct Weights {
  Weights(const Sample& sample, double seconds)
      : time(seconds),
        reads(sample.reads_per_second() * seconds),
        writes(sample.writes_per_second() * seconds),
        requests(Iops(sample) * seconds),
        discards(sample.discards_per_second() * seconds),
        flushes(sample.flushes_per_second() * seconds) {}

  // Zero for a figure that is no mean.
  [[gnu::always_inline]] double Of(const SampleRule& rule) const {
    switch (rule.aggregate) {
      case Aggregate::kRate:
      case Aggregate::kLevel:
        return time;
      case Aggregate::kPerRead:
        return reads;
      case Aggregate::kPerWrite:
        return writes;
      case Aggregate::kPerRequest:
        return requests;
      case Aggregate::kPerDiscard:
        return discards;
      case Aggregate::kPerFlush:
        return flushes;
      default:
        return 0;
    }
  }

  double time;
  double reads;
  double writes;
  double requests;
  double discards;
  double flushes;
};

double Intervals(const Sample& sample) { return std::max(sample.merged_intervals(), 1U); }

double PeakIops(const Sample& sample) { return std::max(sample.peak_iops(), Iops(sample)); }

[[gnu::always_inline]] inline void Copy(const SampleRule& rule, const Sample& from, Sample& to) {
  rule.has(from) ? rule.set(to, rule.get(from)) : rule.clear(to);
}

[[gnu::always_inline]] inline void AppendMean(const SampleRule& rule, const Sample& later,
                                              double later_weight, double earlier_weight,
                                              Sample& earlier) {
  if (later_weight == 0) return;
  if (earlier_weight == 0) return Copy(rule, later, earlier);
  if (!rule.has(earlier) || !rule.has(later)) return rule.clear(earlier);
  rule.set(earlier, (rule.get(earlier) * earlier_weight + rule.get(later) * later_weight) /
                        (earlier_weight + later_weight));
}

}  // namespace

std::span<const SampleRule> SampleRules() { return kSampleRules; }

double Completions(const Sample& sample) {
  return Iops(sample) + sample.discards_per_second() + sample.flushes_per_second();
}

std::optional<double> MeanLatency(const v1::Sample& sample) {
  const double reads = sample.has_read_latency_seconds() ? sample.reads_per_second() : 0;
  const double writes = sample.has_write_latency_seconds() ? sample.writes_per_second() : 0;
  const double mean =
      reads + writes > 0
          ? (sample.read_latency_seconds() * reads + sample.write_latency_seconds() * writes) /
                (reads + writes)
          : sample.latency_seconds();
  return mean > 0 ? std::optional(mean) : std::nullopt;
}

// Recent kernels add to the queue's counter only as requests complete, so busy time counts too.
bool IsStuck(const Sample& sample) {
  constexpr double kThroughout = 0.9;
  return Completions(sample) == 0 &&
         std::max(sample.busy_fraction(), sample.mean_outstanding()) >= kThroughout;
}

double Wait(const Sample& sample) {
  if (!IsStuck(sample)) return MeanLatency(sample).value_or(0);
  return sample.has_duration_seconds() ? sample.duration_seconds() : 1;
}

void Append(const Sample& later, Sample& earlier) {
  const double first_count = Intervals(earlier);
  const double second_count = Intervals(later);
  // Intervals of unknown length are taken to be as long as their neighbours.
  double interval = 1;
  if (earlier.has_duration_seconds()) interval = earlier.duration_seconds() / first_count;
  if (later.has_duration_seconds()) interval = later.duration_seconds() / second_count;
  const Weights first(earlier, earlier.has_duration_seconds() ? earlier.duration_seconds()
                                                              : interval * first_count);
  const Weights second(
      later, later.has_duration_seconds() ? later.duration_seconds() : interval * second_count);
  const double peak = std::max(PeakIops(earlier), PeakIops(later));
  const double share = second.time / (first.time + second.time);
  // Cores that do not match leave their mean.
  const bool only_mean = HasBusyTime(earlier) && HasBusyTime(later) &&
                         earlier.core_busy_fractions_size() != later.core_busy_fractions_size();
  const double busy = std::lerp(MeanCoreBusy(earlier), MeanCoreBusy(later), share);
  BlendLists(later, share, earlier);

  ForEachRule([&]<size_t kPlace>() {
    static constexpr SampleRule kRule = kSampleRules[kPlace];
    switch (kRule.aggregate) {
      case Aggregate::kEnd:
        Copy(kRule, later, earlier);
        break;
      case Aggregate::kLength:
        if (kRule.has(earlier) || kRule.has(later)) kRule.set(earlier, first.time + second.time);
        break;
      case Aggregate::kCount:
        kRule.set(earlier, first_count + second_count);
        break;
      case Aggregate::kPeakRate:
        kRule.set(earlier, peak);
        break;
      default:
        AppendMean(kRule, later, second.Of(kRule), first.Of(kRule), earlier);
    }
  });
  if (only_mean) earlier.set_busy_fraction(busy);
}

void AddStream(const Sample& other, double share, Sample& sample) {
  const Sample own = sample;
  const Weights first(own, 1);
  const Weights second(other, share);
  for (const SampleRule& rule : kSampleRules) {
    if (rule.aggregate < Aggregate::kRate) continue;
    if (rule.aggregate > Aggregate::kLevel) {
      AppendMean(rule, other, second.Of(rule), first.Of(rule), sample);
    } else if ((!rule.has(own) && (Completions(own) > 0 || !rule.has(other))) ||
               (!rule.has(other) && Completions(other) > 0)) {
      rule.clear(sample);
    } else {
      rule.set(sample, rule.get(own) + share * rule.get(other));
    }
  }
  if (sample.busy_fraction() > 1) sample.set_busy_fraction(1);
  if (sample.program_busy_fraction() > 1) sample.set_program_busy_fraction(1);
  // Each controller has its own cache, and the fuller one holds writes up first.
  if (own.has_dirty_fraction() || other.has_dirty_fraction())
    sample.set_dirty_fraction(std::max(own.dirty_fraction(), other.dirty_fraction()));
  // The peaks need not have coincided.
  if (own.has_peak_iops() || other.has_peak_iops()) {
    sample.set_peak_iops(
        std::max(PeakIops(own) + share * Iops(other), Iops(own) + PeakIops(other)));
  }
  // One may time reads and writes together, and the other apart.
  if (!MeanLatency(sample) && MeanLatency(own) && MeanLatency(other) && Iops(sample) > 0) {
    sample.set_latency_seconds((MeanLatency(own).value_or(0) * first.requests +
                                MeanLatency(other).value_or(0) * second.requests) /
                               Iops(sample));
  }
  if ((own.latency_buckets().empty() && Iops(own) > 0) ||
      (other.latency_buckets().empty() && Iops(other) > 0)) {
    sample.clear_latency_buckets();
  } else {
    MixBars(other, share, 1, sample);
  }
}

Sample MeanOf(const google::protobuf::RepeatedPtrField<Sample>& samples) {
  std::array<double, kSampleRules.size()> sums{};
  std::array<double, kSampleRules.size()> totals{};
  double time = 0;
  for (const Sample& sample : samples) {
    const Weights weights(sample, sample.duration_seconds() > 0 ? sample.duration_seconds() : 1);
    time += weights.time;
    for (size_t i = 0; i < kSampleRules.size(); ++i) {
      if (!kSampleRules[i].has(sample)) continue;
      sums[i] += kSampleRules[i].get(sample) * weights.Of(kSampleRules[i]);
      totals[i] += weights.Of(kSampleRules[i]);
    }
  }
  Sample mean;
  for (size_t i = 0; i < kSampleRules.size(); ++i) {
    if (totals[i] > 0)
      kSampleRules[i].set(
          mean, sums[i] / (kSampleRules[i].aggregate == Aggregate::kRate ? time : totals[i]));
  }
  SetMeanLists(samples, mean);
  return mean;
}

Sample ShareOf(Sample sample, double share) {
  for (const SampleRule& rule : kSampleRules) {
    const bool adds_up =
        rule.aggregate == Aggregate::kRate || rule.aggregate == Aggregate::kPeakRate;
    if (adds_up && rule.has(sample)) rule.set(sample, share * rule.get(sample));
  }
  for (v1::LatencyBucket& bucket : *sample.mutable_latency_buckets())
    bucket.set_per_second(share * bucket.per_second());
  return sample;
}

Sample IdleLike(const Sample& sample) {
  Sample idle;
  for (const SampleRule& rule : kSampleRules) {
    const bool over_time =
        rule.aggregate == Aggregate::kRate || rule.aggregate == Aggregate::kLevel;
    if (over_time && rule.has(sample)) rule.set(idle, 0);
  }
  return idle;
}

Sample WithoutUnmeasured(Sample sample) {
  if (sample.end_unix_seconds() < 0) sample.clear_end_unix_seconds();
  const Weights weights(sample, 1);
  for (const SampleRule& rule : kSampleRules) {
    // Zero is a reading like any other for these.
    if (rule.field == Sample::kDirtyFractionFieldNumber ||
        rule.field == Sample::kProgramBusyFractionFieldNumber ||
        (rule.field == Sample::kMeanSeekBytesFieldNumber && Iops(sample) > 0))
      continue;
    const bool is_zero = !(rule.get(sample) > 0);
    if (rule.aggregate == Aggregate::kLevel && is_zero && Iops(sample) > 0) rule.clear(sample);
    if (rule.aggregate > Aggregate::kLevel && (is_zero || weights.Of(rule) == 0))
      rule.clear(sample);
  }
  if (sample.has_read_latency_seconds() || sample.has_write_latency_seconds())
    sample.clear_latency_seconds();
  // The kernel's tick and the reader's clock can disagree enough to pass 100%.
  if (sample.busy_fraction() > 1) sample.set_busy_fraction(1);
  return sample;
}

}  // namespace stripewise::snapshot
