// A stretch of time to select samples by.

#ifndef STRIPEWISE_SNAPSHOT_PERIOD_H_
#define STRIPEWISE_SNAPSHOT_PERIOD_H_

#include <limits>

#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::snapshot {

struct Period {
  // An interval belongs to the period that has its middle.
  bool Holds(double end_unix_seconds, double duration_seconds) const {
    const double middle = end_unix_seconds - duration_seconds / 2;
    return middle >= since_unix_seconds && middle <= until_unix_seconds;
  }

  double since_unix_seconds = -std::numeric_limits<double>::infinity();
  double until_unix_seconds = std::numeric_limits<double>::infinity();
};

// Drops the samples outside it, and those without a date. False if none is left.
bool KeepOnly(const Period& period, v1::Snapshot& snapshot);

}  // namespace stripewise::snapshot

#endif  // STRIPEWISE_SNAPSHOT_PERIOD_H_
