#include "advisor/advice/slow_members.h"

#include <algorithm>

#include "advisor/messages/array_messages.h"

namespace stripewise::advice {
namespace {

// Drives of one model differ by a few percent, and so do a minute's counters.
constexpr double kSlowRatio = 1.24;

}  // namespace

double TypicalSpeed(const array::ArrayModel& model) {
  std::vector<double> sorted = model.speeds;
  std::ranges::sort(sorted);
  return sorted.empty() ? 1 : sorted[sorted.size() / 2];
}

SlowMembers FindSlowMembers(const v1::Array& array, const array::ArrayModel& model) {
  if (model.speeds.size() < 2) return {};
  const double typical = TypicalSpeed(model);

  SlowMembers slow{.replaced_speeds = model.speeds};
  const std::vector<const v1::Member*> members =
      messages::PlacedMembers(array, model.layout.drives);
  for (size_t i = 0; i < members.size(); ++i) {
    const double ratio = typical / model.speeds[i];
    if (members[i]->role() == v1::Member::ROLE_FAILED || ratio < kSlowRatio) continue;
    slow.names.push_back(members[i]->name());
    slow.excess += ratio - 1;
    slow.replaced_speeds[i] = typical;
  }
  if (!slow.names.empty()) slow.excess /= static_cast<double>(slow.names.size());
  std::ranges::sort(slow.names);
  return slow;
}

}  // namespace stripewise::advice
