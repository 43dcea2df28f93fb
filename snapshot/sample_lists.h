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
// thread that one lacks had nothing to do. Cores that do not match are left out.
void BlendLists(const v1::Sample& later, double share, v1::Sample& earlier);

// Gives `mean` the lists' means over the samples. Cores that do not match leave their mean.
void SetMeanLists(const google::protobuf::RepeatedPtrField<v1::Sample>& samples, v1::Sample& mean);

// Makes the histogram of `sample` the sum of both, each times its factor.
void MixBars(const v1::Sample& other, double other_factor, double factor, v1::Sample& sample);

// Whether it has a busy time, as one figure or core by core.
bool HasBusyTime(const v1::Sample& sample);

// The mean over a controller's cores, however the sample gives it.
double MeanCoreBusy(const v1::Sample& sample);

}  // namespace stripewise::snapshot

#endif  // STRIPEWISE_SNAPSHOT_SAMPLE_LISTS_H_
