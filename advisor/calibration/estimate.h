// From one target's measurements to a scenario that the array model can solve.

#ifndef STRIPEWISE_ADVISOR_CALIBRATION_ESTIMATE_H_
#define STRIPEWISE_ADVISOR_CALIBRATION_ESTIMATE_H_

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "advisor/calibration/member_fit.h"
#include "advisor/evidence/load_history.h"
#include "advisor/topology/topology.h"
#include "stripewise/v1/advice.pb.h"
#include "stripewise/v1/model.pb.h"

namespace stripewise::calibration {

struct Estimate {
  v1::Scenario scenario;
  // Why the scenario cannot be solved, in a few words. Empty when it can.
  std::string obstacle{};
  std::optional<v1::OperatingPoint> load{};
  double peak_iops = 0;
  // Whether the load is a benchmark's, and not one that was monitored.
  bool benchmarked = false;
  evidence::LoadHistory history{};
  std::optional<double> write_latency{};
  std::vector<v1::OperatingPoint> measured{};
  std::vector<MemberFit> members{};
  bool controller_fitted = false;
  bool level_known = true;
  // Set when the measurements show only that the array reaches this rate, not where it stops.
  std::optional<double> minimum_iops{};
  // The saturation rate is probably within this factor. 1 when the drives were stated.
  double uncertainty_factor = 1;
  std::vector<v1::Unknown> unknowns{};
  std::vector<std::string> assumptions{};
};

// Is told the share of a fit that is done, and returns false to stop it with kCancelled.
using Progress = std::function<bool(double)>;

// Drives whose timing is stated are taken as they are; others are calibrated.
absl::StatusOr<Estimate> EstimateScenario(const topology::Target& target, const Progress& progress);

absl::StatusOr<v1::CalibrateResponse> CalibrateTarget(const topology::Target& target,
                                                      const Progress& progress);

}  // namespace stripewise::calibration

#endif  // STRIPEWISE_ADVISOR_CALIBRATION_ESTIMATE_H_
