// Disks and flash share one array, so that flash waits for the disks.

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "advisor/advice/rule.h"
#include "base/wording.h"

namespace stripewise::advice {
namespace {

void DetectMixedDrives(const Subject& subject, Findings& findings) {
  const topology::Target& target = subject.target;
  std::vector<std::string> disks;
  bool flash = false;
  for (const v1::Device* drive : target.drives) {
    if (drive->drive().kind() == v1::DRIVE_KIND_HDD) disks.push_back(drive->name());
    flash = flash || drive->drive().kind() > v1::DRIVE_KIND_HDD;
  }
  // ZFS gives flash classes of its own, and a write-mostly member was put there on purpose.
  if (!flash || disks.empty() || target.stack == topology::Stack::kZfs ||
      std::ranges::any_of(target.array.members(), &v1::Member::write_mostly))
    return;
  Claim claim{
      v1::SEVERITY_WARNING,
      v1::CONFIDENCE_HIGH,
      absl::StrCat("The array mixes flash with the ", disks.size() == 1 ? "disk " : "disks ",
                   wording::List(disks), ", so requests often wait at a disk's pace."),
      "the drives' reported kinds",
      disks,
      {{"disk_count", disks.size()}}};
  if (target.stack == topology::Stack::kMd && target.array.level() == v1::RAID_LEVEL_RAID1) {
    Commands commands{.risk = "Writes still wait for the disk."};
    for (const std::string& disk : disks) {
      const std::string state =
          BlockFile(target.array.name(),
                    absl::StrCat("md/dev-", Word(MemberOn(target, disk), "MEMBER"), "/state"));
      commands.run.push_back("echo writemostly > " + state);
      commands.undo.push_back("echo -writemostly > " + state);
    }
    claim.remedies = {{v1::Recommendation::KIND_TUNE, v1::EFFORT_SETTING,
                       "Send the reads to flash, by marking the disks write-mostly", commands}};
  }
  findings.Add(claim);
}

}  // namespace

extern const Rule kMixedDrives = {.name = "mixed-drives",
                                  .kind = v1::Finding::KIND_CONFIGURATION,
                                  .verdict = "disks and flash are mixed",
                                  .detect = DetectMixedDrives};

}  // namespace stripewise::advice
