// Gathers iostat's reports into a series of samples for each device.

#ifndef STRIPEWISE_COLLECTORS_IOSTAT_SERIES_H_
#define STRIPEWISE_COLLECTORS_IOSTAT_SERIES_H_

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "collectors/iostat_columns.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::collectors {

// "iostat -z" omits idle devices. They get samples of zeros, so that means are not inflated and
// every series has the same length.
class IostatSeries {
 public:
  // False if the report under way already has the device.
  bool Add(std::string_view device, const IostatRow& row);
  void EndReport(std::optional<double> end_unix_seconds, std::optional<double> duration_seconds);

  v1::Snapshot Finish() && { return std::move(snapshot_); }

 private:
  struct Interval {
    std::optional<double> end_unix_seconds;
    std::optional<double> duration_seconds;
  };

  static void AddSample(const IostatRow& row, const Interval& interval, v1::Device& device);

  v1::Snapshot snapshot_;
  std::map<std::string, int, std::less<>> index_;
  // Each device's row in the report under way.
  std::vector<IostatRow> rows_;
  std::vector<bool> listed_;
  std::vector<Interval> intervals_;
};

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_IOSTAT_SERIES_H_
