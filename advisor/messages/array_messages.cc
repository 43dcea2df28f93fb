#include "advisor/messages/array_messages.h"

#include <algorithm>

#include "advisor/array/array_network.h"
#include "advisor/array/layout.h"
#include "advisor/messages/network_messages.h"
#include "advisor/messages/validation.h"
#include "base/status_macros.h"

namespace stripewise::messages {
namespace {

constexpr std::uint32_t kDefaultStripeUnit = 512 * 1024;  // mdadm's default.
constexpr std::uint32_t kSectorBytes = 512;
constexpr int kDefaultQueueDepth = 32;  // SATA's limit.
constexpr std::uint32_t kMaxOutstanding = 65'536;
constexpr double kMaxRequestBytes = 1e12;
// Uniform seeks and rotation give about this.
constexpr double kMechanicalCv = 0.4;

array::Drive ToDrive(const v1::Drive& message) {
  array::Drive drive;
  if (message.has_transfer_bytes_per_second())
    drive.time_per_byte = 1 / message.transfer_bytes_per_second();
  drive.positioning =
      message.has_service_seconds()
          ? std::max(message.service_seconds() - array::kSmallIoBytes * drive.time_per_byte, 0.0)
          : message.seek_seconds() + message.rotational_latency_seconds();
  const double default_cv = message.has_service_seconds() ? 1 : kMechanicalCv;
  drive.cv = message.has_service_cv() ? message.service_cv() : default_cv;
  drive.queue_gain = message.queue_gain();
  drive.queue_depth =
      message.has_queue_depth() ? static_cast<int>(message.queue_depth()) : kDefaultQueueDepth;
  return drive;
}

// A stripe goes at the pace of its slowest drive.
absl::StatusOr<v1::Drive> SlowestDrive(const v1::Array& message,
                                       std::vector<std::string>& assumptions) {
  std::vector<v1::Drive> drives;
  for (const v1::Member& member : message.members()) {
    if (member.role() > v1::Member::ROLE_ACTIVE || !HasTiming(member.drive())) continue;
    v1::Drive& drive = drives.emplace_back(message.drive());
    if (member.drive().has_seek_seconds()) drive.clear_service_seconds();
    drive.MergeFrom(member.drive());
  }
  if (drives.size() < message.drive_count() && HasTiming(message.drive()))
    drives.push_back(message.drive());
  if (drives.empty())
    return FieldError("scenario.array.drive",
                      "needs service_seconds, or seek_seconds and rotational_latency_seconds");
  if (drives.size() > 1) assumptions.emplace_back("every drive is as slow as the slowest member");
  return *std::ranges::max_element(
      drives, {}, [](const v1::Drive& drive) { return ToDrive(drive).positioning; });
}

absl::StatusOr<array::Workload> ToWorkload(const v1::Workload& message, const std::string& path) {
  if (message.load_case() == v1::Workload::LOAD_NOT_SET)
    return FieldError(path, "needs iops or outstanding");
  if (message.has_outstanding() &&
      (message.outstanding() < 1 || message.outstanding() > kMaxOutstanding)) {
    return FieldError(path + ".outstanding", "must be between 1 and ", kMaxOutstanding);
  }
  if (message.has_iops() && message.think_seconds() > 0)
    return FieldError(path + ".think_seconds", "goes with outstanding, not with iops");
  if (message.has_request_bytes() &&
      (message.request_bytes() < 1 || message.request_bytes() > kMaxRequestBytes)) {
    return FieldError(path + ".request_bytes", "must be between 1 and ", kMaxRequestBytes);
  }
  return array::Workload{
      .iops = message.iops(),
      .outstanding = static_cast<int>(message.outstanding()),
      .think = message.think_seconds(),
      .read_fraction = message.has_read_fraction() ? message.read_fraction() : 1,
      .request_bytes = message.has_request_bytes() ? message.request_bytes() : array::kSmallIoBytes,
      .sequential = message.pattern() == v1::PATTERN_SEQUENTIAL};
}

void NoteDefaults(const v1::Scenario& message, const v1::Drive& drive, Scenario& scenario) {
  const v1::Workload& workload = message.workloads(0);
  const bool large = scenario.workload.request_bytes > array::kSmallIoBytes;
  const auto note = [&](bool applies, const char* text) {
    if (applies) scenario.assumptions.emplace_back(text);
  };
  note(!workload.has_read_fraction(), "all requests are reads");
  note(!workload.has_request_bytes(), "requests are 4 KiB");
  note(large && array::IsStriped(scenario.array.layout.level) &&
           !message.array().has_stripe_unit_bytes(),
       "the stripe unit is 512 KiB");
  note((large || scenario.workload.sequential) && !drive.has_transfer_bytes_per_second(),
       "a drive takes the same time for any size and pattern, as its transfer rate is not given");
  note(!drive.has_service_cv() && drive.has_service_seconds(),
       "drive service times are exponential");
  note(!drive.has_service_cv() && !drive.has_service_seconds(),
       "drive service times have a coefficient of variation of 0.4");
  note(!drive.has_queue_gain(), "drives serve first come, first served");
  note(!message.array().controller().has_service_seconds(), "the controller takes no time");
  note(message.array().failed_drive_count() > 0 ||
           message.array().maintenance() != v1::MAINTENANCE_UNSPECIFIED,
       "the array is healthy: failed drives and maintenance are not modelled");
}

}  // namespace

std::optional<array::Level> ToLevel(v1::RaidLevel level) {
  switch (level) {
    case v1::RAID_LEVEL_SINGLE:
      return array::Level::kSingle;
    case v1::RAID_LEVEL_RAID0:
      return array::Level::kRaid0;
    case v1::RAID_LEVEL_RAID1:
      return array::Level::kRaid1;
    case v1::RAID_LEVEL_RAID10:
      return array::Level::kRaid10;
    case v1::RAID_LEVEL_RAID5:
      return array::Level::kRaid5;
    case v1::RAID_LEVEL_RAID6:
      return array::Level::kRaid6;
    default:
      return std::nullopt;
  }
}

bool HasTiming(const v1::Drive& drive) {
  return drive.service_seconds() + drive.seek_seconds() + drive.rotational_latency_seconds() > 0;
}

absl::Status CheckDrive(const v1::Drive& drive, const std::string& path) {
  if (drive.has_service_seconds() && drive.service_seconds() == 0)
    return FieldError(path + ".service_seconds", "must be above 0");
  if (drive.has_transfer_bytes_per_second() && drive.transfer_bytes_per_second() == 0)
    return FieldError(path + ".transfer_bytes_per_second", "must be above 0");
  if (drive.service_cv() > kMaxCv)
    return FieldError(path + ".service_cv", "must be at most ", kMaxCv);
  if (drive.queue_gain() > 1) return FieldError(path + ".queue_gain", "must be between 0 and 1");
  if (drive.has_queue_depth() &&
      (drive.queue_depth() < 1 || drive.queue_depth() > kMaxOutstanding)) {
    return FieldError(path + ".queue_depth", "must be between 1 and ", kMaxOutstanding);
  }
  return absl::OkStatus();
}

absl::Status CheckArray(const v1::Array& message, const std::string& path) {
  if (message.drive_count() > kMaxWidth)
    return FieldError(path + ".drive_count", "must be at most ", kMaxWidth);
  if (message.has_stripe_unit_bytes() && message.stripe_unit_bytes() < kSectorBytes) {
    return FieldError(path + ".stripe_unit_bytes", "must be at least ", kSectorBytes);
  }
  for (int i = 0; i < message.members_size(); ++i) {
    RETURN_IF_ERROR(
        CheckDrive(message.members(i).drive(), ElementPath(path + ".members", i) + ".drive"));
  }
  return CheckDrive(message.drive(), path + ".drive");
}

absl::StatusOr<array::Layout> ToLayout(const v1::Array& message, const std::string& path) {
  const std::optional<array::Level> level = ToLevel(message.level());
  if (!level) return FieldError(path + ".level", "is required");
  const bool single = *level == array::Level::kSingle;
  const array::Layout layout{
      .level = *level,
      .drives = single && message.drive_count() == 0 ? 1 : static_cast<int>(message.drive_count()),
      .stripe_unit =
          message.has_stripe_unit_bytes() ? message.stripe_unit_bytes() : kDefaultStripeUnit};
  if (array::IsBuildable(layout)) return layout;
  if (single) return FieldError(path + ".drive_count", "must be 1 for a single drive");
  return FieldError(path + ".drive_count", std::string(array::LevelName(*level)),
                    " needs at least ", array::MinimumDrives(*level), " drives, but has ",
                    layout.drives);
}

absl::StatusOr<Scenario> ToScenario(const v1::Scenario& message) {
  Scenario scenario;
  RETURN_IF_ERROR(CheckArray(message.array(), "scenario.array"));
  ASSIGN_OR_RETURN(scenario.array.layout, ToLayout(message.array(), "scenario.array"));
  ASSIGN_OR_RETURN(const v1::Drive drive, SlowestDrive(message.array(), scenario.assumptions));
  scenario.array.drive = ToDrive(drive);
  scenario.array.controller_service = message.array().controller().service_seconds();
  scenario.array.read_hit_ratio = message.array().cache().read_hit_ratio();

  if (message.workloads_size() != 1)
    return FieldError("scenario.workloads", "needs exactly one workload, with iops or outstanding");
  ASSIGN_OR_RETURN(scenario.workload, ToWorkload(message.workloads(0), "scenario.workloads[0]"));
  if (scenario.array.controller_service == 0 &&
      array::RequestPhases(scenario.array, scenario.workload).empty()) {
    return FieldError("scenario.array.controller.service_seconds",
                      "is required when every request hits the cache");
  }
  NoteDefaults(message, drive, scenario);
  return scenario;
}

}  // namespace stripewise::messages
