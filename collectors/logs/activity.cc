#include "collectors/logs/activity.h"

#include <algorithm>

namespace stripewise::collectors {

v1::Sample ToSample(const Activity& activity) {
  v1::Sample sample;
  // A date before 1970 is from a clock that was never set.
  if (activity.end_unix_seconds >= 0) sample.set_end_unix_seconds(*activity.end_unix_seconds);
  if (activity.duration_seconds) sample.set_duration_seconds(*activity.duration_seconds);
  sample.set_reads_per_second(activity.reads_per_second);
  sample.set_writes_per_second(activity.writes_per_second);
  if (activity.read_bytes_per_second) {
    sample.set_read_bytes_per_second(*activity.read_bytes_per_second);
  }
  if (activity.write_bytes_per_second) {
    sample.set_write_bytes_per_second(*activity.write_bytes_per_second);
  }

  const bool idle = activity.reads_per_second + activity.writes_per_second == 0;
  if (activity.reads_per_second > 0 && activity.read_latency_seconds > 0) {
    sample.set_read_latency_seconds(*activity.read_latency_seconds);
  }
  if (activity.writes_per_second > 0 && activity.write_latency_seconds > 0) {
    sample.set_write_latency_seconds(*activity.write_latency_seconds);
  }
  const bool split = sample.has_read_latency_seconds() || sample.has_write_latency_seconds();
  if (!idle && !split && activity.latency_seconds > 0) {
    sample.set_latency_seconds(*activity.latency_seconds);
  }

  // The kernel's tick and the reader's clock can disagree enough to pass 100%.
  if (activity.busy_fraction && (idle || *activity.busy_fraction > 0)) {
    sample.set_busy_fraction(std::min(*activity.busy_fraction, 1.0));
  }
  if (activity.mean_outstanding && (idle || *activity.mean_outstanding > 0)) {
    sample.set_mean_outstanding(*activity.mean_outstanding);
  }
  return sample;
}

}  // namespace stripewise::collectors
