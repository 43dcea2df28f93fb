// How the lists in a Sample combine over intervals.

#ifndef STRIPEWISE_SNAPSHOT_SAMPLE_LISTS_H_
#define STRIPEWISE_SNAPSHOT_SAMPLE_LISTS_H_

#include <array>

#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::snapshot {

// The fields that BlendLists handles. Every other has a rule in sample_rules.cc.
inline constexpr std::array<int, 3> kSampleLists = {v1::Sample::kLatencyBucketsFieldNumber,
                                                    v1::Sample::kCoreBusyFractionsFieldNumber,
                                                    v1::Sample::kThreadsFieldNumber};

// Makes each list of `earlier` the mean over both, of whose time `later` has this share. A bar or a
// thread that one lacks had nothing to do. Cores that do not match leave only their mean.
void BlendLists(const v1::Sample& later, double share, v1::Sample& earlier);

// The mean over a controller's cores, however the sample gives it.
double MeanCoreBusy(const v1::Sample& sample);

}  // namespace stripewise::snapshot

#endif  // STRIPEWISE_SNAPSHOT_SAMPLE_LISTS_H_
