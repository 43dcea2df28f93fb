// What an array's members do for it, and the state that they are in.

#ifndef STRIPEWISE_SNAPSHOT_MEMBERS_H_
#define STRIPEWISE_SNAPSHOT_MEMBERS_H_

#include <algorithm>
#include <cstdint>

#include "stripewise/v1/array.pb.h"

namespace stripewise::snapshot {

// A member whose role is not stated is taken to be at work.
inline bool IsActive(const v1::Member& member) { return member.role() <= v1::Member::ROLE_ACTIVE; }

// Whether a rebuild, scrub or reshape is taking the drives' time.
inline bool IsMaintained(const v1::Array& array) {
  return array.maintenance() != v1::MAINTENANCE_UNSPECIFIED &&
         array.maintenance() != v1::MAINTENANCE_QUEUED;
}

// The places that no working drive holds: as counted, or as the members' roles show.
inline std::uint32_t DrivesOut(const v1::Array& array) {
  const auto& members = array.members();
  const auto failed = std::ranges::count(members, v1::Member::ROLE_FAILED, &v1::Member::role);
  const auto active = std::ranges::count_if(members, IsActive);
  if (array.has_failed_drive_count()) return array.failed_drive_count();
  return array.drive_count() == 0
             ? failed
             : std::clamp<std::int64_t>(array.drive_count() - active, 0, failed);
}

}  // namespace stripewise::snapshot

#endif  // STRIPEWISE_SNAPSHOT_MEMBERS_H_
