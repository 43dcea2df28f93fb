// Decides when each host's advice is worked out again: on demand, and on two threads of its own.

#ifndef STRIPEWISE_SERVER_FLEET_REFRESHER_H_
#define STRIPEWISE_SERVER_FLEET_REFRESHER_H_

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <thread>

#include "absl/status/status.h"

namespace stripewise::server::fleet {

// Thread-safe. A host is refreshed by one thread at a time, and only after it has changed. With
// more work than time the longest wait goes first, so the period stretches and nothing piles up.
// Hosts that take long have a thread to themselves, and hold up only each other.
class Refresher {
 public:
  using Seconds = std::chrono::duration<double>;
  using KeepGoing = std::function<bool()>;
  // kNotFound means that the host is gone, and any other failure that it is still stale.
  using Refresh = std::function<absl::Status(const std::string& host, const KeepGoing& keep_going)>;

  Refresher(Refresh refresh, Seconds period);
  Refresher(const Refresher&) = delete;
  Refresher& operator=(const Refresher&) = delete;
  ~Refresher();

  // Says that the host has changed. A pressing change does not wait for the period.
  void Touch(const std::string& host, bool pressing);
  // A pressing change that makes a refresh under way worthless, and stops it.
  void Outdate(const std::string& host);
  // Every change to a watched host is pressing.
  void AddWatchers(const std::string& host, int count);

  // Returns once the advice covers every Touch before this call, or is younger than `max_age`.
  absl::Status Freshen(const std::string& host, Seconds max_age, const KeepGoing& keep_going);
  // Whether the advice could be made to cover every Touch within a fraction of a second.
  bool FreshenIfQuick(const std::string& host);

 private:
  struct Host {
    // Places in the order of all touches.
    std::uint64_t touched = 0;
    std::uint64_t covered = 0;
    // When the last refresh began, and the last that succeeded.
    Seconds tried{-1e12};
    Seconds refreshed{-1e12};
    // How long the last refresh took, or ran before it was given up.
    Seconds cost{};
    bool pressing = false;
    bool busy = false;
    std::atomic<bool> outdated = false;
  };

  absl::Status RefreshUnlocked(std::string name, const KeepGoing& keep_going,
                               std::unique_lock<std::mutex>& lock);
  void RunInBackground(bool for_slow_hosts);

  const Refresh refresh_;
  const Seconds period_;
  std::mutex mutex_;
  std::condition_variable work_;
  std::condition_variable done_;
  std::map<std::string, Host> hosts_;
  std::map<std::string, int> watchers_;
  std::uint64_t touches_ = 0;
  std::atomic<bool> stopping_ = false;
  std::thread quick_thread_;
  std::thread slow_thread_;
};

}  // namespace stripewise::server::fleet

#endif  // STRIPEWISE_SERVER_FLEET_REFRESHER_H_
