// Gathers the host's load where it comes apart from the devices', in bounded memory.

#ifndef STRIPEWISE_COLLECTORS_LOGS_LOOSE_SERIES_H_
#define STRIPEWISE_COLLECTORS_LOGS_LOOSE_SERIES_H_

#include <optional>

#include "collectors/logs/series.h"
#include "collectors/text/source.h"
#include "collectors/text/timestamp.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::collectors {

class LooseSeries {
 public:
  explicit LooseSeries(const snapshot::Period& period = {})
      : dated_(Series::Absence::kUnmeasured, period) {}

  // Intervals come oldest first. One without a load still takes its place.
  void Add(std::optional<v1::Sample> load, const std::optional<Timestamp>& end,
           std::optional<double> duration_seconds);

  bool has_load() const { return has_load_; }

  // Adds a controller for JoinHostProcessor to line up, unless no interval had a load.
  void AddTo(const Source& source, v1::Snapshot& snapshot) const;

 private:
  Series dated_;
  // Its ends are those of a local clock that runs on past midnight.
  Series undated_{Series::Absence::kUnmeasured};
  std::optional<Timestamp> previous_end_;
  double clock_seconds_ = 0;
  bool has_clock_ = true;
  bool has_load_ = false;
};

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_LOGS_LOOSE_SERIES_H_
