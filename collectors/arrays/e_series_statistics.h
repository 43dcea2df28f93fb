// The statistics of one controller, drive or volume of an E-Series array.

#ifndef STRIPEWISE_COLLECTORS_ARRAYS_E_SERIES_STATISTICS_H_
#define STRIPEWISE_COLLECTORS_ARRAYS_E_SERIES_STATISTICS_H_

#include <map>

#include "collectors/arrays/replies.h"
#include "snapshot/counter_intervals.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::collectors {

// "Raw" statistics are counters since their reset. "Analysed" ones are rates over the last of the
// intervals at which the array polls itself.
class ESeriesStatistics {
 public:
  void Add(const Record& item);

  // From whichever kind has more intervals. One raw reading counts only if there is nothing else.
  // `paired` says that the array is known to have two controllers.
  snapshot::CounterIntervals Intervals(bool paired, double block_bytes) const;

 private:
  void AddAnalysed(const Record& item, double unix_seconds);
  void AddRaw(const Record& item, double unix_seconds);

  // Its busy_ticks hold idle time, and its seek_bytes blocks.
  v1::CounterSeries raw_;
  // By their ends.
  std::map<double, v1::Sample> analysed_;
};

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_ARRAYS_E_SERIES_STATISTICS_H_
