// Counters of a pair of controllers whose costs are known.

#ifndef STRIPEWISE_TESTS_ADVISOR_MADE_UP_PAIR_H_
#define STRIPEWISE_TESTS_ADVISOR_MADE_UP_PAIR_H_

#include <cstdint>
#include <random>
#include <string>
#include <vector>

#include "advisor/advisor.h"
#include "tests/advisor/counted_host.h"

namespace stripewise::testing {

// Adds cores until there are so many.
inline void SetCores(v1::Sample& sample, int count, double busy) {
  while (sample.core_busy_fractions_size() < count) sample.add_core_busy_fractions(busy);
}

struct PairRecipe {
  // The owner of each array, which are rg0, rg1 and so on.
  std::vector<std::string> owners = {"A", "B"};
  double idle = 0.05;
  double read = 20e-6;
  double write = 45e-6;
  double byte = 0.5e-9;
  // Each array's mean. It varies by half of that, and so do its mix and size, unless `steady`.
  double iops = 30'000;
  bool steady = false;
  // The deviation of each interval's busy time, as a share of it.
  double noise = 0;
  int intervals = 32;
  std::uint64_t seed = 1;
};

inline constexpr int kPairCores = 4;

inline v1::Snapshot MadeUpPair(const PairRecipe& recipe) {
  auto snapshot = FromText<v1::Snapshot>(R"pb(controllers { name: "A" partner: "B" }
                                              controllers { name: "B" partner: "A" })pb");
  for (const std::string& owner : recipe.owners) {
    v1::Array& array = *snapshot.add_arrays() =
        FromText<v1::Array>(R"pb(
          level: RAID_LEVEL_RAID10
          drive_count: 4
          drive {
            kind: DRIVE_KIND_NVME
            service_seconds: 9e-5
            max_read_iops: 8e5
            max_write_iops: 4e5
          })pb");
    array.set_name(absl::StrCat("rg", snapshot.devices_size()));
    array.set_owner(owner);
    snapshot.add_devices()->set_name(array.name());
  }
  std::mt19937_64 random(recipe.seed);
  const auto around = [&](double middle) {
    return recipe.steady ? middle : middle * std::uniform_real_distribution(0.5, 1.5)(random);
  };
  for (int interval = 1; interval <= recipe.intervals; ++interval) {
    v1::Sample timed;
    timed.set_end_unix_seconds(kCaptureStart + 10 * interval);
    timed.set_duration_seconds(10);
    for (v1::MeasuredController& controller : *snapshot.mutable_controllers()) {
      double busy = recipe.idle;
      for (int i = 0; i < snapshot.arrays_size(); ++i) {
        if (snapshot.arrays(i).owner() != controller.name()) continue;
        const double iops = around(recipe.iops);
        const double reads = iops * around(0.6);
        const double size = around(16'384);
        v1::Sample& sample = *snapshot.mutable_devices(i)->add_samples() = timed;
        sample.set_reads_per_second(reads);
        sample.set_writes_per_second(iops - reads);
        sample.set_read_bytes_per_second(reads * size);
        sample.set_write_bytes_per_second((iops - reads) * size);
        busy += (reads * recipe.read + (iops - reads) * recipe.write + iops * size * recipe.byte) /
                kPairCores;
      }
      busy = std::clamp(busy * (1 + recipe.noise * std::normal_distribution()(random)), 0.0, 1.0);
      SetCores(*controller.add_samples() = timed, kPairCores, busy);
    }
  }
  return snapshot;
}

inline v1::AdviseResponse AdviceOnAll(const v1::Snapshot& snapshot) {
  v1::AdviseRequest request;
  *request.mutable_snapshot() = snapshot;
  return Advise(request).value();
}

}  // namespace stripewise::testing

#endif  // STRIPEWISE_TESTS_ADVISOR_MADE_UP_PAIR_H_
