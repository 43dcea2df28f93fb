#include "advisor/calibration/unknowns.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "advisor/array/layout.h"
#include "advisor/calibration/model_messages.h"
#include "advisor/evidence/activity.h"
#include "advisor/messages/layout_messages.h"
#include "snapshot/members.h"

namespace stripewise::calibration {
namespace {

constexpr const char* kCaptureCommand = "iostat -x 5 12";
constexpr const char* kSweep =
    "run fio random reads with --direct=1, doubling --iodepth until IOPS stop rising";

}  // namespace

void AddUnknown(Estimate& estimate, const std::string& summary, const std::string& remedy) {
  v1::Unknown& unknown = estimate.unknowns.emplace_back();
  unknown.set_summary(summary);
  unknown.set_remedy(remedy);
}

void GiveUp(Estimate& estimate, const char* obstacle, const std::string& summary,
            const std::string& remedy) {
  estimate.obstacle = obstacle;
  estimate.unknowns.clear();
  AddUnknown(estimate, summary, remedy);
}

void NameMissingEvidence(const topology::Target& target, const evidence::Readings& readings,
                         const std::optional<evidence::Evidence>& evidence, Estimate& estimate) {
  const auto sampled = [](const v1::Device* device) {
    return device != nullptr && !device->samples().empty();
  };
  const auto occupied = [](const evidence::Reading& reading) {
    return std::max(reading.mean.busy_fraction(), evidence::QueueOf(reading.mean)) >= 0.5;
  };
  const auto usable = [](const v1::Run& run) {
    // A malformed run is left for the fit to refuse by name.
    const auto observation = ToObservation(run, run.name());
    return !observation.ok() || observation->has_value();
  };
  if (evidence) {
    if (std::ranges::any_of(evidence->runs, usable)) return;
    GiveUp(estimate, "cannot tell without timings", "How fast the drives are: nothing was timed.",
           absl::StrCat(kCaptureCommand, " on the members too, and add /proc/mdstat"));
  } else if (readings.own.empty() && snapshot::IsMaintained(target.array) &&
             !readings.drives.empty()) {
    GiveUp(estimate, "drives are busy with other work",
           "The load: the drives' counters mix it with the background work, and the array has none "
           "of its own.",
           "capture again once that work has ended");
  } else if (std::ranges::any_of(target.drives, evidence::WasLoaded)) {
    GiveUp(estimate, "drives are busy with other work",
           "How the array performs: it served nothing, while its drives were busy.",
           "capture again once any scrub or other use of the drives has ended");
  } else if (std::ranges::any_of(readings.own, occupied) ||
             std::ranges::any_of(readings.drives, occupied)) {
    GiveUp(
        estimate, "busy, with few reads or writes",
        "How fast the drives are: few reads or writes completed, although requests were waiting.",
        absl::StrCat(kCaptureCommand, " once they complete again"));
  } else if (sampled(target.device) || std::ranges::any_of(target.drives, sampled)) {
    GiveUp(estimate, kTooIdle, "How fast the drives are: they did almost nothing.",
           absl::StrCat(kCaptureCommand, " while the array is busy"));
  } else {
    GiveUp(estimate, "cannot tell without measurements",
           "The load: the files have no measurements of this array.", kCaptureCommand);
  }
}

void NameMisfit(v1::DriveKind known_kind, v1::DriveKind fitted_kind, Estimate& estimate) {
  if (fitted_kind == known_kind || fitted_kind == v1::DRIVE_KIND_HDD) {
    return GiveUp(estimate, "far slower than a healthy drive",
                  "Why: a drive, cable or controller may be failing.",
                  "check the kernel log and smartctl -a");
  }
  GiveUp(estimate, "cannot tell what the device is",
         "What it is: it is too fast for a disk and too slow for flash, like a controller's or a "
         "cloud's volume.",
         "give `stated.level`, `stated.drive_count` and `stated.drive.kind`");
}

void NoteLimitsOfFit(const evidence::Evidence& evidence, const v1::Model& model,
                     v1::DriveKind known_kind, double limit, Estimate& estimate) {
  const v1::Array& array = model.array();
  const bool disks = array.drive().kind() == v1::DRIVE_KIND_HDD;
  if (known_kind == v1::DRIVE_KIND_HDD && !disks)
    AddUnknown(
        estimate,
        "What the device is: it is too fast for a disk, so it is taken as a volume or a cache.",
        "give `stated.level` and `stated.drive_count`");
  constexpr double kModelSlack = 1.15;
  if (evidence.peak_iops > kModelSlack * limit) {
    estimate.minimum_iops = evidence.peak_iops;
    AddUnknown(estimate,
               "Why the array is faster than its drives' model allows; the load may be sequential, "
               "or cached.",
               "state the hardware with `stated.drive.kind`, `stated.level` and "
               "`stated.cache.read_hit_ratio`");
  } else if ((!disks && !evidence.levelled_off) ||
             (!estimate.level_known && array.drive_count() <= 1)) {
    estimate.minimum_iops = evidence.peak_iops;
    AddUnknown(estimate,
               "Where the drives stop scaling: they serve many I/Os at once, so busy time does not "
               "show their limit.",
               kSweep);
  }
  const auto& parameters = model.parameters();
  const auto gain =
      std::ranges::find(parameters, "drive.reordering_fraction", &v1::Parameter::name);
  const bool queued_deeply = evidence.workload.outstanding() >= 8 * array.drive_count();
  if (gain != parameters.end() && !gain->identified() && !queued_deeply &&
      evidence.workload.pattern() != v1::PATTERN_SEQUENTIAL)
    AddUnknown(estimate,
               "How much the drives gain from a deep queue; a typical disk's gain fills in.",
               kSweep);
  if (disks && known_kind == v1::DRIVE_KIND_UNSPECIFIED && array.level() == v1::RAID_LEVEL_SINGLE) {
    AddUnknown(estimate, "Whether this is one disk or a controller's volume; one disk is assumed.",
               "give `stated.level` and `stated.drive_count`");
  }
}

void NoteGaps(const std::optional<evidence::Evidence>& evidence, Estimate& estimate) {
  const v1::Array& array = estimate.scenario.array();
  if (!array.controller().has_service_seconds() && !estimate.md.thread &&
      !array.zfs().has_request_seconds() && array.drive_count() > 1) {
    AddUnknown(estimate,
               "The controller's time for each I/O, so it may saturate before the drives do.",
               "capture the processor's load at a varying load, or give "
               "`stated.controller.service_seconds`");
  }
  const bool striped =
      array::IsStriped(messages::ToLevel(array.level()).value_or(array::Level::kSingle));
  if (striped && array.stack() != v1::STACK_ZFS && !array.has_stripe_unit_bytes() &&
      estimate.scenario.workloads(0).request_bytes() > 2 * array::kSmallIoBytes) {
    AddUnknown(estimate, "The stripe unit; 512 KiB is assumed.",
               array.owner().empty() || array.stack() == v1::STACK_MD
                   ? "add /proc/mdstat, or give `stated.stripe_unit_bytes`"
                   : "give `stated.stripe_unit_bytes`");
  }
  if (!evidence)
    return AddUnknown(estimate, "The workload; small random reads are assumed.", kCaptureCommand);
  if (evidence->other_runs > 0) {
    AddUnknown(estimate,
               "Which load matters: runs of other mixes inform the model, but the advice is not "
               "about them.",
               "advise on those runs by themselves");
  }
  if (evidence->buffered)
    AddUnknown(estimate, "How many requests the page cache served.", "run fio with --direct=1");
}

}  // namespace stripewise::calibration
