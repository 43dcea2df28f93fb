// The way of a simulated write to the drives: gathering into stripes, and the write-back cache.

#ifndef STRIPEWISE_ADVISOR_SIMULATION_ARRAY_WRITES_H_
#define STRIPEWISE_ADVISOR_SIMULATION_ARRAY_WRITES_H_

#include <cstdint>
#include <deque>
#include <optional>
#include <utility>
#include <vector>

#include "advisor/array/array_model.h"
#include "advisor/simulation/drive_simulator.h"

namespace stripewise::simulation {

// The requests that wait for a transfer. There is usually one, which needs no memory of its own.
class Requests {
 public:
  Requests() = default;
  explicit Requests(int only) : first_(only) {}

  int size() const { return first_ < 0 ? 0 : 1 + static_cast<int>(others_.size()); }
  bool empty() const { return first_ < 0; }
  int operator[](int place) const { return place == 0 ? first_ : others_[place - 1]; }

  void Append(const Requests& more) {
    for (int place = 0; place < more.size(); ++place)
      (empty() ? first_ : others_.emplace_back()) = more[place];
  }

 private:
  int first_ = -1;
  std::vector<int> others_;
};

// Addresses that go to the drives as one plan.
struct Transfer {
  std::int64_t offset = 0;
  std::int64_t bytes = 0;
  Requests requests{};
  int stream = kNoStream;
  int source = 0;
  int job = 0;  // Counted over all workloads.
};

// Gathers one stream's consecutive writes.
class StripeGatherer {
 public:
  // Returns what is then ready for the drives. The part of a write beyond the last whole stripe
  // goes out with the next stripe, and its request does not wait for that.
  std::optional<Transfer> Add(const Transfer& write, std::int64_t stripe_bytes);

  bool empty() const { return gathered_.bytes == 0; }
  // Gives up waiting for the rest of the stripe.
  Transfer Take() { return std::exchange(gathered_, {}); }

 private:
  Transfer gathered_;
};

class WriteBackCache {
 public:
  // A real cache can take longer to fill than a run lasts, and once it is full its size no longer
  // matters. So this one is also full when `most_backlog` writes wait to be destaged.
  WriteBackCache(const array::Cache& cache, std::int64_t most_backlog)
      : cache_(cache), most_backlog_(most_backlog) {}

  // There is always room when nothing is at the drives, since waiting would free none.
  bool HasRoom(std::int64_t bytes) const;
  void Hold(std::int64_t bytes) { held_bytes_ += static_cast<double>(bytes); }

  // Of bytes that it holds.
  void Queue(Transfer transfer);
  std::optional<Transfer> StartDestage();
  void EndDestage(std::int64_t bytes);

 private:
  array::Cache cache_;
  std::int64_t most_backlog_;
  double held_bytes_ = 0;
  std::deque<Transfer> queued_;
  std::int64_t backlog_ = 0;
  int destaging_ = 0;
};

}  // namespace stripewise::simulation

#endif  // STRIPEWISE_ADVISOR_SIMULATION_ARRAY_WRITES_H_
