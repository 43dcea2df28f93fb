// What the parts of a simulated array share: its events, and first-come-first-served servers.

#ifndef STRIPEWISE_ADVISOR_SIMULATION_ARRAY_EVENTS_H_
#define STRIPEWISE_ADVISOR_SIMULATION_ARRAY_EVENTS_H_

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <vector>

#include "advisor/simulation/event_queue.h"

namespace stripewise::simulation {

enum class ArrayEvent : std::uint8_t {
  // Of a workload.
  kArrival,
  // Of a request.
  kThinkEnd,
  kHostEnd,
  kCoreEnd,
  kLinkEnd,
  // Of a drive I/O.
  kChannelEnd,
  kIoEnd,
  // Of the array.
  kMaintenanceDue,
};

using ArrayEvents = EventQueue<ArrayEvent>;

// A count that the model lets be fractional. The limit bounds memory.
inline int WholeCount(double count, double most) {
  return static_cast<int>(std::lround(std::clamp(count, 1.0, most)));
}

// Like servers with one queue. A turn's end is known on arrival, so it costs one event.
class Servers {
 public:
  explicit Servers(int count = 1) : free_at_(count) {}

  // Returns when the turn ends.
  double Take(double now, double work) {
    std::ranges::pop_heap(free_at_, std::greater());
    const double end = free_at_.back() = std::max(free_at_.back(), now) + work;
    std::ranges::push_heap(free_at_, std::greater());
    work_ += work;
    return end;
  }

  // Of the mean server, from the start until `now`.
  double BusyTime(double now) const {
    double done = work_;
    for (const double free_at : free_at_) done -= std::max(free_at - now, 0.0);
    return done / static_cast<double>(free_at_.size());
  }

 private:
  std::vector<double> free_at_;
  double work_ = 0;
};

}  // namespace stripewise::simulation

#endif  // STRIPEWISE_ADVISOR_SIMULATION_ARRAY_EVENTS_H_
