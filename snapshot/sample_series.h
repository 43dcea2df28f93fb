// Joins the samples that several inputs give for one device.

#ifndef STRIPEWISE_SNAPSHOT_SAMPLE_SERIES_H_
#define STRIPEWISE_SNAPSHOT_SAMPLE_SERIES_H_

#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::snapshot {

using Samples = google::protobuf::RepeatedPtrField<v1::Sample>;

bool AllTimed(const Samples& samples);

void SortByEnd(Samples& samples);

// Whether the shorter series is a stretch of the longer.
bool OneHoldsTheOther(const Samples& left, const Samples& right);

// Remembers whether a series is in order, so that a folder of logs is not sorted once for each.
class SeriesJoiner {
 public:
  SeriesJoiner() = default;
  explicit SeriesJoiner(bool in_order) : in_order_(in_order) {}

  // If all samples have times, sorts them and drops each that mostly overlaps the one before. False
  // if it drops any but exact repeats. `series` must be as the last call left it.
  bool Add(const Samples& added, Samples& series);

 private:
  bool in_order_ = false;
};

// For a controller, whose cores, threads and requests may each come from another tool: a sample
// fills the gaps of the one for the same interval, and is added if there is none.
void JoinControllerSamples(const Samples& added, Samples& series);

}  // namespace stripewise::snapshot

#endif  // STRIPEWISE_SNAPSHOT_SAMPLE_SERIES_H_
