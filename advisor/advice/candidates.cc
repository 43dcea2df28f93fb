#include "advisor/advice/candidates.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "advisor/advice/wording.h"
#include "advisor/array/analysis.h"
#include "advisor/array/drive.h"
#include "advisor/array/layout.h"

namespace stripewise::advice {
namespace {

using array::ArrayModel;
using array::Level;
using CandidateList = std::vector<Candidate>;

void AddReplacement(const ArrayModel& today, const SlowMembers& slow, CandidateList& candidates) {
  if (slow.names.empty()) return;
  ArrayModel replaced = today;
  replaced.speeds = slow.replaced_speeds;
  candidates.push_back(
      {ChangeKind::kReplaceSlow, v1::EFFORT_PURCHASE,
       absl::StrCat("Replace ", List(slow.names), " with drives as fast as the others"), replaced});
}

void AddDriveCounts(const ArrayModel& today, CandidateList& candidates) {
  const int drives = today.layout.drives;
  const int step = today.layout.level == Level::kRaid10
                       ? 2
                       : (array::HasGroups(today.layout.level) ? drives / today.layout.groups : 1);
  for (int added = step; added <= std::max(drives, step); added += step) {
    ArrayModel grown = today;
    grown.layout.drives += added;
    if (array::HasGroups(today.layout.level)) grown.layout.groups += added / step;
    if (!grown.speeds.empty()) grown.speeds.resize(drives + added, TypicalSpeed(today));
    grown.cache.destage_depth += today.cache.destage_depth * added / drives;
    std::string summary =
        absl::StrCat("Add ", added, added == 1 ? " drive" : " drives", ", making ", drives + added);
    if (today.layout.level == Level::kSingle) {
      grown.layout.level = Level::kRaid1;
      summary = "Mirror it with a second drive";
    }
    candidates.push_back({ChangeKind::kAddDrives, v1::EFFORT_PURCHASE, summary, grown});
  }
}

void AddLevels(const ArrayModel& today, bool allow_less_fault_tolerance,
               CandidateList& candidates) {
  for (const Level level : {Level::kRaid6, Level::kRaid5, Level::kRaid10, Level::kRaid0}) {
    ArrayModel changed = today;
    changed.layout.level = level;
    if (level == today.layout.level || today.layout.drives < 2 ||
        !array::IsBuildable(changed.layout))
      continue;
    if (level == Level::kRaid10 && today.layout.drives % 2 != 0) continue;
    if (!allow_less_fault_tolerance &&
        array::FailuresTolerated(changed.layout) < array::FailuresTolerated(today.layout))
      continue;
    candidates.push_back(
        {ChangeKind::kLevel, v1::EFFORT_MIGRATION,
         absl::StrCat("Change to ", array::LayoutName(changed.layout), " on the same drives"),
         changed});
  }
}

void AddStripeUnits(const ArrayModel& today, CandidateList& candidates) {
  // Without a transfer rate, a larger piece on each drive would seem to cost nothing.
  if (!array::IsStriped(today.layout.level) ||
      today.drive.time_per_byte.read + today.drive.ceiling_per_byte.read == 0)
    return;
  std::vector<std::int64_t> units;
  for (std::int64_t unit = 16 << 10; unit <= 4 << 20; unit *= 2) units.push_back(unit);
  std::ranges::stable_sort(units, {}, [&](std::int64_t unit) {
    return std::abs(
        std::log2(static_cast<double>(unit) / static_cast<double>(today.layout.stripe_unit)));
  });
  for (const std::int64_t unit : units) {
    ArrayModel changed = today;
    changed.layout.stripe_unit = unit;
    candidates.push_back(
        {ChangeKind::kStripeUnit, v1::EFFORT_MIGRATION,
         absl::StrCat("Change the stripe unit to ", Size(static_cast<double>(unit))), changed});
  }
}

// Counters do not show how much of a workload a cache would catch, so this states a condition.
void AddCache(const ArrayModel& today, CandidateList& candidates) {
  constexpr double kShareOfMissesCaught = 0.2;
  ArrayModel changed = today;
  changed.cache.read_hit_ratio += kShareOfMissesCaught * (1 - today.cache.read_hit_ratio);
  candidates.push_back({ChangeKind::kCache, v1::EFFORT_PURCHASE,
                        absl::StrCat("Add read cache, if that can raise hits from ",
                                     Percent(today.cache.read_hit_ratio), " to ",
                                     Percent(changed.cache.read_hit_ratio)),
                        changed});
}

void AddController(const messages::Scenario& today, CandidateList& candidates) {
  const array::Limits limits = array::Analyze(today.array, today.workloads).limits;
  if (limits.bottleneck() != array::Component::kController) return;
  const double speed = limits.drives.value_or(2 * limits.iops()) / limits.iops();
  ArrayModel changed = today.array;
  changed.controller = array::Faster(today.array, speed).controller;
  changed.controller.link_time_per_byte = today.array.controller.link_time_per_byte;
  const double time = changed.controller.cores * changed.controller.count / limits.iops();
  candidates.push_back({ChangeKind::kController, v1::EFFORT_PURCHASE,
                        absl::StrCat("Cut the controller's time a request from ", Time(time),
                                     " to ", Time(time / speed), ", by firmware or hardware"),
                        changed});
}

}  // namespace

std::vector<Candidate> Candidates(const messages::Scenario& today, const SlowMembers& slow,
                                  const Latitude& latitude) {
  CandidateList candidates;
  AddReplacement(today.array, slow, candidates);
  if (latitude.level_known || today.array.layout.drives > 1)
    AddDriveCounts(today.array, candidates);
  if (latitude.level_known) {
    AddLevels(today.array, latitude.allow_less_fault_tolerance, candidates);
    AddStripeUnits(today.array, candidates);
  }
  AddCache(today.array, candidates);
  AddController(today, candidates);
  return candidates;
}

}  // namespace stripewise::advice
