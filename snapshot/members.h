// What an array's members do for it.

#ifndef STRIPEWISE_SNAPSHOT_MEMBERS_H_
#define STRIPEWISE_SNAPSHOT_MEMBERS_H_

#include "stripewise/v1/array.pb.h"

namespace stripewise::snapshot {

// A member whose role is not stated is taken to be at work.
inline bool IsActive(const v1::Member& member) { return member.role() <= v1::Member::ROLE_ACTIVE; }

}  // namespace stripewise::snapshot

#endif  // STRIPEWISE_SNAPSHOT_MEMBERS_H_
