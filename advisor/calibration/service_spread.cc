#include "advisor/calibration/service_spread.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "advisor/array/analysis.h"

namespace stripewise::calibration {
namespace {

// From nearly constant to twice as wide as exponential, in steps of 7.5%. The planner's bound on
// the 99th percentile holds for any value up to 10.
constexpr double kLeastFittedCv = 0.02;
constexpr double kMostFittedCv = 2;
constexpr int kCvSteps = 64;
constexpr double kLogCvSpread = 1;
// The scale of Cauchy's loss, in the logarithm of a percentile.
constexpr double kLoneReadScatter = 0.1;

double CvAtStep(int step) {
  return kLeastFittedCv * std::pow(kMostFittedCv / kLeastFittedCv, 1.0 * step / kCvSteps);
}

// Twice the negative log posterior.
double CostOfCv(double cv, array::ArrayModel array, std::span<const TailObservation> lone) {
  double cost = std::pow(std::log(cv / array.drive.cv) / kLogCvSpread, 2);
  array.drive.cv = cv;
  for (const auto& [run, measured] : lone) {
    const array::Flow flow =
        array::OverallFlow(AsObserved(array, run), {&run.workload, 1}, array::Percentiles::kFind);
    if (flow.p99 <= 0) continue;
    const double miss = std::log(measured[kP99] * flow.latency / flow.p99);
    cost += 4 * std::log1p(std::pow(miss / kLoneReadScatter, 2));
  }
  return cost;
}

}  // namespace

std::optional<ServiceSpread> FitServiceSpread(const array::ArrayModel& array,
                                              std::span<const TailObservation> observations) {
  std::vector<TailObservation> lone;
  for (const TailObservation& tail : observations) {
    const array::Workload& load = tail.observation.workload;
    if (load.outstanding == 1 && load.read_fraction == 1 && !load.sequential) lone.push_back(tail);
  }
  if (lone.empty() || array.drive.mechanics || array.drive.cv <= 0) return std::nullopt;

  std::vector<double> costs;
  for (int step = 0; step <= kCvSteps; ++step)
    costs.push_back(CostOfCv(CvAtStep(step), array, lone));
  const auto best = std::ranges::min_element(costs);
  std::vector<double> within;
  for (const double cost : costs) within.push_back(std::exp((*best - cost) / 2));
  std::partial_sum(within.begin(), within.end(), within.begin());
  const auto quantile = [&](double share) {
    return CvAtStep(
        static_cast<int>(std::ranges::lower_bound(within, share * within.back()) - within.begin()));
  };
  const double cv = CvAtStep(static_cast<int>(best - costs.begin()));
  const double lower = std::min(quantile(0.05), cv);
  const double upper = std::max(quantile(0.95), cv);
  return ServiceSpread{cv, lower, upper,
                       std::log(upper / lower) / (2 * kNinetyPercent * kLogCvSpread)};
}

bool MovesThroughput(double cv, array::ArrayModel array,
                     std::span<const Observation> observations) {
  // About what a run repeats to. The correction takes up less than that.
  constexpr double kNoticeable = 0.02;
  PhysicalModel model(array, observations);
  const std::vector<double> before = model.LogThroughputs(array);
  array.drive.cv = cv;
  const std::vector<double> after = model.LogThroughputs(array);
  double moved = 0;
  for (size_t i = 0; i < before.size(); ++i) moved += std::abs(after[i] - before[i]);
  return moved > kNoticeable * static_cast<double>(before.size());
}

}  // namespace stripewise::calibration
