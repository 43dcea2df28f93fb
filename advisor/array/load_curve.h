// Latency against load, from light load up to saturation.

#ifndef STRIPEWISE_ADVISOR_ARRAY_LOAD_CURVE_H_
#define STRIPEWISE_ADVISOR_ARRAY_LOAD_CURVE_H_

#include <span>
#include <vector>

#include "advisor/array/analysis.h"

namespace stripewise::array {

// In order of load, for the mix in `analysis`. A lone closed workload is swept by its outstanding
// requests; anything else by rate.
std::vector<Flow> LoadCurve(const ArrayModel& array, std::span<const Workload> workloads,
                            const Analysis& analysis);

// The point of that curve with the best ratio of throughput to latency (Kleinrock's power).
Flow Knee(const ArrayModel& array, std::span<const Workload> workloads, const Analysis& analysis);

}  // namespace stripewise::array

#endif  // STRIPEWISE_ADVISOR_ARRAY_LOAD_CURVE_H_
