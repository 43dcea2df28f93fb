// From one target's measurements to a scenario that the array model can solve.

#ifndef STRIPEWISE_ADVISOR_CALIBRATION_ESTIMATE_H_
#define STRIPEWISE_ADVISOR_CALIBRATION_ESTIMATE_H_

#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "advisor/calibration/last_fit.h"
#include "advisor/calibration/md_signs.h"
#include "advisor/calibration/member_fit.h"
#include "advisor/evidence/ceiling.h"
#include "advisor/evidence/load_history.h"
#include "advisor/system/processor.h"
#include "advisor/topology/topology.h"
#include "stripewise/v1/advice.pb.h"
#include "stripewise/v1/model.pb.h"

namespace stripewise::calibration {

// A figure on which the model and the counters disagree.
struct Misfit {
  // With its unit, such as "latency_seconds".
  std::string name;
  double measured = 0;
  double modelled = 0;
  // "requests take 200 ms, and 12 ms in the model".
  std::string text;
};

// A limit that was read from the counters, or that a stated part sets on a load that is near it.
struct MeasuredLimit {
  double iops = 0;
  v1::Component bottleneck = v1::COMPONENT_UNSPECIFIED;
};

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
  std::optional<evidence::PoolLoad> pool{};
  bool controller_fitted = false;
  // Whether the parameters are those of a model that was calibrated earlier.
  bool recalled = false;
  // Where a measured or inferred processor probably saturates.
  std::optional<std::pair<double, double>> front_end_range{};
  // Whether that is taken as the array's limit, although the drives' is not known.
  bool front_end_is_limit = false;
  bool level_known = true;
  // Set when the measurements show only that the array sustains this rate, not where it stops.
  std::optional<double> minimum_iops{};
  // What the drives' pace while busy comes to, which is no promise.
  double busy_iops = 0;
  std::optional<evidence::Ceiling> ceiling{};
  // When set, it takes the place of the model.
  std::optional<MeasuredLimit> measured_limit{};
  std::vector<Misfit> misfits{};
  MdSigns md{};
  // Whether the stack holds the load back, so that more concurrency would not help, and the array's
  // counters may miss some of the wait.
  bool held_back = false;
  // What the model's latencies are multiplied by, so that today's is the measured one.
  double latency_scale = 1;
  // Whether the drives serve one request at a time, and none of them has time to spare.
  bool drives_fully_busy = false;
  // Whether the drives do about the work for each request that the layout implies.
  bool layout_explains_work = true;
  // What the range of the saturation rate must take in, beyond its factor.
  std::optional<double> lowest_iops{};
  std::optional<double> highest_iops{};
  // The saturation rate is probably within this factor. 1 when the drives were stated.
  double uncertainty_factor = 1;
  std::vector<v1::Unknown> unknowns{};
  std::vector<std::string> assumptions{};
};

// Is told the share of a fit that is done, and returns false to stop it with kCancelled.
using Progress = std::function<bool(double)>;

// What is known of an array from before. Either may be null.
struct Precedents {
  const v1::Model* model = nullptr;  // One that was calibrated earlier.
  LastFit* last_fit = nullptr;
};

// Drives whose timing is stated are taken as they are; others are calibrated. `processor`
// is the one that serves the array, or null.
absl::StatusOr<Estimate> EstimateScenario(const topology::Target& target,
                                          const evidence::Readings& readings,
                                          const system::Processor* processor,
                                          const Precedents& precedents, const Progress& progress);

absl::StatusOr<v1::CalibrateResponse> CalibrateTarget(const topology::Target& target,
                                                      const Progress& progress);

}  // namespace stripewise::calibration

#endif  // STRIPEWISE_ADVISOR_CALIBRATION_ESTIMATE_H_
