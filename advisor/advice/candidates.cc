#include "advisor/advice/candidates.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "advisor/messages/layout_messages.h"

namespace stripewise::advice {

using Change = v1::Recommendation;

void FillPlaces(v1::Array& array) {
  std::vector<double> speeds;
  for (const v1::Member& member : array.members()) {
    if (member.role() <= v1::Member::ROLE_ACTIVE)
      speeds.push_back(member.has_speed() ? member.speed() : 1);
  }
  std::ranges::sort(speeds);
  for (size_t place = speeds.size(); place < array.drive_count() && !speeds.empty(); ++place) {
    v1::Member& member = *array.add_members();
    member.set_name(absl::StrCat("new drive ", place + 1));
    member.set_speed(speeds[speeds.size() / 2]);
  }
}

void TurnWriteBackOn(v1::Array& array) {
  constexpr double kTypicalAcknowledgement = 100e-6;
  array.mutable_cache()->set_write_back(true);
  if (array.controller().service_seconds() + array.controller().write_service_seconds() == 0)
    array.mutable_controller()->set_write_service_seconds(kTypicalAcknowledgement);
}

bool IsImmediate(Change::Kind kind) {
  return kind == Change::KIND_REPAIR || kind == Change::KIND_MAINTENANCE_RATE ||
         kind == Change::KIND_QUEUE_DEPTH;
}

v1::Scenario Repaired(v1::Scenario scenario) {
  v1::Array& array = *scenario.mutable_array();
  if (const auto layout = messages::ToLayout(array, "array"); layout.ok())
    array.set_drive_count(layout->drives);
  auto& members = *array.mutable_members();
  members.erase(std::remove_if(members.begin(), members.end(),
                               [](const v1::Member& member) {
                                 return member.role() == v1::Member::ROLE_FAILED;
                               }),
                members.end());
  array.clear_failed_drive_count();
  array.clear_maintenance();
  array.clear_maintenance_bytes_per_second();
  FillPlaces(array);
  return scenario;
}

Candidate& Remedies::Add(Change::Kind kind, v1::Effort effort, const std::string& summary) {
  candidates_.push_back({rule_, kind, effort, summary, IsImmediate(kind) ? today_ : lasting_});
  return candidates_.back();
}

}  // namespace stripewise::advice
