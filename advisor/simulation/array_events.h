// What the parts of a simulated array share: its events, and first-come-first-served servers.

#ifndef STRIPEWISE_ADVISOR_SIMULATION_ARRAY_EVENTS_H_
#define STRIPEWISE_ADVISOR_SIMULATION_ARRAY_EVENTS_H_

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <vector>

#include "advisor/simulation/event_queue.h"
#include "advisor/simulation/line.h"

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
  // Of a stack.
  kResume,
};

// About half of an array's events follow another at once. Those go first, and are never sorted.
class ArrayEvents {
 public:
  using Event = EventQueue<ArrayEvent>::Event;

  double now() const { return later_.now(); }

  void Schedule(double time, ArrayEvent kind, int subject) {
    if (time == now()) return at_once_.push_back({kind, subject});
    later_.Schedule(time, kind, subject);
  }

  Event Next() { return at_once_.empty() ? later_.Next() : at_once_.Take(); }

 private:
  EventQueue<ArrayEvent> later_;
  Line<Event> at_once_;
};

// A count that the model lets be fractional. The limit bounds memory.
inline int WholeCount(double count, double most) {
  return static_cast<int>(std::lround(std::clamp(count, 1.0, most)));
}

// A first-come-first-served server. A turn's end is known on arrival, so it costs one event.
class Server {
 public:
  // Returns when the turn ends.
  double Take(double now, double work) {
    work_ += work;
    return free_at_ = std::max(free_at_, now) + work;
  }

  double free_at() const { return free_at_; }
  // From the start until `now`.
  double BusyTime(double now) const { return work_ - std::max(free_at_ - now, 0.0); }

 private:
  double free_at_ = 0;
  double work_ = 0;
};

}  // namespace stripewise::simulation

#endif  // STRIPEWISE_ADVISOR_SIMULATION_ARRAY_EVENTS_H_
