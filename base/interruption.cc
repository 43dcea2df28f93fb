#include "base/interruption.h"

#include <cstdint>
#include <ctime>
#include <utility>

namespace stripewise {
namespace {

// A small part of the 100 ms within which work is to stop.
constexpr std::int64_t kPollNanoseconds = 2'000'000;

struct Interrupted {};

// It moves once a scheduler tick, 1 to 10 ms, and is several times as quick to read as a fine one.
std::int64_t CoarseNanoseconds() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
  return std::int64_t{now.tv_sec} * 1'000'000'000 + now.tv_nsec;
}

struct Watch {
  const std::function<bool(double)>& progress;
  double done = 0;
  bool stopped = false;
  std::int64_t due = CoarseNanoseconds() + kPollNanoseconds;
};

// Null outside a call, so nothing is kept between calls.
thread_local Watch* current_watch = nullptr;

class Watching {
 public:
  explicit Watching(Watch* watch) : outer_(std::exchange(current_watch, watch)) {}
  Watching(const Watching&) = delete;
  Watching& operator=(const Watching&) = delete;
  ~Watching() { current_watch = outer_; }

 private:
  Watch* const outer_;
};

bool GoesOn(Watch& watch) {
  if (watch.stopped) return false;
  // The caller's own code is never unwound, even if it uses the library.
  const Watching none(nullptr);
  watch.stopped = !watch.progress(watch.done);
  watch.due = watch.stopped ? 0 : CoarseNanoseconds() + kPollNanoseconds;
  return !watch.stopped;
}

}  // namespace

void Checkpoint() {
  Watch* const watch = current_watch;
  if (watch != nullptr && CoarseNanoseconds() >= watch->due && !GoesOn(*watch)) throw Interrupted();
}

absl::Status RunInterruptibly(
    const std::function<bool(double)>& progress,
    const std::function<void(const std::function<bool(double)>& progress)>& work) {
  if (!progress) {
    work(progress);
    return absl::OkStatus();
  }
  Watch watch{progress};
  const Watching watching(&watch);
  try {
    work([&](double done) {
      watch.done = done;
      return GoesOn(watch);
    });
  } catch (const Interrupted&) {
    watch.stopped = true;
  }
  return watch.stopped ? absl::CancelledError("the work was cancelled") : absl::OkStatus();
}

}  // namespace stripewise
