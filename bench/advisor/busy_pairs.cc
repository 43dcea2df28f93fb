#include "bench/advisor/busy_pairs.h"

#include <random>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"

namespace stripewise::bench {
namespace {

constexpr double kDiskSeconds = 0.008;
constexpr double kCoreSeconds = 100e-6;

v1::Sample& AddMinute(google::protobuf::RepeatedPtrField<v1::Sample>& samples) {
  v1::Sample& sample = *samples.Add();
  sample.set_end_unix_seconds(1.7e9 + 60 * samples.size());
  sample.set_duration_seconds(60);
  return sample;
}

// It reads at `factor` times the rate that keeps a disk so busy, and each disk is an M/M/1 queue.
v1::Device& AddReader(const std::string& name, const std::vector<double>& busy, double factor,
                      v1::Snapshot& snapshot) {
  v1::Device& device = *snapshot.add_devices();
  device.set_name(name);
  for (const double share : busy) {
    v1::Sample& sample = AddMinute(*device.mutable_samples());
    sample.set_reads_per_second(factor * share / kDiskSeconds);
    sample.set_read_bytes_per_second(8192 * sample.reads_per_second());
    sample.set_read_latency_seconds(kDiskSeconds / (1 - share));
  }
  return device;
}

void AddArray(const PairsRecipe& recipe, const std::string& owner, const std::vector<double>& busy,
              v1::Snapshot& snapshot) {
  v1::Array& array = *snapshot.add_arrays();
  array.set_name(absl::StrCat("rg", snapshot.arrays_size()));
  array.set_level(v1::RAID_LEVEL_RAID6);
  array.set_owner(owner);
  AddReader(array.name(), busy, recipe.disks, snapshot);
  for (int i = 0; i < recipe.disks; ++i) {
    v1::Device& disk = AddReader(absl::StrCat(array.name(), "-disk", i), busy, 1, snapshot);
    disk.mutable_drive()->set_kind(v1::DRIVE_KIND_HDD);
    for (int at = 0; at < recipe.intervals; ++at)
      disk.mutable_samples(at)->set_busy_fraction(busy[at]);
    array.add_members()->set_name(disk.name());
  }
  for (int i = 0; i < recipe.volumes; ++i) {
    AddReader(absl::StrCat(array.name(), "-volume", i), busy, 1.0 * recipe.disks / recipe.volumes,
              snapshot)
        .add_lower_devices(array.name());
  }
}

}  // namespace

v1::AdviseRequest BusyPairs(const PairsRecipe& recipe) {
  v1::AdviseRequest request;
  v1::Snapshot& snapshot = *request.mutable_snapshot();
  std::mt19937 random(1);
  for (int i = 0; i < 2 * recipe.pairs; ++i) {
    v1::MeasuredController& controller = *snapshot.add_controllers();
    controller.set_name(absl::StrCat("c", i));
    controller.set_partner(absl::StrCat("c", i ^ 1));
    std::vector<double> busy(recipe.intervals);
    for (double& share : busy) {
      share = std::uniform_real_distribution(0.2, 0.6)(random);
      const double iops = recipe.arrays * recipe.disks * share / kDiskSeconds;
      AddMinute(*controller.mutable_samples()).add_core_busy_fractions(0.05 + iops * kCoreSeconds);
    }
    for (int array = 0; array < recipe.arrays; ++array)
      AddArray(recipe, controller.name(), busy, snapshot);
  }
  return request;
}

}  // namespace stripewise::bench
