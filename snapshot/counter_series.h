// Checks series of raw counters, and joins those that several inputs give.

#ifndef STRIPEWISE_SNAPSHOT_COUNTER_SERIES_H_
#define STRIPEWISE_SNAPSHOT_COUNTER_SERIES_H_

#include <map>
#include <string>

#include "absl/status/status.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::snapshot {

using CounterList = google::protobuf::RepeatedPtrField<v1::CounterSeries>;

// `path` is that of the list, and starts an error's message.
absl::Status CheckCounters(const CounterList& counters, const std::string& path);

// Refuses a sample whose figures are absurd, as they are when a clock or tick rate is far off.
absl::Status CheckCounterSample(const std::string& name, const v1::Sample& sample);

// Equal for two series if the readings of one can continue those of the other.
std::string SeriesKey(const v1::CounterSeries& series);

// The list may not change meanwhile by other means.
class CounterJoiner {
 public:
  explicit CounterJoiner(CounterList* counters) : counters_(*counters) {}

  // Adds its readings to the series that it continues, in time order and without repeats.
  void Add(v1::CounterSeries series);

 private:
  CounterList& counters_;
  int indexed_ = 0;
  std::map<std::string, v1::CounterSeries*> by_key_;
};

}  // namespace stripewise::snapshot

#endif  // STRIPEWISE_SNAPSHOT_COUNTER_SERIES_H_
