#include "advisor/calibration/estimate.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "advisor/array/analysis.h"
#include "advisor/array/layout.h"
#include "advisor/calibration/front_end.h"
#include "advisor/calibration/latency_fit.h"
#include "advisor/calibration/md_fit.h"
#include "advisor/calibration/member_fit.h"
#include "advisor/calibration/model_fit.h"
#include "advisor/calibration/model_messages.h"
#include "advisor/calibration/next_run.h"
#include "advisor/calibration/reconcile.h"
#include "advisor/calibration/stored_model.h"
#include "advisor/calibration/unknowns.h"
#include "advisor/calibration/zfs_fit.h"
#include "advisor/evidence/evidence.h"
#include "advisor/messages/array_messages.h"
#include "base/status_macros.h"
#include "snapshot/members.h"
#include "snapshot/validation.h"

namespace stripewise::calibration {
namespace {

bool DrivesAreStated(const v1::Array& array) {
  return messages::HasTiming(array.drive()) ||
         std::ranges::any_of(array.members(), [](const v1::Member& member) {
           return messages::HasTiming(member.drive());
         });
}

evidence::DriveIos DriveIosOf(const array::Layout& layout, v1::Stack stack) {
  if (stack == v1::STACK_ZFS) {
    const int data = layout.level == array::Level::kRaid0 ? 1 : array::DataUnits(layout);
    return {.drives = layout.drives, .vdev = evidence::VdevShape{data, array::ParityUnits(layout)}};
  }
  array::ByDirection<double> per_write;
  const array::RequestProfile profile =
      array::ProfileOf({.layout = layout, .drive = {}}, {.read_fraction = 0});
  for (const array::Phase& phase : profile.write.phases)
    per_write[phase.writes] += phase.probability * phase.drives;
  return {layout.drives, per_write.read, per_write.write,
          array::DataDrives(layout) / layout.drives};
}

// Completes the array's layout and gathers its evidence, or names the obstacle.
std::optional<evidence::Evidence> Prepare(const topology::Target& target, Estimate& estimate) {
  estimate.scenario.set_format_version(snapshot::kFormatVersion);
  v1::Array& array = *estimate.scenario.mutable_array() = target.array;
  CopyStatedDrives(target, array);
  estimate.level_known = array.level() != v1::RAID_LEVEL_UNSPECIFIED;
  if (!estimate.level_known && target.stack == topology::Stack::kZfs && array.drive_count() == 0) {
    GiveUp(estimate, "cannot tell without the drives", "Which drives form the pool.",
           "add \"zpool status -LP\"");
    return std::nullopt;
  }
  if (!estimate.level_known) {
    const bool striped = array.drive_count() > 1;
    AddUnknown(estimate,
               striped ? "The RAID level; the drives' measured work stands in for its write cost."
                       : "The layout; the array is taken as one device.",
               striped ? "add /proc/mdstat, or give `stated.level`"
                       : "add /proc/mdstat, or give `stated.level` with `stated.members` or "
                         "`stated.drive_count`");
    array.set_level(striped ? v1::RAID_LEVEL_RAID0 : v1::RAID_LEVEL_SINGLE);
    array.clear_failed_drive_count();
  }
  const absl::StatusOr<array::Layout> layout = messages::ToLayout(array, "array");
  if (!layout.ok()) {
    GiveUp(estimate, "cannot tell without the drives", "Which drives form the array.",
           "add /proc/mdstat, or give `stated.members` or `stated.drive_count`");
    return std::nullopt;
  }
  std::vector<std::string> unreported;
  if (const auto state = messages::ToState(array, *layout, "array", unreported); !state.ok()) {
    GiveUp(estimate, "cannot tell in this state", std::string(state.status().message()),
           "repair the array, and capture again");
    return std::nullopt;
  }
  return evidence::GatherEvidence(target, DriveIosOf(*layout, array.stack()));
}

// What the fit settled that a reader would take for a stated fact.
std::vector<std::string> Inferences(const v1::Array& stated, const v1::CalibrateResponse& fitted) {
  const v1::Array& array = fitted.model().array();
  std::vector<std::string> inferences(fitted.assumptions().begin(), fitted.assumptions().end());
  if (array.drive().kind() != stated.drive().kind()) {
    inferences.emplace_back(array.drive().kind() == v1::DRIVE_KIND_HDD
                                ? "the drives are disks, by their speed"
                                : "the drives serve in parallel like flash, by their speed");
  }
  if (array.has_controller() && !stated.has_controller())
    inferences.emplace_back("the controller's costs are those that fit the runs best");
  return inferences;
}

// Says how far the estimate, which has the model's parameters, can be trusted.
absl::Status Qualify(const v1::Model& model, const evidence::Evidence& evidence,
                     v1::DriveKind known_kind, Estimate& estimate) {
  v1::Array& array = *estimate.scenario.mutable_array();
  ASSIGN_OR_RETURN(const Predictor predictor, ToPredictor(model));
  ASSIGN_OR_RETURN(const messages::Scenario scenario, messages::ToScenario(estimate.scenario));
  array::Workload saturating = scenario.workloads[0];
  saturating.iops = 0;
  saturating.outstanding = 32.0 * scenario.array.layout.drives;
  const Adjustment adjustment = predictor.Adjust(scenario.array, saturating);
  // Advice is about other layouts too, where the correction has faded, so it leaves that out.
  estimate.uncertainty_factor =
      adjustment.factor * std::max(adjustment.speed, 1 / adjustment.speed);

  NoteLimitsOfFit(
      evidence, model, known_kind,
      array::Analyze(WithoutBitmap(scenario.array), scenario.workloads, array::Percentiles::kSkip)
          .limits.iops(),
      estimate);
  // Serving in parallel does not prove flash.
  if (array.drive().kind() != v1::DRIVE_KIND_HDD && array.drive().kind() != known_kind)
    array.mutable_drive()->clear_kind();
  return absl::OkStatus();
}

absl::Status Calibrate(const topology::Target& target, const evidence::Evidence& evidence,
                       const Progress& progress, LastFit* last_fit, Estimate& estimate) {
  v1::Array& array = *estimate.scenario.mutable_array();
  const v1::Array stated = array;
  const v1::DriveKind known_kind = stated.drive().kind();
  array.mutable_drive()->set_kind(KindOf(target, evidence, array));
  ASSIGN_OR_RETURN(estimate.members, DescribeMembers(target, evidence, array));
  if (snapshot::IsMaintained(array) && evidence.runs_are_drives &&
      evidence.load.has_latency_seconds() && array.drive().kind() == v1::DRIVE_KIND_HDD) {
    constexpr double kGenericShapeFactor = 1.4;
    estimate.uncertainty_factor = kGenericShapeFactor;
    estimate.assumptions.emplace_back(
        "the drives are typical disks, scaled to the measured latency, because background work is "
        "in their counters");
    return ScaleDisksToLatency(evidence.load.latency_seconds(), estimate.scenario);
  }
  ASSIGN_OR_RETURN(const v1::CalibrateResponse fitted,
                   FitModel(array, evidence.runs, progress, last_fit));
  // Predicting over twice what was measured means that no such drive is this slow.
  if (fitted.physical_error() > 1) {
    NameMisfit(known_kind, array.drive().kind(), estimate);
    array.mutable_drive()->set_kind(known_kind);
    return absl::OkStatus();
  }
  array = fitted.model().array();
  estimate.assumptions = Inferences(stated, fitted);
  estimate.controller_fitted =
      array.controller().has_service_seconds() && !stated.controller().has_service_seconds();

  return Qualify(fitted.model(), evidence, known_kind, estimate);
}

bool IsIdle(const topology::Target& target, const evidence::Readings& readings) {
  Estimate probe{.scenario = {}};
  NameMissingEvidence(target, readings, std::nullopt, probe);
  return probe.obstacle == kTooIdle;
}

// If not, it gives only the minimum that today's load shows.
bool GivesALimit(const v1::Model& model, const Estimate& estimate) {
  return (model.array().drive().kind() == v1::DRIVE_KIND_HDD || ShowsTheLimit(model)) &&
         (estimate.level_known || model.array().drive_count() > 1);
}

// Without evidence the array is idle, and the model is all that there is to go by.
absl::Status Recall(const topology::Target& target, const v1::Model& model,
                    const std::optional<evidence::Evidence>& evidence, Estimate& estimate) {
  v1::Array& array = *estimate.scenario.mutable_array();
  const v1::DriveKind known_kind = array.drive().kind();
  const bool controller_stated = array.controller().has_service_seconds();
  TakeParameters(model, array);
  estimate.controller_fitted = !controller_stated && array.controller().has_service_seconds();
  if (evidence) {
    ASSIGN_OR_RETURN(estimate.members, DescribeMembers(target, *evidence, array));
  }
  estimate.assumptions.emplace_back("the drives are as in the model that was calibrated earlier");
  evidence::Evidence known = evidence.value_or(evidence::Evidence());
  known.levelled_off = known.levelled_off || ShowsTheLimit(model);
  return Qualify(model, known, known_kind, estimate);
}

void CopyLoad(const topology::Target& target, const evidence::Evidence& evidence,
              Estimate& estimate) {
  *estimate.scenario.mutable_workloads(0) = evidence.workload;
  estimate.load = evidence.load;
  estimate.peak_iops = evidence.peak_iops;
  estimate.busy_iops = evidence.fastest_seen;
  estimate.benchmarked = !target.runs.empty() && evidence.history.empty();
  estimate.history = evidence.history;
  estimate.write_latency = evidence.write_latency;
  estimate.measured = evidence.measured;
  estimate.pool = evidence.pool;
  DescribePool(target, estimate);
}

// The reported rate is a mean over some earlier time, and no drive moves more than it counts.
void BelieveCountedMaintenance(const evidence::Readings& readings, v1::Array& array) {
  double most = 0;
  for (const evidence::Reading& drive : readings.drives)
    most = std::max(most, evidence::BytesPerSecond(drive.mean));
  if (most > 0 && array.maintenance_bytes_per_second() > most)
    array.set_maintenance_bytes_per_second(most);
}

// Stated drives keep their timing, but their counters still show how they share the work.
absl::Status TakeAsStated(const topology::Target& target,
                          const std::optional<evidence::Evidence>& evidence, Estimate& estimate) {
  estimate.members = StatedMembers(estimate.scenario.array());
  if (!estimate.members.empty() || !evidence || !evidence->runs_are_drives) return absl::OkStatus();
  ASSIGN_OR_RETURN(estimate.members,
                   DescribeMembers(target, *evidence, *estimate.scenario.mutable_array()));
  return absl::OkStatus();
}

// Where the array's layout or state cannot be modelled, its own counters still show its load.
void CopyCountedLoad(const topology::Target& target, const evidence::Readings& readings,
                     Estimate& estimate) {
  if (readings.own.empty()) return;
  if (const auto evidence = evidence::GatherEvidence(target, {}))
    CopyLoad(target, *evidence, estimate);
}

absl::StatusOr<Estimate> EstimateWith(const topology::Target& target,
                                      const evidence::Readings& readings,
                                      const system::Processor* processor,
                                      const Precedents& precedents, const Progress& progress) {
  Estimate estimate{.scenario = {}};
  std::optional<evidence::Evidence> evidence = Prepare(target, estimate);
  BelieveCountedMaintenance(readings, *estimate.scenario.mutable_array());
  estimate.scenario.add_workloads()->set_outstanding(1);
  if (evidence) {
    CopyLoad(target, *evidence, estimate);
    CountMdBitmap(readings, *evidence, estimate);
  }
  if (!estimate.obstacle.empty()) {
    CopyCountedLoad(target, readings, estimate);
  } else if (DrivesAreStated(estimate.scenario.array())) {
    RETURN_IF_ERROR(TakeAsStated(target, evidence, estimate));
  } else if (const v1::Model* model = precedents.model;
             model != nullptr && IsModelOf(*model, estimate.scenario.array()) &&
             (evidence || (IsIdle(target, readings) && GivesALimit(*model, estimate)))) {
    RETURN_IF_ERROR(Recall(target, *model, evidence, estimate));
    estimate.recalled = true;
  } else {
    NameMissingEvidence(target, readings, evidence, estimate);
    if (estimate.obstacle.empty() && evidence)
      RETURN_IF_ERROR(Calibrate(target, *evidence, progress, precedents.last_fit, estimate));
  }
  if (processor != nullptr) RETURN_IF_ERROR(ApplyProcessor(*processor, readings, estimate));
  // A processor that was measured and shows no limit can still hide a lock.
  if (!estimate.front_end_range) RETURN_IF_ERROR(ApplyInferredStage(target, readings, estimate));
  RETURN_IF_ERROR(FitMd(readings, processor, estimate));
  RETURN_IF_ERROR(FitPool(target, processor, estimate));
  RETURN_IF_ERROR(Reconcile(readings, estimate));
  if (!estimate.obstacle.empty()) return estimate;
  if (target.may_be_member) {
    estimate.level_known = false;
    AddUnknown(estimate, "Whether this drive is part of an array that the files show.",
               "add /proc/mdstat, or for ZFS \"zpool status -LP\"");
  }
  if (!estimate.measured_limit) NoteGaps(evidence, estimate);
  return estimate;
}

}  // namespace

absl::StatusOr<Estimate> EstimateScenario(const topology::Target& target,
                                          const evidence::Readings& readings,
                                          const system::Processor* processor,
                                          const Precedents& precedents, const Progress& progress) {
  ASSIGN_OR_RETURN(Estimate estimate,
                   EstimateWith(target, readings, processor, precedents, progress));
  if (!estimate.recalled || !ContradictsTheDrives(estimate)) return estimate;
  ASSIGN_OR_RETURN(Estimate fresh, EstimateWith(target, readings, processor,
                                                {.last_fit = precedents.last_fit}, progress));
  // What no fit explains either is not the model's fault.
  if (ContradictsTheDrives(fresh)) return fresh;
  AddUnknown(fresh,
             absl::StrCat("Why the calibrated model no longer holds: ", estimate.misfits[0].text,
                          ". The advice leaves it out."),
             "look for what changed, and calibrate again");
  return fresh;
}

absl::StatusOr<v1::CalibrateResponse> CalibrateTarget(const topology::Target& target,
                                                      const Progress& progress) {
  Estimate estimate{.scenario = {}};
  std::optional<evidence::Evidence> evidence = Prepare(target, estimate);
  const evidence::Readings readings = evidence::ReadingsOf(target);
  if (estimate.obstacle.empty()) NameMissingEvidence(target, readings, evidence, estimate);
  if (!estimate.obstacle.empty() || !evidence) {
    return snapshot::FieldError("snapshot", target.array.name(), ": ", estimate.obstacle, ". ",
                                estimate.unknowns[0].summary(),
                                " Remedy: ", estimate.unknowns[0].remedy());
  }
  estimate.scenario.add_workloads();
  CopyLoad(target, *evidence, estimate);
  CountMdBitmap(readings, *evidence, estimate);
  estimate.pool = evidence->pool;
  DescribePool(target, estimate);
  v1::Array array = estimate.scenario.array();
  array.mutable_drive()->set_kind(KindOf(target, *evidence, array));
  RETURN_IF_ERROR(DescribeMembers(target, *evidence, array).status());
  ASSIGN_OR_RETURN(v1::CalibrateResponse response, FitModel(array, evidence->runs, progress));
  const std::vector<std::string> inferences = Inferences(estimate.scenario.array(), response);
  response.mutable_assumptions()->Assign(inferences.begin(), inferences.end());
  if (!estimate.level_known)
    response.mutable_model()->add_assumptions(
        "the model was calibrated without knowing the layout, so it does not carry over to "
        "another");
  if (!estimate.level_known)
    response.add_assumptions(array.drive_count() > 1
                                 ? "the level is RAID0; state it with `stated.level`"
                                 : "the array is one device; state its layout with `stated.level` "
                                   "and `stated.drive_count`");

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
