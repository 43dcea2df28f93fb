// The analytic array model. The array must be buildable, survive its failed drives, and take some
// time over each workload's requests.

#ifndef STRIPEWISE_ADVISOR_ARRAY_ANALYSIS_H_
#define STRIPEWISE_ADVISOR_ARRAY_ANALYSIS_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "advisor/array/array_model.h"
#include "advisor/array/drives/disk.h"
#include "advisor/array/performance.h"
#include "advisor/array/request_profile.h"
#include "advisor/numeric/moving_root.h"

namespace stripewise::array {

// The rates of one mix of requests at which the parts of an array saturate. Each is absent when
// that part takes no time.
struct Limits {
  std::optional<double> drives{};
  std::optional<double> controller{};
  std::optional<double> link{};

  // At a tie, the drives.
  Component bottleneck() const;
  double iops() const;
};

struct Analysis {
  Performance performance;
  Limits limits;  // For the mix that the workloads reach.
};

// Percentiles cost more than the means do. Skipped ones are 0, unless the array is overloaded.
enum class Percentiles : std::uint8_t { kFind, kSkip };

Analysis Analyze(const ArrayModel& array, std::span<const Workload> workloads,
                 Percentiles percentiles = Percentiles::kFind);

// Only the limits, for the mix of some workloads that are all given by rate, beside a rebuild or
// scrub that gets `maintenance_rate`. It solves no queue, so it leaves out a full cache.
Limits LimitsOf(const ArrayModel& array, std::span<const Workload> workloads,
                double maintenance_rate);

// Only that analysis's flow of all requests.
Flow OverallFlow(const ArrayModel& array, std::span<const Workload> workloads,
                 Percentiles percentiles);

// The same for many multiples of some workloads that are all given by rate, set up once.
class RateSweep {
 public:
  RateSweep(ArrayModel array, std::vector<Workload> workloads);
  ~RateSweep();

  Flow At(double multiple, Percentiles percentiles);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// Where the solution for a like array was.
struct Lead {
  numeric::MovingRoot rate;
  numeric::MovingRoot queue;
};

// Only the throughput of one closed workload, to eight digits. It is for a fit, which keeps the
// last three arguments between calls; the profile does not depend on any time.
double ClosedThroughput(const ArrayModel& array, const Workload& workload,
                        const RequestProfile& profile, Lead& lead, Positionings& positionings);
double ClosedThroughput(const ArrayModel& array, const Workload& workload,
                        const RequestProfile& profile);

}  // namespace stripewise::array

#endif  // STRIPEWISE_ADVISOR_ARRAY_ANALYSIS_H_
