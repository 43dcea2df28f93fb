// A first-in, first-out queue in one block of memory, which a simulator can scan and keep warm.

#ifndef STRIPEWISE_ADVISOR_SIMULATION_LINE_H_
#define STRIPEWISE_ADVISOR_SIMULATION_LINE_H_

#include <cstddef>
#include <span>
#include <vector>

namespace stripewise::simulation {

template <class Item>
class Line {
 public:
  bool empty() const { return first_ == items_.size(); }
  std::span<Item> items() { return std::span(items_).subspan(first_); }

  void push_back(const Item& item) {
    if (items_.size() == items_.capacity() && 2 * first_ >= items_.size()) DropTaken();
    items_.push_back(item);
  }

  // The cost grows with `place`, and not with the length.
  Item Take(size_t place = 0) {
    const Item taken = items_[first_ + place];
    for (size_t at = first_ + place; at > first_; --at) items_[at] = items_[at - 1];
    ++first_;
    return taken;
  }

  template <class Test>
  void EraseIf(const Test& test) {
    DropTaken();
    std::erase_if(items_, test);
  }

 private:
  void DropTaken() {
    items_.erase(items_.begin(), items_.begin() + static_cast<std::ptrdiff_t>(first_));
    first_ = 0;
  }

  std::vector<Item> items_;
  size_t first_ = 0;
};

}  // namespace stripewise::simulation

#endif  // STRIPEWISE_ADVISOR_SIMULATION_LINE_H_
