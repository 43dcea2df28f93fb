// Puts an array's members in the order of their slots, which decides what failures it survives.

#ifndef STRIPEWISE_COLLECTORS_FACTS_MEMBER_ORDER_H_
#define STRIPEWISE_COLLECTORS_FACTS_MEMBER_ORDER_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "stripewise/v1/array.pb.h"

namespace stripewise::collectors {

struct NumberedMember {
  v1::Member member;
  // Its slot, or a number that is its slot unless it replaced another drive.
  std::optional<uint64_t> number;
};

// Gives `array` one member for each slot and then the rest. `working` has an entry for each slot.
// A slot that does not work takes a member that is being rebuilt or else a failed one, and in a
// RAID10 a stand-in if there is neither.
void PlaceMembers(std::vector<NumberedMember> members, const std::vector<bool>& working,
                  v1::Array& array);

// For sources that give no slots: the failures of an array that still runs are in different groups.
std::vector<bool> SpreadFailures(const v1::Array& array);

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_FACTS_MEMBER_ORDER_H_
