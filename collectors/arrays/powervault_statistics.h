// The statistics of one controller, disk group, drive or volume of a PowerVault ME or an MSA.

#ifndef STRIPEWISE_COLLECTORS_ARRAYS_POWERVAULT_STATISTICS_H_
#define STRIPEWISE_COLLECTORS_ARRAYS_POWERVAULT_STATISTICS_H_

#include <optional>
#include <vector>

#include "collectors/arrays/replies.h"
#include "snapshot/counter_intervals.h"
#include "snapshot/sample_series.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::collectors {

// A reply has counters since their reset, and a few figures for the present interval: the time
// since anyone last asked for them.
class PowerVaultStatistics {
 public:
  struct Load {
    snapshot::Samples samples;
    // What was odd about the counters, if the samples came from them.
    snapshot::CounterIntervals counted;
    // Whether the present interval's totals were divided in the proportions of the counters.
    bool is_apportioned = false;
  };

  // `unix_seconds` is the time of the reply.
  void Add(const Record& item, std::optional<double> unix_seconds);

  // The intervals between the replies. From only one, its present interval, or failing that the
  // means since the reset.
  Load ToLoad() const;

 private:
  struct Present {
    double seconds = 0;
    std::optional<double> iops;
    std::optional<double> bytes_per_second;
    // The processor's load and the latencies.
    v1::Sample levels;
  };

  static v1::Sample Apportioned(const Present& present, const v1::CounterReading& totals);

  v1::CounterSeries series_;
  // One for each reading.
  std::vector<Present> presents_;
};

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_ARRAYS_POWERVAULT_STATISTICS_H_
