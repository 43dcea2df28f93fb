// The pending events of a discrete-event simulation, earliest first.

#ifndef STRIPEWISE_ADVISOR_SIMULATION_EVENT_QUEUE_H_
#define STRIPEWISE_ADVISOR_SIMULATION_EVENT_QUEUE_H_

#include <cstdint>
#include <queue>
#include <vector>

namespace stripewise::simulation {

template <class Kind>
class EventQueue {
 public:
  struct Event {
    double time;
    Kind kind;
    int subject;
    // Rises with each event scheduled. It breaks ties, and tells a stale event from a fresh one.
    std::uint64_t serial;

    bool operator>(const Event& other) const {
      return time > other.time || (time == other.time && serial > other.serial);
    }
  };

  double now() const { return now_; }
  bool empty() const { return events_.empty(); }

  // Returns the event's serial number.
  std::uint64_t Schedule(double time, Kind kind, int subject) {
    events_.push({time, kind, subject, ++serial_});
    return serial_;
  }

  // Removes the earliest event and moves the clock to it.
  Event Next() {
    const Event event = events_.top();
    events_.pop();
    now_ = event.time;
    return event;
  }

 private:
  std::priority_queue<Event, std::vector<Event>, std::greater<>> events_;
  double now_ = 0;
  std::uint64_t serial_ = 0;
};

// Records that come and go, addressed by index.
template <class Record>
class Pool {
 public:
  int Add(const Record& record) {
    if (free_.empty()) {
      records_.push_back(record);
      return static_cast<int>(records_.size()) - 1;
    }
    const int index = free_.back();
    free_.pop_back();
    records_[index] = record;
    return index;
  }
  void Remove(int index) { free_.push_back(index); }
  // Valid until the next Add.
  Record& operator[](int index) { return records_[index]; }
  size_t size() const { return records_.size() - free_.size(); }

 private:
  std::vector<Record> records_;
  std::vector<int> free_;
};

}  // namespace stripewise::simulation

#endif  // STRIPEWISE_ADVISOR_SIMULATION_EVENT_QUEUE_H_
