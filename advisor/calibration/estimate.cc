#include "advisor/calibration/estimate.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "advisor/array/analysis.h"
#include "advisor/array/layout.h"
#include "advisor/calibration/evidence.h"
#include "advisor/calibration/member_fit.h"
#include "advisor/calibration/model_fit.h"
#include "advisor/calibration/model_messages.h"
#include "advisor/calibration/next_run.h"
#include "advisor/messages/array_messages.h"
#include "advisor/messages/validation.h"
#include "base/status_macros.h"

namespace stripewise::calibration {
namespace {

constexpr const char* kCaptureCommand = "iostat -x 5 12";
constexpr const char* kSweep =
    "run fio random reads with --direct=1, doubling --iodepth until IOPS stop rising";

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

bool DrivesAreStated(const v1::Array& array) {
  return messages::HasTiming(array.drive()) ||
         std::ranges::any_of(array.members(), [](const v1::Member& member) {
           return messages::HasTiming(member.drive());
         });
}

// Completes the array's layout and gathers its evidence, or names the obstacle.
std::optional<Evidence> Prepare(const Target& target, Estimate& estimate) {
  estimate.scenario.set_format_version(messages::kFormatVersion);
  v1::Array& array = *estimate.scenario.mutable_array() = target.array;
  CopyStatedDrives(target, array);
  estimate.level_known = array.level() != v1::RAID_LEVEL_UNSPECIFIED;
  if (!estimate.level_known) {
    const bool striped = array.drive_count() > 1;
    AddUnknown(estimate,
               striped ? "The RAID level; the drives' measured work stands in for its write cost."
                       : "The layout; the array is taken as one device.",
               striped ? "add /proc/mdstat, or --raid=LEVEL"
                       : "add /proc/mdstat, or --raid=LEVEL with --members or --drive-count");
    array.set_level(striped ? v1::RAID_LEVEL_RAID0 : v1::RAID_LEVEL_SINGLE);
    array.clear_failed_drive_count();
  }
  const absl::StatusOr<array::Layout> layout = messages::ToLayout(array, "array");
  if (!layout.ok()) {
    GiveUp(estimate, "cannot tell without the drives", "Which drives form the array.",
           "add /proc/mdstat, --members=NAMES or --drive-count=N");
    return std::nullopt;
  }
  std::vector<std::string> unreported;
  if (const auto state = messages::ToState(array, *layout, "array", unreported); !state.ok()) {
    GiveUp(estimate, "cannot tell in this state", std::string(state.status().message()),
           "repair the array, and capture again");
    return std::nullopt;
  }
  return GatherEvidence(target, *layout);
}

void NameMissingEvidence(const Target& target, const std::optional<Evidence>& evidence,
                         Estimate& estimate) {
  const auto sampled = [](const v1::Device* device) {
    return device != nullptr && !device->samples().empty();
  };
  const auto usable = [](const v1::Run& run) {
    return run.iops() > 0 && (run.has_mean_outstanding() || run.latency_seconds() > 0 ||
                              (run.outstanding() > 0 && !run.throttled()));
  };
  if (evidence) {
    if (std::ranges::any_of(evidence->runs, usable)) return;
    GiveUp(estimate, "cannot tell without timings", "How fast the drives are: nothing was timed.",
           absl::StrCat(kCaptureCommand, " on the members too, and add /proc/mdstat"));
  } else if (std::ranges::any_of(target.drives, WasLoaded)) {
    GiveUp(estimate, "drives are busy with other work",
           "How the array performs: it served nothing, while its drives were busy.",
           "capture again once any scrub or other use of the drives has ended");
  } else if (sampled(target.device) || std::ranges::any_of(target.drives, sampled)) {
    GiveUp(estimate, "too idle to tell", "How fast the drives are: they did almost nothing.",
           absl::StrCat(kCaptureCommand, " while the array is busy"));
  } else {
    GiveUp(estimate, "cannot tell without measurements",
           "The load: the files have no measurements of this array.", kCaptureCommand);
  }
}

absl::Status Calibrate(const Target& target, const Evidence& evidence, Estimate& estimate) {
  v1::Array& array = *estimate.scenario.mutable_array();
  const v1::DriveKind known_kind = array.drive().kind();
  const bool kind_known = known_kind != v1::DRIVE_KIND_UNSPECIFIED;
  RETURN_IF_ERROR(DescribeMembers(target, evidence, array));
  ASSIGN_OR_RETURN(const v1::CalibrateResponse fitted, FitModel(array, evidence.runs));
  // Predicting over twice what was measured means that no such drive is this slow.
  if (fitted.physical_error() > 1) {
    GiveUp(estimate, "far slower than a healthy drive",
           "Why: a drive, cable or controller may be failing.",
           "check the kernel log and smartctl -a");
    return absl::OkStatus();
  }
  array = fitted.model().array();

  ASSIGN_OR_RETURN(const Predictor predictor, ToPredictor(fitted.model()));
  ASSIGN_OR_RETURN(const messages::Scenario scenario, messages::ToScenario(estimate.scenario));
  array::Workload saturating = scenario.workloads[0];
  saturating.iops = 0;
  saturating.outstanding = 32.0 * scenario.array.layout.drives;
  const Adjustment adjustment = predictor.Adjust(scenario.array, saturating);
  // Advice is about other layouts too, where the correction has faded, so it leaves that out.
  estimate.uncertainty_factor =
      adjustment.factor * std::max(adjustment.speed, 1 / adjustment.speed);

  const bool disks = array.drive().kind() == v1::DRIVE_KIND_HDD;
  if (known_kind == v1::DRIVE_KIND_HDD && !disks)
    AddUnknown(
        estimate,
        "What the device is: it is too fast for a disk, so it is taken as a volume or a cache.",
        "--raid=LEVEL --drive-count=N");
  constexpr double kModelSlack = 1.15;
  if (evidence.peak_iops >
      kModelSlack * array::Analyze(scenario.array, scenario.workloads).limits.iops()) {
    estimate.minimum_iops = evidence.fastest_seen;
    AddUnknown(estimate,
               "Why the array is faster than its drives' model allows; the load may be sequential, "
               "or cached.",
               "state the hardware with --drive-kind, --raid and --cache-hit");
  } else if ((!disks && !evidence.levelled_off) ||
             (!estimate.level_known && array.drive_count() <= 1)) {
    estimate.minimum_iops = evidence.fastest_seen;
    AddUnknown(estimate,
               "Where the drives stop scaling: they serve many I/Os at once, so busy time does not "
               "show their limit.",
               kSweep);
  }
  const auto& parameters = fitted.model().parameters();
  const auto gain =
      std::ranges::find(parameters, "drive.reordering_fraction", &v1::Parameter::name);
  const bool queued_deeply = evidence.workload.outstanding() >= 8 * array.drive_count();
  if (gain != parameters.end() && !gain->identified() && !queued_deeply &&
      evidence.workload.pattern() != v1::PATTERN_SEQUENTIAL)
    AddUnknown(estimate,
               "How much the drives gain from a deep queue; a typical disk's gain fills in.",
               kSweep);
  if (disks && !kind_known && array.level() == v1::RAID_LEVEL_SINGLE) {
    AddUnknown(estimate, "Whether this is one disk or a controller's volume; one disk is assumed.",
               "--raid=LEVEL --drive-count=N");
  }
  // Serving in parallel does not prove flash.
  if (!disks && array.drive().kind() != known_kind) array.mutable_drive()->clear_kind();
  return absl::OkStatus();
}

void NoteGaps(const std::optional<Evidence>& evidence, Estimate& estimate) {
  const v1::Array& array = estimate.scenario.array();
  if (!array.controller().has_service_seconds()) {
    AddUnknown(estimate,
               "The controller's time for each I/O, so it may saturate before the drives do.",
               "--controller-service=TIME");
  }
  const bool striped =
      array::IsStriped(messages::ToLevel(array.level()).value_or(array::Level::kSingle));
  if (striped && !array.has_stripe_unit_bytes() &&
      estimate.scenario.workloads(0).request_bytes() > 2 * array::kSmallIoBytes) {
    AddUnknown(estimate, "The stripe unit; 512 KiB is assumed.",
               "add /proc/mdstat, or --stripe-unit=SIZE");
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

}  // namespace

absl::StatusOr<Estimate> EstimateScenario(const Target& target) {
  Estimate estimate{.scenario = {}};
  const std::optional<Evidence> evidence = Prepare(target, estimate);
  if (!estimate.obstacle.empty()) return estimate;
  v1::Workload& workload = *estimate.scenario.add_workloads();
  workload.set_outstanding(1);
  if (evidence) {
    workload = evidence->workload;
    estimate.load = evidence->load;
    estimate.peak_iops = evidence->peak_iops;
  }
  if (!DrivesAreStated(estimate.scenario.array())) {
    NameMissingEvidence(target, evidence, estimate);
    if (!estimate.obstacle.empty() || !evidence) return estimate;
    RETURN_IF_ERROR(Calibrate(target, *evidence, estimate));
    if (!estimate.obstacle.empty()) return estimate;
  }
  if (target.may_be_member) {
    estimate.level_known = false;
    AddUnknown(estimate, "Whether this drive is part of an md array that the files show.",
               "add /proc/mdstat");
  }
  NoteGaps(evidence, estimate);
  return estimate;
}

absl::StatusOr<v1::CalibrateResponse> CalibrateTarget(const Target& target) {
  Estimate estimate{.scenario = {}};
  const std::optional<Evidence> evidence = Prepare(target, estimate);
  if (estimate.obstacle.empty()) NameMissingEvidence(target, evidence, estimate);
  if (!estimate.obstacle.empty() || !evidence) {
    return messages::FieldError("snapshot", target.array.name(), ": ", estimate.obstacle, ". ",
                                estimate.unknowns[0].summary(),
                                " Remedy: ", estimate.unknowns[0].remedy());
  }
  v1::Array array = estimate.scenario.array();
  RETURN_IF_ERROR(DescribeMembers(target, *evidence, array));
  ASSIGN_OR_RETURN(v1::CalibrateResponse response, FitModel(array, evidence->runs));
  if (!estimate.level_known)
    response.mutable_model()->add_assumptions(
        "the model was calibrated without knowing the layout, so it does not carry over to "
        "another");
  if (!estimate.level_known)
    response.add_assumptions(
        array.drive_count() > 1
            ? "the level is RAID0; state it with --raid"
            : "the array is one device; state its layout with --raid and --drive-count");
  if (array.drive().kind() != estimate.scenario.array().drive().kind()) {
    response.add_assumptions(array.drive().kind() == v1::DRIVE_KIND_HDD
                                 ? "the drives are disks, by their speed"
                                 : "the drives serve in parallel like flash, by their speed");
  }
  if (evidence->buffered)
    response.add_assumptions(
        "no request was served from the page cache, although some runs were not direct");

  std::vector<std::string> unreported;
  ASSIGN_OR_RETURN(const array::ArrayModel fitted,
                   messages::ToArrayModel(response.model().array(), "model.array", unreported));
  ASSIGN_OR_RETURN(const Predictor predictor, ToPredictor(response.model()));
  *response.mutable_next_run() =
      NextRun(predictor, fitted, array.name(), evidence->workload.span_bytes());
  return response;
}

}  // namespace stripewise::calibration
