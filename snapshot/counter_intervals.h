// What happened between the readings of one series of raw counters.

#ifndef STRIPEWISE_SNAPSHOT_COUNTER_INTERVALS_H_
#define STRIPEWISE_SNAPSHOT_COUNTER_INTERVALS_H_

#include <string>
#include <vector>

#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::snapshot {

struct CounterInterval {
  // The index of the reading that ends it.
  int reading = 0;
  v1::Sample sample;
};

struct CounterIntervals {
  // Oldest first.
  std::vector<CounterInterval> intervals;
  // Whether the readings were all of one moment. Then the one interval, if any, began at the reset.
  bool lone = false;
  // Whether an interval was left out, because the counters or the clock started again in it.
  bool reset = false;
};

// For a series that CheckCounters accepts.
CounterIntervals IntervalsOf(const v1::CounterSeries& series);

// Gathers what was odd about many series, so that each oddity gets one warning.
class CounterNotes {
 public:
  void Add(const std::string& name, const CounterIntervals& found);
  std::vector<std::string> Warnings() const;

 private:
  std::vector<std::string> reset_;
  std::vector<std::string> means_;
  std::vector<std::string> unused_;
};

}  // namespace stripewise::snapshot

#endif  // STRIPEWISE_SNAPSHOT_COUNTER_INTERVALS_H_
