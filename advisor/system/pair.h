// What the two controllers of a pair can do for each other.

#ifndef STRIPEWISE_ADVISOR_SYSTEM_PAIR_H_
#define STRIPEWISE_ADVISOR_SYSTEM_PAIR_H_

#include <optional>
#include <string>

#include "advisor/system/processor.h"
#include "stripewise/v1/system.pb.h"

namespace stripewise::system {

// What `processor` would do with its partner's arrays too. Its own idle share counts once.
std::optional<v1::Failover> FailoverOnto(const Processor& processor);

struct Move {
  std::string array;
  // The busier controller's share of its cores, before and after.
  double busy_before = 0;
  double busy_after = 0;
};

// The array whose move to the partner evens the two out best. Absent if none helps.
std::optional<Move> BestMove(const Processor& processor);

}  // namespace stripewise::system

#endif  // STRIPEWISE_ADVISOR_SYSTEM_PAIR_H_
