#include "advisor/calibration/observation.h"

#include <algorithm>
#include <cmath>

#include "advisor/array/layout.h"
#include "advisor/array/stacks/generic.h"
#include "advisor/numeric/least_squares.h"

namespace stripewise::calibration {

namespace {

void ApplySettings(const RunSettings& settings, array::Stack& stack) {
  if (auto* md = std::get_if<array::Md>(&stack)) {
    md->workers = settings.md_workers.value_or(md->workers);
    md->bitmap_chunk = settings.bitmap_chunk.value_or(md->bitmap_chunk);
  } else if (auto* zfs = std::get_if<array::Zfs>(&stack)) {
    zfs->record = settings.record.value_or(zfs->record);
    if (settings.log_device == false) zfs->log.reset();
    if (settings.log_device == true && !zfs->log) zfs->log = array::GenericLog();
  }
}

// One table may hold runs on levels that no one stack has.
void SuitStackToLevel(array::ArrayModel& array) {
  const array::Level level = array.layout.level;
  const bool pool_has_it = level < array::Level::kRaid5 || level > array::Level::kRaid60;
  if (array::IsRaidz(level) && array.zfs() == nullptr) {
    array.stack = array::GenericZfs();
    array.cache.write_back = false;
  }
  if (!pool_has_it && array.zfs() != nullptr) array.stack = array::Hardware{};
  if (auto* md = std::get_if<array::Md>(&array.stack)) md->write_mostly.clear();
}

}  // namespace

array::ArrayModel AsObserved(array::ArrayModel array, const Observation& observation) {
  ApplySettings(observation.settings, array.stack);
  if (!observation.layout) return array;
  const array::Layout own = array.layout;
  array.layout = *observation.layout;
  if (array.layout.stripe_unit == 0) array.layout.stripe_unit = own.stripe_unit;
  array.cache.destage_depth =
      std::max(array.cache.destage_depth * array.layout.drives / own.drives, 1);
  array.speeds.clear();
  array.state = {};
  SuitStackToLevel(array);
  ApplySettings(observation.settings, array.stack);
  if (observation.bare_drive) array = {.layout = array.layout, .drive = array.drive};
  return array;
}

PhysicalModel::PhysicalModel(const array::ArrayModel& array,
                             std::span<const Observation> observations)
    : observations_(observations), leads_(observations.size()) {
  for (const Observation& observation : observations)
    profiles_.push_back(array::ProfileOf(AsObserved(array, observation), observation.workload));
}

std::vector<double> PhysicalModel::LogThroughputs(const array::ArrayModel& array) {
  return Solve(array, leads_);
}

std::vector<std::vector<double>> PhysicalModel::Slopes(const array::ArrayModel& centre,
                                                       const Parameters& parameters,
                                                       std::span<const double> offsets,
                                                       std::span<const double> here) {
  const bool only_random_ios = std::ranges::all_of(observations_, [](const Observation& each) {
    return each.bare_drive && !each.workload.sequential;
  });
  // With one start for all, a parameter that does not matter has a slope of exactly zero.
  const auto nearby = [&](std::span<const double> moved) {
    const size_t changed = std::ranges::mismatch(moved, offsets).in1 - moved.begin();
    if (only_random_ios && parameters[changed]->name == "drive.read_ahead_bytes")
      return std::vector(here.begin(), here.end());
    std::vector<array::Lead> leads = leads_;
    return Solve(Moved(centre, parameters, moved), leads);
  };
  return numeric::Jacobian(nearby, offsets, here);
}

std::vector<double> PhysicalModel::Solve(const array::ArrayModel& array,
                                         std::vector<array::Lead>& leads) {
  std::vector<double> logs;
  logs.reserve(observations_.size());
  for (size_t i = 0; i < observations_.size(); ++i) {
    logs.push_back(std::log(array::ClosedThroughput(AsObserved(array, observations_[i]),
                                                    observations_[i].workload, profiles_[i],
                                                    leads[i], positionings_)));
  }
  return logs;
}

}  // namespace stripewise::calibration
