// Spreads independent simulations over the cores.

#ifndef STRIPEWISE_TOOLS_ACCURACY_IN_PARALLEL_H_
#define STRIPEWISE_TOOLS_ACCURACY_IN_PARALLEL_H_

#include <algorithm>
#include <atomic>
#include <functional>
#include <thread>
#include <vector>

namespace stripewise::accuracy {

// Calls `work` once with each index below `count`, in any order.
inline void InParallel(int count, const std::function<void(int)>& work) {
  std::atomic<int> next = 0;
  std::vector<std::jthread> threads;
  for (unsigned i = std::max(std::thread::hardware_concurrency(), 1U); i > 0; --i) {
    threads.emplace_back([&] {
      for (int index = next++; index < count; index = next++) work(index);
    });
  }
}

}  // namespace stripewise::accuracy

#endif  // STRIPEWISE_TOOLS_ACCURACY_IN_PARALLEL_H_
