#include "advisor/array/runs.h"

#include <algorithm>
#include <cmath>

namespace stripewise::array {
namespace {

// The chance of a disturbance within `time`.
double Disturbed(std::span<const Disturbance> disturbances, double time) {
  double expected = 0;
  // Beyond this the chance is 1 to the last digit.
  constexpr double kCertain = 40;
  for (const Disturbance& other : disturbances) {
    expected += SoftMin(other.rate * time, other.present + other.visit_rate * time);
    if (expected > kCertain) return 1;
  }
  return -std::expm1(-expected);
}

double HeadStall(const Runs& runs, const HeadTimes& head) {
  return runs.positioned * head.start + head.turns * head.turn;
}

}  // namespace

// A request's next one is issued only when all its disks are done, so only the last of them to
// finish finds it waiting.
Clump ClumpOf(const Streams& streams, double drives, double arrivals) {
  const double laps = SoftMin(streams.lap_followers, arrivals);
  const double followers = std::hypot(streams.burst_followers, laps);
  const double beyond = laps / std::max(streams.read_ahead, streams.burst);
  return {.ios = 1 + followers / (1 + followers * streams.rewinds),
          .followed = (1 - streams.rewinds) * beyond / (1 + beyond) / drives};
}

Disturbance DisturbanceBy(const Streams& streams, double count, double stream_rate, double rate) {
  const double absent = 1 - streams.presence;
  if (absent <= 0) return {.rate = rate};
  return {.rate = rate,
          .present = count * streams.presence / absent,
          .visit_rate = count * stream_rate / streams.burst / absent};
}

double StallOf(const Runs& runs, const HeadTimes& head, double clump, double drives) {
  const double any_starts = 1 - std::pow(1 - runs.positioned, std::pow(drives, runs.apart));
  return (clump - 1) * HeadStall(runs, head) + (any_starts - runs.positioned) * head.start;
}

double StalledWork(const Runs& runs, const HeadTimes& head, double clump) {
  return head.in_place * (clump - 1) * HeadStall(runs, head);
}

// A run starts with a positioning, lasts through its clump or its read-ahead, and then goes on
// clump by clump until the head is drawn away.
Runs RunsOf(const Streams& streams, const Clump& clump, double reordering, double rate,
            std::span<const Disturbance> disturbances) {
  if (disturbances.empty()) return {.positioned = 0};
  const double per_io = 1 / std::max(rate, disturbances[0].rate * 1e-12);
  const auto disturbed_within = [&](double ios) {
    if (ios >= streams.burst) return Disturbed(disturbances, ios * per_io);
    const double in_burst = ios * per_io * streams.attention;
    const double between_bursts = streams.burst * per_io * (1 - streams.attention);
    return std::lerp(Disturbed(disturbances, in_burst),
                     Disturbed(disturbances, in_burst + between_bursts), ios / streams.burst);
  };
  const double leaves = 1 - reordering * clump.followed;
  const double first = std::max(clump.ios, streams.read_ahead);
  const double after_clump = leaves * disturbed_within(clump.ios);
  const double after_first = first > clump.ios ? leaves * disturbed_within(first) : after_clump;
  const double run = first + (1 - after_first) * clump.ios / std::max(after_clump, 1e-100);
  const double followers = std::min(clump.ios, streams.read_ahead);
  return {.positioned = 1 / run,
          .served = 1 - (streams.read_ahead - 1) / run,
          .waiting = (1 - (streams.read_ahead - followers) / run) * leaves};
}

}  // namespace stripewise::array
