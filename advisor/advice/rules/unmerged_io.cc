// A stream reaches the drives in small pieces.

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "advisor/advice/rule.h"
#include "base/wording.h"
#include "snapshot/members.h"

namespace stripewise::advice {
namespace {

using Change = v1::Recommendation;

constexpr double kSmallPieceBytes = 8 << 10;

// Counters do not show the pattern, so something else must show that these I/Os are neighbours.
bool IsStreamInPieces(const Subject& subject, const evidence::Reading& drive) {
  // No disk serves this many at random.
  constexpr double kStreamingRate = 1000;
  constexpr double kLargeBytes = 64 << 10;
  const double iops = evidence::Iops(drive.mean);
  if (iops < kStreamingRate ||
      evidence::MeanBytes(drive.mean).value_or(HUGE_VAL) > kSmallPieceBytes ||
      drive.mean.merges_per_second() > iops / 2)
    return false;
  const v1::Array& array = subject.target.array;
  const bool mostly_background =
      snapshot::IsMaintained(array) &&
      array.maintenance_bytes_per_second() >= evidence::BytesPerSecond(drive.mean) / 2;
  const bool split =
      !subject.readings.own.empty() && subject.advice.load().request_bytes() >= kLargeBytes &&
      (!array.has_stripe_unit_bytes() || array.stripe_unit_bytes() > 2 * kSmallPieceBytes) &&
      subject.target.stack != topology::Stack::kZfs;
  // A lone device that claims to rotate may be a volume with a cache.
  const bool disk =
      drive.kind == v1::DRIVE_KIND_HDD &&
      (subject.target.stack == topology::Stack::kMd || drive.device->settings().no_merges() > 0);
  return mostly_background || split || disk;
}

std::vector<Remedy> MergingRemedies(const topology::Target& target,
                                    const std::vector<const evidence::Reading*>& drives) {
  Commands settings{
      .risk =
          "It takes effect at once, costs a little processor time, and lasts until the next boot."};
  const auto change = [&](const std::string& file, const std::string& from, const std::string& to) {
    settings.run.push_back(absl::StrCat("echo ", to, " > ", file));
    settings.undo.push_back(absl::StrCat("echo ", from, " > ", file));
  };
  for (const evidence::Reading* drive : drives) {
    const v1::BlockSettings& now = drive->device->settings();
    if (now.no_merges() > 0)
      change(BlockFile(drive->name(), "queue/nomerges"), absl::StrCat(now.no_merges()), "0");
    if (now.scheduler() == "none")
      change(BlockFile(drive->name(), "queue/scheduler"), "none", "mq-deadline");
  }
  if (!settings.run.empty())
    return {
        {Change::KIND_TUNE, v1::EFFORT_SETTING, "Let the kernel merge requests again", settings}};

  Commands look{
      .run = {absl::StrCat("grep -H . ", BlockFile(drives[0]->name(),
                                                   "queue/{nomerges,scheduler,max_sectors_kb}"))}};
  std::vector<Remedy> remedies = {Inspection(
      "Check that nomerges is 0, that there is a scheduler, and that max_sectors_kb is large",
      look)};
  const v1::RaidLevel level = target.array.level();
  if (target.stack == topology::Stack::kMd &&
      (level == v1::RAID_LEVEL_RAID5 || level == v1::RAID_LEVEL_RAID6)) {
    const std::string file = BlockFile(target.array.name(), "md/stripe_cache_size");
    remedies.push_back(
        {Change::KIND_TUNE,
         v1::EFFORT_SETTING,
         "Give md a larger stripe cache, so that it sends more neighbouring pages at once",
         {{"cat " + file, "echo 8192 > " + file},
          {"echo OLD_SIZE > " + file},
          "It takes 32 MiB of memory for each drive, and lasts until the next boot."}});
  }
  return remedies;
}

void DetectUnmergedIo(const Subject& subject, Findings& findings) {
  std::vector<const evidence::Reading*> drives;
  std::vector<std::string> names;
  for (const evidence::Reading& drive : subject.readings.drives) {
    if (!IsStreamInPieces(subject, drive)) continue;
    drives.push_back(&drive);
    names.push_back(drive.name());
  }
  if (drives.empty()) return;
  const v1::Sample& mean = drives[0]->mean;
  const double bytes = evidence::MeanBytes(mean).value_or(0);
  findings.Add(
      {v1::SEVERITY_WARNING,
       v1::CONFIDENCE_MEDIUM,
       absl::StrCat("Requests have stopped merging: a stream reaches the drives in pieces of ",
                    wording::Size(bytes), ", so their time goes on commands and not on data."),
       absl::StrCat("measured on ", names[0], ": ", wording::Rounded(evidence::Iops(mean)),
                    " I/Os a second move ", wording::Rounded(evidence::BytesPerSecond(mean) / 1e6),
                    " MB/s"),
       names,
       {{"io_bytes", bytes}, {"drive_iops", evidence::Iops(mean)}},
       MergingRemedies(subject.target, drives)});
}

}  // namespace

extern const Rule kUnmergedIo = {.name = "unmerged-io",
                                 .kind = v1::Finding::KIND_CONFIGURATION,
                                 .verdict = "requests are not merging",
                                 .detect = DetectUnmergedIo};

}  // namespace stripewise::advice
