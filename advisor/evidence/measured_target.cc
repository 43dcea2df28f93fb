#include "advisor/evidence/measured_target.h"

#include <algorithm>
#include <string>

#include "absl/strings/str_join.h"
#include "advisor/evidence/activity.h"
#include "snapshot/validation.h"

namespace stripewise::evidence {

absl::StatusOr<const topology::Target*> OnlyMeasured(const std::vector<topology::Target>& targets) {
  const bool any_runs = std::ranges::any_of(
      targets, [](const topology::Target& target) { return !target.runs.empty(); });
  std::vector<const topology::Target*> measured;
  for (const topology::Target& target : targets) {
    const bool loaded = (target.device != nullptr && WasLoaded(target.device)) ||
                        std::ranges::any_of(target.drives, WasLoaded);
    if (any_runs ? !target.runs.empty() : loaded) measured.push_back(&target);
  }
  if (measured.size() <= 1) return measured.empty() ? targets.data() : measured[0];
  const auto name = [](std::string* out, const topology::Target* target) {
    out->append(target->array.name());
  };
  return snapshot::FieldError("stated.name", "the files measure ",
                              absl::StrJoin(measured, ", ", name), "; choose one");
}

}  // namespace stripewise::evidence
