#include "advisor/queueing/bounds_batch.h"

#include <cstddef>

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "advisor/queueing/bounds_batch.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace stripewise::queueing::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Division is the slow step, so each pair of bounds shares one: 1/a = b/(ab) and 1/b = a/(ab).
template <class Tag>
HWY_INLINE void BoundLanes(Tag tag, const CandidateColumns& in, const ThroughputColumns& out,
                           size_t at) {
  const auto unloaded = hn::LoadU(tag, &in.unloaded_response[at]);
  const auto sum = hn::LoadU(tag, &in.centre_sum[at]);
  const auto average = hn::LoadU(tag, &in.centre_average[at]);
  const auto bottleneck = hn::LoadU(tag, &in.bottleneck[at]);
  const auto jobs = hn::LoadU(tag, &in.jobs[at]);
  const auto think = hn::LoadU(tag, &in.think[at]);
  const auto one = hn::Set(tag, 1.0);

  const auto unloaded_cycle = hn::Add(think, unloaded);
  const auto queued_cycle = hn::MulAdd(jobs, unloaded, think);
  const auto both_cycles = hn::Mul(unloaded_cycle, queued_cycle);
  const auto inverse = hn::Div(one, hn::Mul(both_cycles, bottleneck));
  const auto ceiling = hn::Mul(inverse, both_cycles);
  const auto jobs_over_cycles = hn::Mul(hn::Mul(jobs, bottleneck), inverse);
  hn::StoreU(hn::Mul(jobs_over_cycles, unloaded_cycle), tag, &out.asymptotic_lower[at]);
  hn::StoreU(hn::Min(hn::Mul(jobs_over_cycles, queued_cycle), ceiling), tag,
             &out.asymptotic_upper[at]);

  const auto others = hn::Sub(jobs, one);
  const auto full_queue = hn::Mul(others, bottleneck);
  const auto longest = hn::Add(unloaded, full_queue);
  const auto longest_cycle = hn::Add(longest, think);
  const auto shortest_cycle = hn::Add(sum, think);
  const auto slow = hn::MulAdd(unloaded_cycle, longest_cycle, hn::Mul(full_queue, longest));
  const auto fast =
      hn::MulAdd(shortest_cycle, shortest_cycle, hn::Mul(hn::Mul(others, average), sum));
  const auto jobs_over_both = hn::Div(jobs, hn::Mul(slow, fast));
  hn::StoreU(hn::Mul(jobs_over_both, hn::Mul(longest_cycle, fast)), tag, &out.balanced_lower[at]);
  hn::StoreU(hn::Min(hn::Mul(jobs_over_both, hn::Mul(shortest_cycle, slow)), ceiling), tag,
             &out.balanced_upper[at]);
}

// The columns are copied so that the compiler can keep their pointers in registers across stores.
void BoundAll(const CandidateColumns in, const ThroughputColumns out) {
  const hn::ScalableTag<double> widest;
  const size_t lanes = hn::Lanes(widest);
  const size_t count = in.jobs.size();
  size_t at = 0;
  for (; at + lanes <= count; at += lanes) BoundLanes(widest, in, out, at);
  for (; at < count; ++at) BoundLanes(hn::CappedTag<double, 1>(), in, out, at);
}

const char* InstructionSet() { return hwy::TargetName(HWY_TARGET); }

}  // namespace stripewise::queueing::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stripewise::queueing {

HWY_EXPORT(BoundAll);
HWY_EXPORT(InstructionSet);

void BatchThroughputBounds(const CandidateColumns& candidates, const ThroughputColumns& bounds) {
  HWY_DYNAMIC_DISPATCH(BoundAll)(candidates, bounds);
}

std::string_view BatchInstructionSet() { return HWY_DYNAMIC_DISPATCH(InstructionSet)(); }

}  // namespace stripewise::queueing
#endif  // HWY_ONCE
