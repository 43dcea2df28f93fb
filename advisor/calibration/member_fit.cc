#include "advisor/calibration/member_fit.h"

#include <algorithm>
#include <cmath>

#include "advisor/array/layout.h"
#include "advisor/array/request_profile.h"
#include "advisor/calibration/member_speeds.h"
#include "advisor/messages/array_messages.h"
#include "base/status_macros.h"

namespace stripewise::calibration {
namespace {

// Speeds are rounded to steps of this size, which is about what counters can tell apart.
constexpr double kSpeedStep = 0.04;

// The members that serve I/O, each with the name that its counters have.
std::vector<std::pair<v1::Member*, const std::string*>> ActiveMembers(const Target& target,
                                                                      v1::Array& array) {
  std::vector<std::pair<v1::Member*, const std::string*>> members;
  for (v1::Member& member : *array.mutable_members()) {
    if (member.role() <= v1::Member::ROLE_ACTIVE)
      members.emplace_back(&member, &target.drive_names[members.size()]);
  }
  return members;
}

// Whether random I/Os take as long as a disk's. Without any, the kind stays as it is.
std::optional<bool> SeeksLikeADisk(const Evidence& evidence, int drives) {
  std::vector<double> services;
  for (const v1::Run& run : evidence.runs) {
    if (run.pattern() == v1::PATTERN_SEQUENTIAL || run.iops() == 0) continue;
    const double present =
        run.has_mean_outstanding()
            ? run.mean_outstanding()
            : (run.throttled() ? run.iops() * run.latency_seconds() : run.outstanding());
    const int width =
        run.has_array() ? std::max<int>(static_cast<int>(run.array().drive_count()), 1) : drives;
    services.push_back(std::min<double>(present, width) / run.iops());
  }
  if (services.empty()) return std::nullopt;
  std::ranges::sort(services);
  return services[services.size() / 2] >= kFastestDiskService;
}

v1::DriveKind KindOf(const Evidence& evidence, const v1::Array& array) {
  const v1::DriveKind stated = messages::ImpliedKind(array.drive());
  const std::optional<bool> disk =
      SeeksLikeADisk(evidence, std::max<int>(static_cast<int>(array.drive_count()), 1));
  if (stated == v1::DRIVE_KIND_UNSPECIFIED) {
    const bool streams_like_a_disk = evidence.fastest_seen * evidence.workload.request_bytes() <
                                     kFastestDiskBytesPerSecond * std::max(array.drive_count(), 1U);
    return disk.value_or(streams_like_a_disk) ? v1::DRIVE_KIND_HDD : v1::DRIVE_KIND_SSD;
  }
  // A "disk" that is too fast to be seeking, and is not streaming, is a volume or has a cache.
  const bool monitored = evidence.runs[0].has_mean_outstanding();
  return stated == v1::DRIVE_KIND_HDD && monitored && disk == false &&
                 !messages::HasTiming(array.drive())
             ? v1::DRIVE_KIND_SSD
             : stated;
}

// The I/Os that the layout sends to a working drive for each request.
absl::StatusOr<double> ImpliedIosPerRequest(const v1::Array& message, const v1::Workload& load) {
  std::vector<std::string> unreported;
  ASSIGN_OR_RETURN(const array::ArrayModel model,
                   messages::ToArrayModel(message, "stated", unreported));
  ASSIGN_OR_RETURN(const array::Workload workload, messages::ToWorkload(load, "snapshot"));
  const array::RequestProfile profile = array::ProfileOf(model, workload);
  const double ios =
      workload.read_fraction * (1 - model.cache.read_hit_ratio) * profile.read.drive_ios() +
      (1 - workload.read_fraction) * profile.write.drive_ios();
  return ios / static_cast<double>(model.layout.drives - std::ssize(model.state.failed));
}

}  // namespace

void CopyStatedDrives(const Target& target, v1::Array& array) {
  for (const v1::Device* device : target.drives) {
    if (array.drive().kind() == v1::DRIVE_KIND_UNSPECIFIED && !array.drive().has_service_seconds())
      array.mutable_drive()->set_kind(device->drive().kind());
  }
  if (messages::HasTiming(array.drive())) return;
  for (const auto& [member, name] : ActiveMembers(target, array)) {
    const auto device = std::ranges::find(target.drives, *name, &v1::Device::name);
    if (device != target.drives.end() && !member->has_drive() &&
        messages::HasTiming((*device)->drive()))
      *member->mutable_drive() = (*device)->drive();
  }
  if (array.members().empty() && !target.drives.empty())
    array.mutable_drive()->MergeFrom(target.drives[0]->drive());
}

absl::Status DescribeMembers(const Target& target, const Evidence& evidence, v1::Array& array) {
  array.mutable_drive()->set_kind(KindOf(evidence, array));
  if (evidence.drives.empty() || array.members().empty()) return absl::OkStatus();
  std::vector<std::vector<ServicePoint>> points;
  std::vector<double> loads;
  for (const DriveEvidence& drive : evidence.drives) {
    points.push_back(drive.points);
    loads.push_back(drive.ios_per_request);
  }
  std::vector<double> speeds = RelativeSpeeds(points, array.drive().kind() == v1::DRIVE_KIND_HDD);

  // A drive that gets more than its share holds the array back as a slow one does. A mirror's
  // copies share their reads by speed, and a degraded array's share nothing evenly.
  std::ranges::sort(loads);
  const double typical_load = loads[loads.size() / 2];
  const bool shares_evenly =
      !array::IsMirror(messages::ToLevel(array.level()).value_or(array::Level::kSingle)) &&
      array.failed_drive_count() == 0;
  double scale = 1;
  if (evidence.runs_are_drives) {
    // The fit will be to the average drive, and to the I/Os that it really got: merges, bitmaps and
    // caches make those differ from what the layout implies.
    ASSIGN_OR_RETURN(const double implied, ImpliedIosPerRequest(array, evidence.workload));
    scale = 0;
    for (const double speed : speeds) scale += 1 / speed / static_cast<double>(speeds.size());
    if (implied > 0 && shares_evenly && array.maintenance() == v1::MAINTENANCE_UNSPECIFIED)
      scale *= implied / typical_load;
  }
  for (const auto& [member, name] : ActiveMembers(target, array)) {
    const auto drive = std::ranges::find(evidence.drives, *name, &DriveEvidence::name);
    double speed = 1;
    if (drive != evidence.drives.end())
      speed = speeds[drive - evidence.drives.begin()] *
              (shares_evenly ? std::min(typical_load / drive->ios_per_request, 1.0) : 1);
    speed = std::exp(kSpeedStep * std::round(std::log(speed) / kSpeedStep));
    if (!member->has_speed() && !messages::HasTiming(member->drive()))
      member->set_speed(std::clamp(scale * speed, 0.01, 100.0));
  }
  return absl::OkStatus();
}

}  // namespace stripewise::calibration
