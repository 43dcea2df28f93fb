#include "advisor/advice/slow_members.h"

#include <algorithm>

namespace stripewise::advice {
namespace {

// Drives of one model differ by a few percent, and so do a minute's counters.
constexpr double kSlowRatio = 1.25;

double RandomIoTime(const v1::Drive& drive) {
  return drive.has_service_seconds() ? drive.service_seconds()
                                     : drive.seek_seconds() + drive.rotational_latency_seconds();
}

}  // namespace

SlowMembers FindSlowMembers(const v1::Array& array) {
  std::vector<const v1::Drive*> timed;
  for (const v1::Member& member : array.members()) {
    if (member.role() <= v1::Member::ROLE_ACTIVE && RandomIoTime(member.drive()) > 0)
      timed.push_back(&member.drive());
  }
  if (timed.size() < 2) return {};
  std::ranges::sort(timed, {}, [](const v1::Drive* drive) { return RandomIoTime(*drive); });
  const v1::Drive& typical = *timed[(timed.size() - 1) / 2];

  SlowMembers slow{.replaced = array};
  for (v1::Member& member : *slow.replaced.mutable_members()) {
    const double ratio = RandomIoTime(member.drive()) / RandomIoTime(typical);
    if (member.role() > v1::Member::ROLE_ACTIVE || ratio < kSlowRatio) continue;
    slow.names.push_back(member.name());
    slow.excess += ratio - 1;
    *member.mutable_drive() = typical;
  }
  if (!slow.names.empty()) slow.excess /= static_cast<double>(slow.names.size());
  std::ranges::sort(slow.names);
  return slow;
}

}  // namespace stripewise::advice
