// Lets work be stopped from deep inside a solver, whose functions return numbers and no status.
//
// Checkpoint() unwinds the stack to the innermost Interruptible() of its thread, which returns
// kCancelled. The exception never leaves the library. So a checkpoint may not be in a destructor or
// in a callback of a C library.

#ifndef STRIPEWISE_BASE_INTERRUPTION_H_
#define STRIPEWISE_BASE_INTERRUPTION_H_

#include <cstddef>
#include <functional>

#include "absl/status/status.h"

namespace stripewise {

// For any loop that can take over a few milliseconds. It costs a few nanoseconds.
void Checkpoint();

// For a loop whose steps take only nanoseconds.
inline constexpr std::size_t kStepsBetweenCheckpoints = 256;
inline void CheckpointAt(std::size_t step) {
  if (step % kStepsBetweenCheckpoints == kStepsBetweenCheckpoints - 1) [[unlikely]]
    Checkpoint();
}

// Runs `work`, which is given a stand-in for `progress`. Checkpoints call `progress` every few
// milliseconds, with the share that `work` last reported. Once it has returned false it is not
// called again. It may be empty.
absl::Status RunInterruptibly(
    const std::function<bool(double)>& progress,
    const std::function<void(const std::function<bool(double)>& progress)>& work);

// The same for work that returns a status, or a StatusOr.
template <class Work>
auto Interruptible(const std::function<bool(double)>& progress, const Work& work) {
  decltype(work(progress)) result;
  const absl::Status status = RunInterruptibly(
      progress, [&](const std::function<bool(double)>& stand_in) { result = work(stand_in); });
  if (!status.ok()) result = status;
  return result;
}

}  // namespace stripewise

#endif  // STRIPEWISE_BASE_INTERRUPTION_H_
