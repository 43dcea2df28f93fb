// Random arrays, healthy or with one planted fault. STRIPEWISE_SEED chooses others.

#ifndef STRIPEWISE_TESTS_ADVISOR_ADVICE_NURSERY_H_
#define STRIPEWISE_TESTS_ADVISOR_ADVICE_NURSERY_H_

#include <cmath>
#include <cstdlib>
#include <random>
#include <string>
#include <vector>

#include "advisor/array/analysis.h"
#include "advisor/array/drive.h"
#include "stripewise/v1/advice.pb.h"
#include "tests/advisor/advice/simulated_host.h"

namespace stripewise::testing {

// Good enough to choose a load by.
inline double Limit(const SimulatedArray& simulated) {
  return array::Analyze(simulated.array, simulated.workloads).limits.iops();
}

struct Planted {
  SimulatedArray simulated;
  std::vector<std::string> devices{};
};

class Nursery {
 public:
  using Level = array::Level;
  using Finding = v1::Finding;

  explicit Nursery(std::uint64_t salt) : random_(salt) {
    if (const char* seed = std::getenv("STRIPEWISE_SEED"))
      random_.seed(salt + 1000 * std::stoull(seed));
  }

  // Disks are then busy for a fifth to a half of the time.
  SimulatedArray Healthy(bool flash) {
    SimulatedArray simulated =
        Any({Level::kRaid0, Level::kRaid10, Level::kRaid5, Level::kRaid6}, flash);
    simulated.workloads[0].read_fraction = Between(0.5, 1);
    return Loaded(simulated, 0.1, 0.25);
  }

  Planted With(Finding::Kind fault, bool flash) {
    SimulatedArray simulated = Any({Level::kRaid10, Level::kRaid5, Level::kRaid6}, flash);
    array::ArrayModel& array = simulated.array;
    array::Workload& load = simulated.workloads[0];
    const int victim = static_cast<int>(Between(0, array.layout.drives));
    const auto parity = [&] { array.layout.level = Pick({Level::kRaid5, Level::kRaid6}); };
    switch (fault) {
      case Finding::KIND_SLOW_MEMBERS:
        array.speeds[victim] = Between(0.4, 0.7);
        return {Loaded(simulated, 0.3, 0.7), {DriveName(victim)}};
      case Finding::KIND_OVERLOADED_MEMBERS: {
        array.layout.level = Level::kRaid0;
        array.layout.stripe_unit = 1 << 20;
        Planted planted{Loaded(simulated, 0.15, 0.25), {DriveName(0)}};
        array::Workload hot = planted.simulated.workloads[0];
        hot.iops *= Between(0.7, 1.5) / array.layout.drives;
        hot.span = 1 << 20;
        planted.simulated.workloads.push_back(hot);
        return planted;
      }
      case Finding::KIND_LOW_CONCURRENCY:
        load.outstanding = array.layout.drives >= 8 ? Pick({1, 2}) : 1;
        return {simulated};
      case Finding::KIND_STRIPE_FIT:
        array.layout.stripe_unit = Pick({16 << 10, 32 << 10});
        load.request_bytes = Pick({128 << 10, 256 << 10});
        load.read_fraction = 1;
        break;
      case Finding::KIND_PARITY_COST:
        parity();
        load.read_fraction = Between(0, 0.3);
        break;
      case Finding::KIND_WRITE_CACHE:
        simulated.drives_hidden = true;
        array.cache = {.write_back = true,
                       .write_back_bytes = 16e6,
                       .destage_depth = 32 * array.layout.drives};
        load.read_fraction = 0;
        load.outstanding = Pick({16, 32, 64});
        return {simulated};
      case Finding::KIND_CONTROLLER:
        load.read_fraction = 1;
        array.controller.service.read = array.controller.service.write =
            Between(2.5, 4) / Limit(simulated);
        return {Loaded(simulated, 0.8, 0.86)};
      case Finding::KIND_DEGRADED:
        array.state.failed = {victim};
        return {Loaded(simulated, 0.3, 0.7), {DriveName(victim)}};
      case Finding::KIND_MAINTENANCE:
        simulated = Loaded(simulated, 0.15, 0.25);
        simulated.array.state = {.maintenance = array::Maintenance::kScrub,
                                 .maintenance_rate = Between(20e6, 40e6)};
        return {simulated};
      default:
        break;
    }
    return {Loaded(simulated, 0.65, 0.8)};
  }

  SimulatedArray Loaded(SimulatedArray simulated, double least, double most) {
    simulated.workloads[0].iops = Between(least, most) * Limit(simulated);
    return simulated;
  }

 private:
  double Between(double low, double high) {
    return std::lerp(low, high, static_cast<double>(random_() >> 11) * 0x1p-53);
  }

  template <class Value>
  Value Pick(std::initializer_list<Value> values) {
    return values.begin()[random_() % values.size()];
  }

  // No drive here is the advisor's generic one.
  SimulatedArray Any(std::initializer_list<Level> levels, bool flash) {
    array::ArrayModel array{.layout = {.level = Pick(levels),
                                       .drives = Pick({6, 8, 10, 12}),
                                       .stripe_unit = Pick({64 << 10, 256 << 10, 512 << 10})},
                            .drive = flash ? array::Faster(array::GenericSsd(), Between(0.5, 1.2))
                                           : array::GenericDisk()};
    if (array.drive.mechanics) {
      array::Mechanics& head = *array.drive.mechanics;
      const double rpm = Pick({5400, 7200, 7200, 10'000, 15'000});
      head.revolution = 60 / rpm;
      head.average_seek = head.revolution * Between(0.8, 1.1);
      head.shortest_seek = head.average_seek * Between(0.3, 0.5);
      head.reordering.read = head.reordering.write = Between(0.5, 1);
      array.drive.time_per_byte.read = array.drive.time_per_byte.write = 1 / Between(120e6, 250e6);
    }
    for (int i = 0; i < array.layout.drives; ++i) array.speeds.push_back(Between(0.98, 1.02));
    return {
        array,
        {{.read_fraction = Between(0.85, 1), .request_bytes = Pick({4096.0, 8192.0, 16384.0})}}};
  }

  std::mt19937_64 random_;
};

}  // namespace stripewise::testing

#endif  // STRIPEWISE_TESTS_ADVISOR_ADVICE_NURSERY_H_
