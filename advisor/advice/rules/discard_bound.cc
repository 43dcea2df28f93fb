// Discards take the drives' time.

#include "advisor/advice/rule.h"
#include "advisor/advice/side_work.h"

namespace stripewise::advice {
namespace {

void DetectDiscardBound(const Subject& subject, Findings& findings) {
  std::optional<Claim> claim =
      SideWorkClaim(subject, {"Discards", evidence::DiscardShare, &v1::Sample::discards_per_second,
                              &v1::Sample::discard_latency_seconds});
  if (!claim) return;
  Commands commands = {{"findmnt --options discard", "mount -o remount,nodiscard MOUNT_POINT",
                        "systemctl enable --now fstrim.timer"},
                       {"mount -o remount,discard MOUNT_POINT"},
                       "Freed space is returned once a week. Change /etc/fstab too; XFS takes the "
                       "change only when it is next mounted."};
  if (subject.target.stack == topology::Stack::kZfs) {
    const std::string pool = Pool(subject.target);
    commands = {{"zpool set autotrim=off " + pool},
                {"zpool set autotrim=on " + pool},
                "Freed space is returned only when you run zpool trim."};
  }
  claim->remedies = {{v1::Recommendation::KIND_TUNE, v1::EFFORT_SETTING,
                      "Discard in a batch at a quiet time, and not with each deletion", commands}};
  findings.Add(*claim);
}

}  // namespace

extern const Rule kDiscardBound = {.name = "discard-bound",
                                   .kind = v1::Finding::KIND_WORKLOAD,
                                   .verdict = "held up by discards",
                                   .detect = DetectDiscardBound};

}  // namespace stripewise::advice
