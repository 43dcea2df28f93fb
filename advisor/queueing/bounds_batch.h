// The bounds of bounds.h for many candidates at once, on the widest vectors that the processor has.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_BOUNDS_BATCH_H_
#define STRIPEWISE_ADVISOR_QUEUEING_BOUNDS_BATCH_H_

#include <span>
#include <string_view>

namespace stripewise::queueing {

// One element for each candidate: the fields of Demands and ClosedLoad.
struct CandidateColumns {
  std::span<const double> unloaded_response;
  std::span<const double> centre_sum;
  std::span<const double> centre_average;
  std::span<const double> bottleneck;
  std::span<const double> jobs;
  std::span<const double> think;
};

struct ThroughputColumns {
  std::span<double> asymptotic_lower;
  std::span<double> asymptotic_upper;
  std::span<double> balanced_lower;
  std::span<double> balanced_upper;
};

// Every column must have the same length, and needs no alignment or padding. Allocates nothing.
void BatchThroughputBounds(const CandidateColumns& candidates, const ThroughputColumns& bounds);

// Highway's name for the instruction set in use, such as "AVX2" or "AVX3" (AVX-512).
std::string_view BatchInstructionSet();

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_BOUNDS_BATCH_H_
