// Small writes spend the drives' time on parity.

#include <array>

#include "absl/strings/str_cat.h"
#include "advisor/advice/rule.h"
#include "advisor/array/layout.h"
#include "advisor/array/request_profile.h"
#include "advisor/messages/layout_messages.h"
#include "base/wording.h"

namespace stripewise::advice {
namespace {

using Change = v1::Recommendation;
using wording::Percent;
using wording::Rounded;

// A small write first reads the old data or parity. A cache that gathers whole stripes spares that.
bool DrivesReadForWrites(const Subject& subject, const array::Workload& workload) {
  double reads = 0;
  for (const evidence::Reading& drive : subject.readings.drives)
    reads += drive.mean.reads_per_second();
  reads *= subject.estimate.scenario.array().drive_count() /
           static_cast<double>(subject.readings.drives.size());
  return reads >= subject.advice.load().iops() *
                      (workload.read_fraction + 0.5 * (1 - workload.read_fraction));
}

void DetectParityCost(const Subject& subject, Findings& findings) {
  if (subject.situation == nullptr || !subject.situation->has_load()) return;
  const Situation& situation = *subject.situation;
  // RAID5 gets here with half its requests writes, and RAID6 with three in ten.
  constexpr double kMostOfTheWork = 0.58;
  const array::ArrayModel model = calibration::WithoutBitmap(situation.array());
  const array::Workload& workload = situation.workload();
  // ZFS writes whole stripes, and many records at a time.
  if (!situation.estimate.level_known || model.zfs() != nullptr ||
      array::IsMirror(model.layout.level) || array::ParityUnits(model.layout) == 0 ||
      workload.sequential)
    return;
  array::ArrayModel plain = model;
  plain.layout = {.level = array::Level::kRaid0,
                  .drives = model.layout.drives,
                  .stripe_unit = model.layout.stripe_unit};
  plain.state = {};
  const array::RequestProfile profile = array::ProfileOf(model, workload);
  const double writes = 1 - workload.read_fraction;
  const double extra =
      writes * (profile.write.drive_ios() - array::ProfileOf(plain, workload).write.drive_ios());
  const double all =
      writes * profile.write.drive_ios() + workload.read_fraction * profile.read.drive_ios();
  if (extra < kMostOfTheWork * all) return;
  const bool counted = !subject.readings.drives.empty() && !subject.estimate.benchmarked;
  if (counted && !DrivesReadForWrites(subject, workload)) return;
  findings.Add(
      {situation.saturation().bottleneck() == v1::COMPONENT_DRIVES ? situation.Pressure()
                                                                   : v1::SEVERITY_INFO,
       counted ? v1::CONFIDENCE_HIGH : v1::CONFIDENCE_MEDIUM,
       absl::StrCat("Small writes are costly on ", array::LayoutName(model.layout),
                    ": keeping parity takes ", Percent(extra / all), " of the drives' I/Os."),
       absl::StrCat(Percent(writes), " of the requests are writes, and the layout makes ",
                    Rounded(profile.write.drive_ios()), " drive I/Os of each"),
       {},
       {{"parity_fraction", extra / all},
        {"write_fraction", writes},
        {"drive_ios_per_write", profile.write.drive_ios()}}});
}

void AddLayout(const Situation& situation, v1::RaidLevel level, int groups, Remedies& remedies) {
  const array::ArrayModel& today = situation.array();
  v1::Array changed = remedies.lasting().array();
  changed.set_level(level);
  changed.set_drive_count(today.layout.drives);
  changed.clear_data_units();
  changed.clear_parity_units();
  changed.clear_group_count();
  if (groups > 1) changed.set_group_count(groups);
  const absl::StatusOr<array::Layout> layout = messages::ToLayout(changed, "array");
  if (!layout.ok() || (!remedies.allows_less_fault_tolerance() &&
                       array::FailuresTolerated(*layout) < array::FailuresTolerated(today.layout)))
    return;
  Candidate& candidate =
      remedies.Add(Change::KIND_LEVEL, v1::EFFORT_MIGRATION,
                   absl::StrCat("Change to ", array::LayoutName(*layout),
                                groups > 1 ? absl::StrCat(" in ", groups, " groups") : "",
                                " on the same drives"));
  *candidate.scenario.mutable_array() = changed;
  candidate.commands.risk = "The array must be made anew, and its data restored.";
}

void ProposeForParityCost(const Situation& situation, Remedies& remedies) {
  if (!situation.limit_known || !situation.estimate.level_known ||
      !situation.estimate.layout_explains_work)
    return;
  // Another level would be rid of md's thread, and meet a limit of the drives that was never seen.
  if (situation.estimate.md.thread && situation.estimate.minimum_iops) return;
  const array::ArrayModel& today = situation.array();
  const auto levels = today.zfs() != nullptr
                          ? std::array{v1::RAID_LEVEL_RAIDZ2, v1::RAID_LEVEL_RAIDZ1,
                                       v1::RAID_LEVEL_RAID10, v1::RAID_LEVEL_RAID0}
                          : std::array{v1::RAID_LEVEL_RAID6, v1::RAID_LEVEL_RAID5,
                                       v1::RAID_LEVEL_RAID10, v1::RAID_LEVEL_RAID0};
  const int drives = today.layout.drives;
  // The model credits parity levels with sharing the bitmap's writes, which the lab does not bear
  // out.
  const bool bitmap_hurts = situation.estimate.md.bitmap && situation.estimate.md.bitmap->hurts();
  for (const v1::RaidLevel level : levels) {
    if (level == v1::RAID_LEVEL_RAID10 && drives % 2 != 0) continue;
    if (bitmap_hurts && (level == v1::RAID_LEVEL_RAID5 || level == v1::RAID_LEVEL_RAID6)) continue;
    if (level != remedies.lasting().array().level() && drives > 1)
      AddLayout(situation, level, 1, remedies);
  }
  // A RAID-Z group serves small requests about as fast as one drive does.
  if (array::IsRaidz(today.layout.level))
    AddLayout(situation, remedies.lasting().array().level(), 2 * today.layout.groups, remedies);
}

}  // namespace

extern const Rule kParityCost = {.name = "parity-cost",
                                 .kind = v1::Finding::KIND_PARITY_COST,
                                 .verdict = "parity takes most of the work",
                                 .detect = DetectParityCost,
                                 .propose = ProposeForParityCost};

}  // namespace stripewise::advice
