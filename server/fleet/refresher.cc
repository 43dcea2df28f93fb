#include "server/fleet/refresher.h"

#include <algorithm>
#include <utility>

namespace stripewise::server::fleet {
namespace {

using Seconds = Refresher::Seconds;

constexpr Seconds kPressingPeriod{1};
constexpr Seconds kRefreshPoll{0.02};
// A host that takes longer is a slow one. An array of 24 drives takes under a tenth of this.
constexpr Seconds kLongestQuickRefresh{0.4};
// A pressing host goes ahead of those that have waited this much longer, and no further.
constexpr Seconds kHeadStart{600};

Seconds Now() { return std::chrono::steady_clock::now().time_since_epoch(); }

}  // namespace

Refresher::Refresher(Refresh refresh, Seconds period)
    : refresh_(std::move(refresh)),
      period_(period),
      quick_thread_([this] { RunInBackground(/*for_slow_hosts=*/false); }),
      slow_thread_([this] { RunInBackground(/*for_slow_hosts=*/true); }) {}

Refresher::~Refresher() {
  {
    const std::scoped_lock lock(mutex_);
    stopping_ = true;
  }
  work_.notify_all();
  quick_thread_.join();
  slow_thread_.join();
}

void Refresher::Touch(const std::string& host, bool pressing) {
  const std::scoped_lock lock(mutex_);
  Host& state = hosts_[host];
  state.touched = ++touches_;
  state.pressing = state.pressing || pressing || watchers_.contains(host);
  work_.notify_all();
}

void Refresher::Outdate(const std::string& host) {
  const std::scoped_lock lock(mutex_);
  Host& state = hosts_[host];
  state.touched = ++touches_;
  state.pressing = true;
  state.outdated = true;
  work_.notify_all();
}

bool Refresher::FreshenIfQuick(const std::string& host) {
  if (const std::scoped_lock lock(mutex_);
      hosts_.contains(host) && hosts_.at(host).cost >= kLongestQuickRefresh)
    return false;
  const Seconds start = Now();
  return Freshen(host, {}, [&] { return Now() - start < kLongestQuickRefresh; }).ok();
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
    if (state.busy) {
      done_.wait_for(lock, kRefreshPoll);
    } else if (absl::Status status = RefreshUnlocked(host, keep_going, lock);
               !absl::IsCancelled(status)) {
      return status;
    }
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
  state.outdated = false;
  const Seconds tried_before = std::exchange(state.tried, Now());
  lock.unlock();
  absl::Status status = refresh_(host->first, [&] { return !state.outdated && keep_going(); });
  lock.lock();
  state.busy = false;
  state.cost = std::max(Now() - state.tried, absl::IsCancelled(status) ? state.cost : Seconds());
  if (status.ok()) {
    state.covered = covers;
    state.refreshed = state.tried;
  } else if (absl::IsNotFound(status) && state.touched <= covers) {
    hosts_.erase(host);
  } else if (absl::IsCancelled(status)) {
    state.pressing = state.pressing || was_pressing;
    // It keeps its place, unless it would only be outdated again and again.
    if (!state.outdated) state.tried = tried_before;
  }
  done_.notify_all();
  work_.notify_all();
  return status;
}

void Refresher::RunInBackground(bool for_slow_hosts) {
  std::unique_lock lock(mutex_);
  while (!stopping_) {
    const Seconds now = Now();
    Seconds wait = period_;
    Seconds longest{-1};
    const std::string* chosen = nullptr;
    for (const auto& [name, state] : hosts_) {
      if (state.busy || state.covered >= state.touched) continue;
      if ((state.cost >= kLongestQuickRefresh) != for_slow_hosts) continue;
      const Seconds waited = now - state.tried;
      // A host that is always pressing gets at most half of a thread.
      const Seconds pressing_period = std::max(kPressingPeriod, 2 * state.cost);
      const Seconds left = (state.pressing ? std::min(pressing_period, period_) : period_) - waited;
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
      // A quick host is given up a little after it has proved slow. A query for this host will meet
      // the same failure as this, and report it.
      RefreshUnlocked(
          *chosen,
          [&] {
            return !stopping_ && (for_slow_hosts || Now() - now < 1.1 * kLongestQuickRefresh);
          },
          lock)
          .IgnoreError();
    }
  }
}

}  // namespace stripewise::server::fleet
