#include "advisor/calibration/estimate.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "advisor/array/array_network.h"
#include "advisor/calibration/drive_fit.h"
#include "advisor/calibration/evidence.h"
#include "advisor/messages/array_messages.h"

namespace stripewise::calibration {
namespace {

constexpr double kTypicalDiskBytesPerSecond = 150e6;
constexpr double kTypicalDiskCv = 0.4;
constexpr const char* kCaptureCommand = "iostat -x 5 12";

void AddUnknown(Estimate& estimate, const std::string& summary, const std::string& remedy) {
  v1::Unknown& unknown = estimate.unknowns.emplace_back();
  unknown.set_summary(summary);
  unknown.set_remedy(remedy);
}

Estimate GiveUp(Estimate estimate, const char* obstacle, const std::string& summary,
                const std::string& remedy) {
  estimate.obstacle = obstacle;
  estimate.unknowns.clear();
  AddUnknown(estimate, summary, remedy);
  return estimate;
}

// What the snapshot says of the devices goes to the array's members.
void CopyStatedDrives(const Target& target, v1::Array& array) {
  for (const v1::Device* device : target.drives) {
    if (array.drive().kind() == v1::DRIVE_KIND_UNSPECIFIED)
      array.mutable_drive()->set_kind(device->drive().kind());
  }
  if (messages::HasTiming(array.drive())) return;
  size_t active = 0;
  for (v1::Member& member : *array.mutable_members()) {
    if (member.role() > v1::Member::ROLE_ACTIVE) continue;
    const auto device =
        std::ranges::find(target.drives, target.drive_names[active++], &v1::Device::name);
    if (device != target.drives.end() && !member.has_drive() &&
        messages::HasTiming((*device)->drive()))
      *member.mutable_drive() = (*device)->drive();
  }
  if (array.members().empty() && !target.drives.empty())
    array.mutable_drive()->MergeFrom(target.drives[0]->drive());
}

bool DrivesAreStated(const v1::Array& array) {
  return messages::HasTiming(array.drive()) ||
         std::ranges::any_of(array.members(), [](const v1::Member& member) {
           return messages::HasTiming(member.drive());
         });
}

double MeanBytesPerIo(const array::ArrayModel& model, const v1::Workload& workload) {
  const array::Workload mix{
      .read_fraction = workload.read_fraction(),
      .request_bytes = std::max(workload.request_bytes(), array::kSmallIoBytes)};
  double ios = 0;
  double bytes = 0;
  for (const array::Phase& phase : array::RequestPhases(model, mix)) {
    ios += phase.probability * phase.drives;
    bytes += phase.probability * phase.drives * phase.bytes_per_drive;
  }
  return bytes / ios;
}

// The counters time whole I/Os. To judge another stripe unit, the transfer has to be told apart.
double SplitOffTransfer(const DriveFit& fit, double fastest_service, double bytes_per_io,
                        v1::Drive& drive, Estimate& estimate) {
  if (!fit.mechanical && !drive.has_transfer_bytes_per_second()) return 0;
  if (!drive.has_transfer_bytes_per_second()) {
    drive.set_transfer_bytes_per_second(kTypicalDiskBytesPerSecond);
    if (bytes_per_io / kTypicalDiskBytesPerSecond > 0.1 * fastest_service) {
      AddUnknown(estimate, "The drives' transfer rate; 150 MB/s is assumed.",
                 "--drive-transfer=RATE");
    }
  }
  drive.set_transfer_bytes_per_second(
      std::max(drive.transfer_bytes_per_second(), bytes_per_io / (0.9 * fastest_service)));
  return std::max(bytes_per_io - array::kSmallIoBytes, 0.0) / drive.transfer_bytes_per_second();
}

void NoteFitLimits(const DriveFit& fit, const Evidence& evidence, const v1::Array& array,
                   Estimate& estimate) {
  const std::string sweep = "run fio random reads with --direct=1 at several values of --iodepth";
  if (fit.is_minimum)
    AddUnknown(estimate,
               "Where the drives stop scaling: they serve many I/Os at once, so busy time does not "
               "show their limit.",
               sweep);
  if (fit.queue_gain_assumed)
    AddUnknown(estimate,
               "How much the drives gain from a deeper queue; a typical disk's gain is assumed.",
               sweep);
  if (fit.mechanical && array.level() == v1::RAID_LEVEL_SINGLE) {
    AddUnknown(estimate, "Whether this is one disk or a controller's volume; one disk is assumed.",
               "--raid=LEVEL --drive-count=N");
  }
  if (evidence.drives_inferred)
    AddUnknown(estimate,
               "The drives' own counters; their speed is inferred from the array's latency.",
               "--drive-service=TIME");
}

void FitMembers(const Target& target, const Evidence& evidence, const array::Layout& layout,
                Estimate& estimate) {
  v1::Array& array = *estimate.scenario.mutable_array();
  std::vector<std::vector<ServicePoint>> points;
  for (const DriveEvidence& drive : evidence.drives) points.push_back(drive.points);
  DriveFit fit = FitDrives(points, array.drive().kind());

  // The drives may see more or fewer I/Os than the layout implies, through merges, bitmaps or
  // hot spots. Their time for each request is what counts.
  const array::ArrayModel model{.layout = layout,
                                .drive = {},
                                .read_hit_ratio = std::min(array.cache().read_hit_ratio(), 0.999)};
  const double implied = ModelIosPerRequest(model, evidence.workload);
  for (size_t i = 0; i < fit.service.size(); ++i)
    fit.service[i] *= evidence.drives[i].ios_per_request / implied;

  v1::Drive& common = *array.mutable_drive();
  const double transfer =
      SplitOffTransfer(fit, std::ranges::min(fit.service), MeanBytesPerIo(model, evidence.workload),
                       common, estimate);
  common.set_queue_gain(fit.queue_gain);
  common.set_queue_depth(fit.queue_depth);
  if (fit.mechanical && !common.has_service_cv()) common.set_service_cv(kTypicalDiskCv);
  std::vector<double> sorted = fit.service;
  std::ranges::sort(sorted);
  common.set_service_seconds(sorted[(sorted.size() - 1) / 2] - transfer);

  size_t active = 0;
  for (v1::Member& member : *array.mutable_members()) {
    if (member.role() > v1::Member::ROLE_ACTIVE) continue;
    const auto drive =
        std::ranges::find(evidence.drives, target.drive_names[active++], &DriveEvidence::name);
    if (drive != evidence.drives.end())
      member.mutable_drive()->set_service_seconds(fit.service[drive - evidence.drives.begin()] -
                                                  transfer);
  }
  // The measured times already have the pattern in them.
  estimate.scenario.mutable_workloads(0)->clear_pattern();
  estimate.is_minimum = fit.is_minimum;
  estimate.uncertainty_factor = fit.uncertainty_factor * (evidence.drives_inferred ? 1.3 : 1);
  NoteFitLimits(fit, evidence, array, estimate);
}

void NoteGaps(const std::optional<Evidence>& evidence, const array::Layout& layout,
              Estimate& estimate) {
  const v1::Array& array = estimate.scenario.array();
  if (!array.controller().has_service_seconds()) {
    AddUnknown(estimate,
               "The controller's time for each I/O, so it may saturate before the drives do.",
               "--controller-service=TIME");
  }
  if (array::IsStriped(layout.level) && !array.has_stripe_unit_bytes() &&
      estimate.scenario.workloads(0).request_bytes() > 2 * array::kSmallIoBytes) {
    AddUnknown(estimate, "The stripe unit; 512 KiB is assumed.",
               "add /proc/mdstat, or --stripe-unit=SIZE");
  }
  if (!evidence) {
    AddUnknown(estimate, "The workload; small random reads are assumed.", kCaptureCommand);
    return;
  }
  if (evidence->other_runs > 0) {
    AddUnknown(estimate,
               absl::StrCat("The limits for other mixes: ", evidence->other_runs,
                            " runs with other sizes or read shares were left out."),
               "advise on those runs by themselves");
  }
  if (evidence->buffered)
    AddUnknown(estimate, "How many requests the page cache served.", "run fio with --direct=1");
}

}  // namespace

Estimate EstimateScenario(const Target& target) {
  Estimate estimate{.scenario = {}};
  estimate.scenario.set_format_version(1);
  v1::Array& array = *estimate.scenario.mutable_array() = target.array;
  CopyStatedDrives(target, array);

  estimate.level_known = array.level() != v1::RAID_LEVEL_UNSPECIFIED;
  if (!estimate.level_known) {
    AddUnknown(estimate,
               array.drive_count() > 1
                   ? "The RAID level; the drives' measured I/Os stand in for its write cost."
                   : "The layout; the array is taken as one device.",
               array.drive_count() > 1
                   ? "add /proc/mdstat, or --raid=LEVEL"
                   : "add /proc/mdstat, or --raid=LEVEL with --members or --drive-count");
    array.set_level(array.drive_count() > 1 ? v1::RAID_LEVEL_RAID0 : v1::RAID_LEVEL_SINGLE);
  }
  const absl::StatusOr<array::Layout> layout = messages::ToLayout(array, "array");
  if (!layout.ok())
    return GiveUp(estimate, "cannot tell without the drives", "Which drives form the array.",
                  "add /proc/mdstat, --members=NAMES or --drive-count=N");

  const std::optional<Evidence> evidence = GatherEvidence(target, *layout);
  v1::Workload& workload = *estimate.scenario.add_workloads();
  workload.set_iops(0);
  if (evidence) {
    workload = evidence->workload;
    estimate.load = evidence->load;
    estimate.peak_iops = evidence->peak_iops;
  }
  if (!DrivesAreStated(array)) {
    const auto sampled = [](const v1::Device* device) {
      return device != nullptr && !device->samples().empty();
    };
    if (!evidence && !sampled(target.device) && std::ranges::none_of(target.drives, sampled)) {
      return GiveUp(estimate, "cannot tell without measurements",
                    "The load: the files have no counters for this array.", kCaptureCommand);
    }
    if (!evidence)
      return GiveUp(estimate, "too idle to tell",
                    "How fast the drives are: they did almost nothing.",
                    absl::StrCat(kCaptureCommand, " while the array is busy"));
    if (evidence->drives.empty()) {
      return GiveUp(estimate, "cannot tell without timings",
                    "How fast the drives are: nothing was timed.",
                    absl::StrCat(kCaptureCommand, " on the members too, and add /proc/mdstat"));
    }
    FitMembers(target, *evidence, *layout, estimate);
  }
  NoteGaps(evidence, *layout, estimate);
  if (!estimate.level_known && layout->drives == 1) estimate.is_minimum = true;
  return estimate;
}

}  // namespace stripewise::calibration
