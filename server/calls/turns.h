// Keeps long calculations from taking every core, so that short calls and pushes always find one.

#ifndef STRIPEWISE_SERVER_CALLS_TURNS_H_
#define STRIPEWISE_SERVER_CALLS_TURNS_H_

#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>

namespace stripewise::server::calls {

// Thread-safe. Calls that have run for a while take turns, in the order in which they came.
class Turns {
 public:
  explicit Turns(int cores) : free_(cores) {}

  // One call's part in it, for that call's thread.
  class Taker {
   public:
    explicit Taker(Turns& turns) : turns_(turns) {}
    Taker(const Taker&) = delete;
    Taker& operator=(const Taker&) = delete;
    ~Taker();

    // Call it every few milliseconds. It waits while it is others' turn. False once `has_left`.
    bool GoOn(const std::function<bool()>& has_left);

   private:
    Turns& turns_;
    std::chrono::steady_clock::time_point since_ = std::chrono::steady_clock::now();
    bool has_turn_ = false;
  };

 private:
  std::mutex mutex_;
  std::condition_variable moved_;
  std::deque<const Taker*> waiting_;
  int free_;
};

}  // namespace stripewise::server::calls

#endif  // STRIPEWISE_SERVER_CALLS_TURNS_H_
