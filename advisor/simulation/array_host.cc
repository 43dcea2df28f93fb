#include "advisor/simulation/array_host.h"

#include <algorithm>
#include <functional>

namespace stripewise::simulation {

ArrayHost::ArrayHost(int jobs, double cores, ArrayEvents& events)
    : events_(events), servers_(WholeCount(cores, std::max(jobs, 1))) {
  if (std::ssize(servers_) < jobs) turns_.resize(jobs);
}

void ArrayHost::Start(int job, int request, double work) {
  if (turns_.empty()) {
    events_.Schedule(servers_[job].Take(events_.now(), work), ArrayEvent::kHostEnd, request);
    return;
  }
  turns_[job].push_back({request, work});
  if (turns_[job].size() == 1) TakeCore(turns_[job].front());
}

void ArrayHost::End(int job) {
  if (turns_.empty()) return;
  turns_[job].pop_front();
  if (!turns_[job].empty()) TakeCore(turns_[job].front());
}

void ArrayHost::TakeCore(const Turn& turn) {
  std::ranges::pop_heap(servers_, std::greater(), &Server::free_at);
  events_.Schedule(servers_.back().Take(events_.now(), turn.work), ArrayEvent::kHostEnd,
                   turn.request);
  std::ranges::push_heap(servers_, std::greater(), &Server::free_at);
}

std::vector<double> ArrayHost::BusyTimes() const {
  std::vector<double> times;
  double total = 0;
  for (const Server& server : servers_) total += times.emplace_back(server.BusyTime(events_.now()));
  // Shared cores change places in the heap, so only their mean can be followed over time.
  if (!turns_.empty()) return {total / static_cast<double>(servers_.size())};
  return times;
}

}  // namespace stripewise::simulation
