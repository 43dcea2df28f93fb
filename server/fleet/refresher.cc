#include "server/fleet/refresher.h"

#include <algorithm>
#include <utility>

namespace stripewise::server::fleet {
namespace {

using Seconds = Refresher::Seconds;

constexpr Seconds kPressingPeriod{1};
constexpr Seconds kRefreshPoll{0.1};
// A pressing host goes ahead of those that have waited this much longer, and no further.
constexpr Seconds kHeadStart{600};

Seconds Now() { return std::chrono::steady_clock::now().time_since_epoch(); }

}  // namespace

Refresher::Refresher(Refresh refresh, Seconds period)
    : refresh_(std::move(refresh)), period_(period), thread_([this] { RunInBackground(); }) {}

Refresher::~Refresher() {
  {
    const std::scoped_lock lock(mutex_);
    stopping_ = true;
  }
  work_.notify_all();
  thread_.join();
}

void Refresher::Touch(const std::string& host, bool pressing) {
  const std::scoped_lock lock(mutex_);
  Host& state = hosts_[host];
  state.touched = ++touches_;
  state.pressing = state.pressing || pressing || watchers_.contains(host);
  work_.notify_all();
}

void Refresher::AddWatchers(const std::string& host, int count) {
  const std::scoped_lock lock(mutex_);
  if ((watchers_[host] += count) == 0) watchers_.erase(host);
}

absl::Status Refresher::Freshen(const std::string& host, Seconds max_age,
                                const KeepGoing& keep_going) {
  std::unique_lock lock(mutex_);
  const std::uint64_t asked = touches_;
  while (keep_going()) {
    const auto found = hosts_.find(host);
    if (found == hosts_.end()) return absl::OkStatus();
    const Host& state = found->second;
    if (state.covered >= std::min(asked, state.touched) || Now() - state.refreshed < max_age)
      return absl::OkStatus();
    if (!state.busy) return RefreshUnlocked(host, keep_going, lock);
    done_.wait_for(lock, kRefreshPoll);
  }
  return absl::CancelledError("cancelled");
}

// `name` is a copy, since the host may be erased.
absl::Status Refresher::RefreshUnlocked(std::string name, const KeepGoing& keep_going,
                                        std::unique_lock<std::mutex>& lock) {
  const auto host = hosts_.try_emplace(std::move(name)).first;
  Host& state = host->second;
  const std::uint64_t covers = touches_;
  const bool was_pressing = std::exchange(state.pressing, false);
  state.busy = true;
  state.tried = Now();
  lock.unlock();
  absl::Status status = refresh_(host->first, keep_going);
  lock.lock();
  state.busy = false;
  if (status.ok()) {
    state.covered = covers;
    state.refreshed = state.tried;
  } else if (absl::IsNotFound(status) && state.touched <= covers) {
    hosts_.erase(host);
  } else if (absl::IsCancelled(status)) {
    state.pressing = state.pressing || was_pressing;
  }
  done_.notify_all();
  work_.notify_all();
  return status;
}

void Refresher::RunInBackground() {
  std::unique_lock lock(mutex_);
  while (!stopping_) {
    const Seconds now = Now();
    Seconds wait = period_;
    Seconds longest{-1};
    const std::string* chosen = nullptr;
    for (const auto& [name, state] : hosts_) {
      if (state.busy || state.covered >= state.touched) continue;
      const Seconds waited = now - state.tried;
      const Seconds left = (state.pressing ? std::min(kPressingPeriod, period_) : period_) - waited;
      const Seconds claim = waited + (state.pressing ? kHeadStart : Seconds());
      wait = std::min(wait, left);
      if (left <= Seconds() && claim > longest) {
        longest = claim;
        chosen = &name;
      }
    }
    if (chosen == nullptr) {
      work_.wait_for(lock, wait);
    } else {
      // A query for this host will meet the same failure, and report it.
      RefreshUnlocked(*chosen, [this] { return !stopping_; }, lock).IgnoreError();
    }
  }
}

}  // namespace stripewise::server::fleet
