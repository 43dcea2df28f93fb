#include "collectors/facts/member_order.h"

#include <algorithm>
#include <cstddef>
#include <limits>
#include <utility>

#include "snapshot/device_names.h"

namespace stripewise::collectors {

void PlaceMembers(std::vector<NumberedMember> members, const std::vector<bool>& working,
                  v1::Array& array) {
  std::ranges::stable_sort(members, {}, [](const NumberedMember& each) {
    return each.number.value_or(std::numeric_limits<uint64_t>::max());
  });
  std::vector<std::optional<v1::Member>> slots(working.size());
  const auto fill = [&](bool works, v1::Member::Role role, bool by_number) {
    for (size_t slot = 0; slot < slots.size(); ++slot) {
      if (slots[slot] || working[slot] != works) continue;
      const auto found = std::ranges::find_if(members, [&](const NumberedMember& each) {
        return each.member.role() == role && (!by_number || each.number == slot);
      });
      if (found == members.end()) continue;
      slots[slot] = std::move(found->member);
      members.erase(found);
    }
  };
  fill(true, v1::Member::ROLE_ACTIVE, true);
  fill(false, v1::Member::ROLE_ACTIVE, true);
  fill(true, v1::Member::ROLE_ACTIVE, false);
  fill(false, v1::Member::ROLE_ACTIVE, false);
  fill(false, v1::Member::ROLE_FAILED, true);
  fill(false, v1::Member::ROLE_FAILED, false);

  array.clear_members();
  for (size_t slot = 0; slot < slots.size(); ++slot) {
    if (std::optional<v1::Member>& member = slots[slot]) {
      *array.add_members() = *std::move(member);
    } else if (!working[slot] && array.level() == v1::RAID_LEVEL_RAID10) {
      v1::Member& stand_in = *array.add_members();
      stand_in.set_name(snapshot::MissingMemberName(slot));
      stand_in.set_role(v1::Member::ROLE_FAILED);
    }
  }
  for (NumberedMember& rest : members) *array.add_members() = std::move(rest.member);
}

std::vector<bool> SpreadFailures(const v1::Array& array) {
  const size_t drives = array.drive_count();
  const size_t groups = std::max<size_t>(
      array.level() == v1::RAID_LEVEL_RAID10 ? drives / 2 : array.group_count(), 1);
  std::vector<bool> working(drives, true);
  for (size_t failure = 0; failure < std::min<size_t>(array.failed_drive_count(), drives);
       ++failure) {
    const size_t from_end = (failure % groups * (drives / groups)) + (failure / groups);
    working[drives - 1 - std::min(from_end, drives - 1)] = false;
  }
  return working;
}

}  // namespace stripewise::collectors
