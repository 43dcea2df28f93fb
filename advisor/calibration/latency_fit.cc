#include "advisor/calibration/latency_fit.h"

#include <algorithm>

#include "advisor/array/analysis.h"
#include "advisor/evidence/activity.h"
#include "advisor/messages/array_messages.h"
#include "advisor/numeric/root.h"

namespace stripewise::calibration {
namespace {

// What one server holds at 60% utilisation.
constexpr double kLeastQueue = 1.5;
// Of the time at the drives.
constexpr double kLeastExcess = 0.5;
// Behind a deep queue, requests wait for a place in it, which the drive's counters leave out.
constexpr double kDeepestDriveQueue = 8;

}  // namespace

std::optional<double> ControllerService(const topology::Target& target) {
  if (target.device == nullptr || target.drives.size() < 2 ||
      target.array.failed_drive_count() > 0 ||
      target.array.maintenance() != v1::MAINTENANCE_UNSPECIFIED)
    return std::nullopt;
  const v1::Sample requests = evidence::MeanSample(*target.device);
  // Only a read that takes one drive I/O compares with the drives' reads.
  const double unit = target.array.has_stripe_unit_bytes() ? target.array.stripe_unit_bytes()
                                                           : 2 * array::kSmallIoBytes;
  if (!requests.has_read_latency_seconds() ||
      requests.reads_per_second() < requests.writes_per_second() ||
      requests.read_bytes_per_second() > requests.reads_per_second() * unit)
    return std::nullopt;

  double reads = 0;
  double present = 0;
  for (const v1::Device* drive : target.drives) {
    const v1::Sample ios = evidence::MeanSample(*drive);
    if (evidence::Iops(ios) * ios.latency_seconds() > kDeepestDriveQueue) return std::nullopt;
    reads += ios.reads_per_second();
    present += ios.reads_per_second() * ios.read_latency_seconds();
  }
  if (present == 0) return std::nullopt;
  const double at_drives = present / reads;
  const double in_front = requests.read_latency_seconds() - at_drives;
  const double queue = evidence::Iops(requests) * in_front;
  if (in_front < kLeastExcess * at_drives || queue < kLeastQueue) return std::nullopt;
  // M/M/1: R = s / (1 - X s).
  return in_front / (1 + queue);
}

absl::Status ScaleDisksToLatency(double latency, v1::Scenario& scenario) {
  constexpr double kQuickestDisk = 2e-3;
  constexpr double kSlowestDisk = 50e-3;
  v1::Drive& drive = *scenario.mutable_array()->mutable_drive();
  absl::Status status;
  const auto room = [&](double service) {
    drive.set_service_seconds(service);
    const absl::StatusOr<messages::Scenario> scaled = messages::ToScenario(scenario);
    status.Update(scaled.status());
    if (!scaled.ok()) return 0.0;
    const array::Flow flow =
        array::OverallFlow(scaled->array, scaled->workloads, array::Percentiles::kSkip);
    return 1 / (1 + flow.latency / latency) - 0.5;
  };
  drive.set_service_seconds(numeric::FallingRoot(room, kQuickestDisk, kSlowestDisk));
  return status;
}

}  // namespace stripewise::calibration
