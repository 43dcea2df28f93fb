#include "advisor/array/array_network.h"

#include <algorithm>
#include <cmath>

namespace stripewise::array {

std::vector<Phase> RequestPhases(const ArrayModel& array, const Workload& workload) {
  std::vector<Phase> phases;
  if (workload.read_fraction < 1) phases = WritePhases(array.layout, workload.request_bytes);
  for (Phase& phase : phases) phase.probability *= 1 - workload.read_fraction;
  Phase read = ReadPhase(array.layout, workload.request_bytes);
  read.probability = workload.read_fraction * (1 - array.read_hit_ratio);
  if (read.probability > 0) phases.push_back(read);
  return phases;
}

queueing::Network BuildNetwork(const ArrayModel& array, const Workload& workload,
                               double drive_queue) {
  const Drive& drive = array.drive;
  const bool streams = workload.sequential && drive.time_per_byte > 0;
  const double speed_up =
      std::pow(std::min<double>(drive_queue, drive.queue_depth), drive.queue_gain);

  queueing::JobClass requests{
      .population = workload.outstanding, .think = workload.think, .arrival_rate = workload.iops};
  if (array.controller_service > 0)
    requests.visits.push_back({.station = kControllerStation, .service = array.controller_service});
  for (const Phase& phase : RequestPhases(array, workload)) {
    const double service =
        (streams ? 0 : drive.positioning / speed_up) + phase.bytes_per_drive * drive.time_per_byte;
    // A mean of 2.25 drives is three forks onto 2 for each fork onto 3.
    const int fewer = static_cast<int>(phase.drives);
    const double share_of_more = phase.drives - fewer;
    for (const auto& [count, share] :
         {std::pair(fewer, 1 - share_of_more), std::pair(fewer + 1, share_of_more)}) {
      if (share == 0) continue;
      requests.visits.push_back({.station = kDriveStation,
                                 .ratio = phase.probability * share,
                                 .service = service,
                                 .cv = drive.cv,
                                 .forks = {{count}}});
    }
  }
  return {.stations = {{.name = "controller"},
                       {.name = "drives",
                        .kind = queueing::StationKind::kForkJoin,
                        .width = array.layout.drives}},
          .classes = {requests}};
}

}  // namespace stripewise::array
