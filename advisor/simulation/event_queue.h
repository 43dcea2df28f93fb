// The pending events of a discrete-event simulation, earliest first.

#ifndef STRIPEWISE_ADVISOR_SIMULATION_EVENT_QUEUE_H_
#define STRIPEWISE_ADVISOR_SIMULATION_EVENT_QUEUE_H_

#include <algorithm>
#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

namespace stripewise::simulation {

// Records that come and go, addressed by index.
template <class Record>
class Pool {
 public:
  template <class Given = Record>
  int Add(Given&& record) {
    if (free_.empty()) {
      records_.push_back(std::forward<Given>(record));
      return static_cast<int>(records_.size()) - 1;
    }
    const int index = free_.back();
    free_.pop_back();
    records_[index] = std::forward<Given>(record);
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

// Events at one time come in the order of their scheduling. Times must not be negative.
//
// It is a tournament: each event keeps a leaf, and each node holds the earlier of its children.
// Unlike in a heap, the path of an update is known beforehand, so no branch can be mispredicted.
template <class Kind>
class EventQueue {
 public:
  struct Event {
    Kind kind;
    int subject;
  };
  // Names an event until it comes.
  using Ticket = int;
  static constexpr Ticket kNoTicket = -1;

  double now() const { return now_; }
  bool empty() const { return events_.size() == (spent_ == kNoTicket ? 0 : 1); }

  Ticket Schedule(double time, Kind kind, int subject) {
    Ticket ticket = std::exchange(spent_, kNoTicket);
    if (ticket == kNoTicket) {
      ticket = events_.Add({kind, subject});
      if (std::cmp_equal(ticket, leaves_)) Grow();
    } else {
      events_[ticket] = {kind, subject};
    }
    Move(ticket, time);
    return ticket;
  }

  void Move(Ticket ticket, double time) {
    Replay(ticket,
           Key{std::bit_cast<std::uint64_t>(time)} << 64 | ++serial_ << kTicketBits | ticket);
  }

  // Removes the earliest event and moves the clock to it.
  Event Next() {
    if (spent_ != kNoTicket) {
      Replay(spent_, kVacant);
      events_.Remove(spent_);
    }
    now_ = std::bit_cast<double>(static_cast<std::uint64_t>(tree_[1] >> 64));
    spent_ = static_cast<Ticket>(tree_[1] % (1 << kTicketBits));
    return events_[spent_];
  }

 private:
  static constexpr int kTicketBits = 28;

  // From the top: the bits of the time, which sort as it does, a serial number, and the ticket.
  using Key = __uint128_t;
  static constexpr Key kVacant = ~Key{0};

  void Replay(Ticket ticket, Key key) {
    Key* const tree = tree_.data();
    for (size_t node = leaves_ + ticket; node > 1; node /= 2) {
      tree[node] = key;
      key = std::min(key, tree[node ^ 1]);
    }
    tree[1] = key;
  }

  void Grow() {
    std::vector<Key> tree(4 * leaves_, kVacant);
    std::copy_n(&tree_[leaves_], leaves_, &tree[2 * leaves_]);
    leaves_ *= 2;
    for (size_t node = leaves_ - 1; node > 0; --node)
      tree[node] = std::min(tree[2 * node], tree[2 * node + 1]);
    tree_ = std::move(tree);
  }

  Pool<Event> events_;  // By ticket.
  size_t leaves_ = 1;
  std::vector<Key> tree_{kVacant, kVacant};  // The children of node n are 2 n and 2 n + 1.
  // The last event keeps its leaf for now, since most events schedule one that can take it over.
  Ticket spent_ = kNoTicket;
  double now_ = 0;
  std::uint64_t serial_ = 0;
};

}  // namespace stripewise::simulation

#endif  // STRIPEWISE_ADVISOR_SIMULATION_EVENT_QUEUE_H_
