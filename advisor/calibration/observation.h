// A measured throughput, and what the physical model says for it.

#ifndef STRIPEWISE_ADVISOR_CALIBRATION_OBSERVATION_H_
#define STRIPEWISE_ADVISOR_CALIBRATION_OBSERVATION_H_

#include <optional>
#include <span>
#include <vector>

#include "advisor/array/analysis.h"
#include "advisor/array/array_model.h"
#include "advisor/array/request_profile.h"
#include "advisor/calibration/parameters.h"

namespace stripewise::calibration {

// Those of the stack's settings that a run states for itself.
struct RunSettings {
  std::optional<int> md_workers{};
  std::optional<double> bitmap_chunk{};
  std::optional<double> record{};
  std::optional<bool> log_device{};
};

// A closed load, without think time.
struct Observation {
  array::Workload workload;
  // Where it is not the array's own: a pool of another shape, or one drive. Its drives are all
  // alike, and a stripe unit of 0 means the array's.
  std::optional<array::Layout> layout{};
  double iops = 0;
  // Whether it was counted at a drive, behind the controller and the cache.
  bool bare_drive = false;
  // Whether its queue was seen in counters, rather than set by a benchmark.
  bool monitored = false;
  RunSettings settings{};
};

// The array as the observation saw it.
array::ArrayModel AsObserved(array::ArrayModel array, const Observation& observation);

// Predicts a fixed list of observations for many arrays, which differ from one only in their times.
class PhysicalModel {
 public:
  // Keeps a reference to the observations.
  PhysicalModel(const array::ArrayModel& array, std::span<const Observation> observations);

  // Each solution starts from the last.
  std::vector<double> LogThroughputs(const array::ArrayModel& array);
  // One row for each parameter, with the slopes of those logarithms, which are `here` at `offsets`.
  // It is quickest right after LogThroughputs gave them.
  std::vector<std::vector<double>> Slopes(const array::ArrayModel& centre,
                                          const Parameters& parameters,
                                          std::span<const double> offsets,
                                          std::span<const double> here);

 private:
  std::vector<double> Solve(const array::ArrayModel& array, std::vector<array::Lead>& leads);

  std::span<const Observation> observations_;
  std::vector<array::RequestProfile> profiles_;
  std::vector<array::Lead> leads_;
  array::Positionings positionings_;
};

}  // namespace stripewise::calibration

#endif  // STRIPEWISE_ADVISOR_CALIBRATION_OBSERVATION_H_
