// Both controllers of a pair use the same drives, and each counts only its own requests. What one
// of them reports is its view, and a device's load is the sum of the views.

#ifndef STRIPEWISE_SNAPSHOT_VIEWS_H_
#define STRIPEWISE_SNAPSHOT_VIEWS_H_

#include <map>
#include <string>

#include "snapshot/sample_series.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::snapshot {

// The controller whose view the snapshot is: the only one with samples or counters, or else the
// only one listed, if it has a partner. Otherwise null. A host's own processor does not count.
const v1::MeasuredController* Viewer(const v1::Snapshot& snapshot);

// Names the viewer, if there is one, in each device's series of counters that has no reporter.
void NameReporters(v1::Snapshot& snapshot);

// The sum of two streams of requests, on the intervals of the coarser. An interval that only one
// has stays as it is. Without dates, the samples pair off in order.
Samples SumOfSeries(Samples left, Samples right);

// Keeps the views apart until all are in, so that one that is given twice counts once.
class Views {
 public:
  // Takes the devices' samples out of a snapshot that is a view. False if some were left out.
  bool Take(v1::Snapshot& snapshot);

  // False if the reporter had some of these intervals already.
  bool Add(const std::string& device, const std::string& reporter, const Samples& samples);

  bool Has(const std::string& device) const { return devices_.contains(device); }

  // Gives each device the sums for the intervals that it lacks, and starts afresh.
  void AddTo(v1::Snapshot& snapshot);

 private:
  struct View {
    Samples samples;
    SeriesJoiner joiner;
  };

  // By device, and then by reporter.
  std::map<std::string, std::map<std::string, View>> devices_;
};

}  // namespace stripewise::snapshot

#endif  // STRIPEWISE_SNAPSHOT_VIEWS_H_
