#include "advisor/planning/crew.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <stop_token>
#include <system_error>
#include <thread>
#include <vector>

#include "base/interruption.h"

namespace stripewise::planning {

bool Crew::Run(size_t count, const std::function<void(size_t)>& task) {
  constexpr std::chrono::milliseconds kWaitBetweenReports{5};
  std::atomic<size_t> next = 0;
  std::mutex mutex;
  std::condition_variable helper_ended;
  size_t ended = 0;
  // However this function is left, a helper's end asks it to stop, even within a task.
  const auto help = [&](const std::stop_token& stop) {
    RunInterruptibly([&](double /*done*/) { return !stop.stop_requested(); },
                     [&](const auto& go_on) {
                       for (size_t index = 0; go_on(0) && (index = next++) < count;) task(index);
                     })
        .IgnoreError();
    const std::scoped_lock lock(mutex);
    ++ended;
    helper_ended.notify_one();
  };
  std::vector<std::jthread> helpers;
  try {
    while (helpers.size() + 1 < std::min<size_t>(threads_, count)) helpers.emplace_back(help);
  } catch (const std::system_error&) {
    threads_ = static_cast<int>(helpers.size()) + 1;  // The system has no more to give.
  }
  while (!progress_ || progress_(done_)) {
    if (const size_t index = next++; index < count) {
      task(index);
      continue;
    }
    std::unique_lock lock(mutex);
    if (helper_ended.wait_for(lock, kWaitBetweenReports, [&] { return ended == helpers.size(); }))
      return true;
  }
  for (std::jthread& helper : helpers) helper.request_stop();
  return false;
}

void Crew::Advance(double done) { done_ = std::max(done_, done); }

}  // namespace stripewise::planning
