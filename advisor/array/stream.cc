#include "advisor/array/stream.h"

#include <algorithm>
#include <cmath>

#include "advisor/array/layout.h"

namespace stripewise::array {
namespace {

// The share of a stream's consecutive I/Os that stay together from one pass through a disk's queue
// to the next. Reordering splits the rest.
constexpr double kStayTogether = 0.7;

// The chance of at least one of `expected` events, which queues space more evenly than chance.
double AnyOf(double expected) { return std::tanh(expected); }

// A head passes over parity, cache hits, and what a mirror's other copies serve.
double PassedOver(const ArrayModel& array, const Phase& phase, double window) {
  const Layout& layout = array.layout;
  const double columns = IsRaidz(layout.level) ? phase.drives : DataUnits(layout);
  const double skipped =
      IsMirror(layout.level) ? std::min(phase.copies, window) : 1 + ParityUnits(layout) / columns;
  return skipped / std::max(1 - array.cache.read_hit_ratio, 0.01);
}

// A job that both reads and writes has a stream for each, and they share its requests.
Streams Windows(const ArrayModel& array, const Workload& workload, bool writes, double gathered) {
  double count = std::max(workload.jobs, 1);
  if (workload.closed()) count = std::min(count, workload.outstanding);
  if (writes && array.cache.write_back)
    return {.count = count,
            .share = 1 / count,
            .window = std::max(array.cache.destage_depth / count, 1.0)};
  const double direction = writes ? 1 - workload.read_fraction : workload.read_fraction;
  const double others_alike = array.cache.write_back ? 1 : direction;
  if (!workload.closed())
    return {.count = count, .share = others_alike / count, .window = HUGE_VAL};
  const double members = workload.outstanding / gathered;
  const double others = std::max(members / count - 1, 0.0) * others_alike;
  return {.count = count, .share = others > 0 ? others / (members - 1) : 0, .window = 1 + others};
}

// The next I/O of a clump follows if the disk notices it, or if it is the oldest anyway.
double Clump(const Streams& streams, double copies, double reordering, double direction) {
  // Requests that come by rate queue together only by chance.
  const double window = std::isinf(streams.window) ? 2 : streams.window;
  const double queued =
      std::max(std::min(window, streams.burst), window * streams.attention) / copies;
  const double follows = std::lerp(kStayTogether * std::sqrt(direction), 1.0, reordering);
  return 1 / (1 - std::max(1 - 1 / queued, 0.0) * follows);
}

}  // namespace

Streams StreamsOf(const ArrayModel& array, const Workload& workload, bool writes,
                  const DirectionProfile& profile, const Phase& phase) {
  if (!workload.sequential) return {};
  const Layout& layout = array.layout;
  const double drives = layout.drives;
  Streams streams = Windows(array, workload, writes, profile.gathered);
  if (drives > 1 && (IsStriped(layout.level) || IsRaidz(layout.level)))
    streams.order = std::max(drives - phase.drives * phase.copies, 0.0) / (drives - 1);
  if (IsStriped(layout.level) && streams.order > 0) {
    // Every write to a stripe also goes to its parity.
    const double units = !writes                   ? 1 - array.cache.read_hit_ratio
                         : ParityUnits(layout) > 0 ? DataUnits(layout)
                                                   : 1;
    streams.burst = std::max(units * static_cast<double>(layout.stripe_unit) /
                                 (workload.request_bytes * profile.gathered),
                             1.0);
  }
  double touched = 0;
  for (const Phase& each : profile.phases)
    touched += each.probability * each.drives * each.copies * (1 - each.rewrites);
  streams.attention = std::min(touched / drives, 1.0);

  const std::optional<Mechanics>& mechanics = array.drive.mechanics;
  if (!mechanics) return streams;
  const double direction = writes ? 1 - workload.read_fraction : workload.read_fraction;
  streams.clump = Clump(streams, phase.copies, mechanics->reordering[phase.writes],
                        array.cache.write_back ? 1 : direction);
  if (!writes) {
    streams.passed_over = PassedOver(array, phase, streams.window);
    streams.read_ahead =
        std::max(mechanics->read_ahead / (phase.bytes_per_drive * streams.passed_over), 1.0);
  }
  return streams;
}

// A run starts with a positioning, lasts through its clump or its read-ahead, and then goes on
// clump by clump until the head is drawn away.
Runs RunsOf(const Streams& streams, double rate, double disturbances) {
  if (disturbances <= 0) return {.positioned = 0};
  const double per_io = disturbances / std::max(rate, disturbances * 1e-12);
  const auto disturbed_within = [&](double ios) {
    if (ios >= streams.burst) return AnyOf(ios * per_io);
    const double in_burst = ios * per_io * streams.attention;
    const double between_bursts = streams.burst * per_io * (1 - streams.attention);
    return std::lerp(AnyOf(in_burst), AnyOf(in_burst + between_bursts), ios / streams.burst);
  };
  const double first = std::max(streams.clump, streams.read_ahead);
  const double run = first + (1 - disturbed_within(first)) * streams.clump /
                                 std::max(disturbed_within(streams.clump), 1e-100);
  const double followers = std::min(streams.clump, streams.read_ahead);
  return {.positioned = 1 / run,
          .served = 1 - (streams.read_ahead - 1) / run,
          .waiting = 1 - (streams.read_ahead - followers) / run};
}

// The queue is M/G/1's while the server keeps up with a burst, and half the burst's excess when it
// does not. One quadratic joins the two.
double BurstWait(const Streams& streams, double rate, double service, double squared_cv,
                 double servers) {
  if (streams.burst <= 1) return 0;
  const double load =
      rate * service / streams.attention * std::max(1 - servers / streams.window, 0.0);
  if (load <= 0) return 0;
  const double drain = 2 * load * servers / (streams.burst - 1);
  const double random = load * (1 + squared_cv) / 2;
  const double root = std::sqrt((1 - load) * (1 - load) + 4 * drain * random);
  return service * (load < 1 ? 2 * random / (root + 1 - load) : (root + load - 1) / (2 * drain));
}

// D/G/1, in the form of Kraemer and Langenbach-Belz. A late drive also holds up the requests that
// would have come after it, so simulated streams wait this many times as long.
double LapWait(const Streams& streams, double rate, double service, double squared_cv) {
  constexpr double kKnockOn = 3;
  const double load = std::min(rate * service, 1.0) * (1 - 1 / std::min(streams.window, 1e6));
  if (load * squared_cv <= 0) return 0;
  return kKnockOn * streams.order * service * load * squared_cv / (2 * (1 - load)) *
         std::exp(-streams.burst * (1 - load) / (2 * load * squared_cv));
}

}  // namespace stripewise::array
