#include "server/calls/turns.h"

#include <utility>

namespace stripewise::server::calls {
namespace {

// Most calls end within their first, for which they do not wait.
constexpr std::chrono::milliseconds kTurnLength{50};
constexpr std::chrono::milliseconds kLeavingPoll{20};

}  // namespace

Turns::Taker::~Taker() {
  if (!has_turn_) return;
  const std::scoped_lock lock(turns_.mutex_);
  ++turns_.free_;
  turns_.moved_.notify_all();
}

bool Turns::Taker::GoOn(const std::function<bool()>& has_left) {
  if (has_left()) return false;
  if (std::chrono::steady_clock::now() - since_ < kTurnLength) return true;
  std::unique_lock lock(turns_.mutex_);
  if (std::exchange(has_turn_, false)) ++turns_.free_;
  turns_.waiting_.push_back(this);
  turns_.moved_.notify_all();
  const auto is_next = [&] { return turns_.free_ > 0 && turns_.waiting_.front() == this; };
  for (bool left = false; !left && !has_turn_;) {
    has_turn_ = turns_.moved_.wait_for(lock, kLeavingPoll, is_next);
    left = !has_turn_ && has_left();
  }
  if (has_turn_) --turns_.free_;
  std::erase(turns_.waiting_, this);
  turns_.moved_.notify_all();
  since_ = std::chrono::steady_clock::now();
  return has_turn_;
}

}  // namespace stripewise::server::calls
