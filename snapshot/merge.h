// Joins the snapshots of one host.

#ifndef STRIPEWISE_SNAPSHOT_MERGE_H_
#define STRIPEWISE_SNAPSHOT_MERGE_H_

#include <map>
#include <set>
#include <string>
#include <string_view>

#include "snapshot/counter_series.h"
#include "snapshot/name_index.h"
#include "snapshot/sample_series.h"
#include "snapshot/views.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::snapshot {

// Adds `part`, which was read from the file named `source`, to `whole`. Devices and arrays of the
// same name fill each other's gaps. What is already there is not added again, and where the two
// disagree the earlier value stays, with a warning. A part from another host keeps its own devices,
// named "host:device", with a warning. The views of two partners add up, whatever hosts they
// name.
void Merge(std::string_view source, v1::Snapshot part, v1::Snapshot& whole);

// A snapshot with the indexes that merging needs. Meanwhile others may only add warnings to it.
struct MergeTarget {
  v1::Snapshot& whole;
  NameIndex<v1::Device> devices{whole.mutable_devices()};
  NameIndex<v1::Array> arrays{whole.mutable_arrays()};
  NameIndex<v1::HostCache> caches{whole.mutable_caches()};
  NameIndex<v1::MeasuredController> controllers{whole.mutable_controllers()};
  CounterJoiner counters{whole.mutable_counters()};
  Views views{};
  // The host that each controller's view named.
  std::map<std::string, std::string> view_hosts{};
  std::map<const v1::Device*, SeriesJoiner> joiners{};
  std::multimap<double, const v1::Run*> runs_by_iops{};
  std::multiset<std::string_view> warnings{};
};

// The same for many parts in turn, which would otherwise each build the indexes again. The
// samples of views wait in `target.views`, which ConvertCounters takes in after the last part.
void Merge(std::string_view source, v1::Snapshot part, MergeTarget& target);

}  // namespace stripewise::snapshot

#endif  // STRIPEWISE_SNAPSHOT_MERGE_H_
