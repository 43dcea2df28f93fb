// Solves the analytic array model: the rates, the mix and the pace of maintenance that agree with
// the times that they cause.

#ifndef STRIPEWISE_ADVISOR_ARRAY_BALANCE_H_
#define STRIPEWISE_ADVISOR_ARRAY_BALANCE_H_

#include <optional>
#include <span>
#include <vector>

#include "advisor/array/analysis.h"
#include "advisor/array/request_times.h"
#include "advisor/numeric/anderson.h"
#include "advisor/numeric/moving_root.h"

namespace stripewise::array {

using Rates = std::vector<double>;

// At the limit itself, rounding must not turn an endless queue into a huge latency.
inline constexpr double kFullShare = 1 - 1e-12;

// An iteration must end well above the noise of those within it.
struct Tolerances {
  double rate;
  double mix;
  double maintenance;
};

// From how far the rates can go before each component saturates.
Limits ToLimits(const ByComponent<double>& reach);

// Finds the rates at which the closed workloads have their outstanding requests in the array.
class Balance {
 public:
  Balance(const ArrayModel& array, std::span<const Workload> workloads,
          std::span<const RequestProfile> profiles, const Tolerances& tolerances,
          Positionings& positionings);

  // How far the rates can go along `direction` from `base` before each component saturates.
  ByComponent<double> Reach(const Rates& base, const Rates& direction);

  // With the workloads given by rate at this multiple of their rates.
  void Solve(double multiple = 1);

  Flow Overall(Percentiles percentiles);

  // Leaves the model at other rates, so it comes last.
  Analysis Report(Percentiles percentiles);

  double RateFrom(Lead& lead);

 private:
  void Evaluate(const Rates& base, const Rates& direction, double times, bool as_if_open = false);
  void SolveWithMaintenance();
  void SolveClosed();
  double ShiftMix(numeric::Anderson* anderson, double damping);
  double Circulating(size_t w) const;
  void AddGathering();
  double Cycle(size_t w) const;
  double WantedRate(size_t w) const;
  double Unplaced() const;
  void Scale(const Rates& mix);
  void Saturate(Component component);
  double TotalRate() const;
  double MixShare(size_t w) const;
  template <class Weight>
  Flow FlowOf(double iops, const Weight& weight, Percentiles percentiles);
  void ReportFlows(Percentiles percentiles, Performance& performance);
  void ReportTimes(ByComponent<ComponentLoad>& components) const;

  const ArrayModel& array_;
  std::span<const Workload> workloads_;
  Tolerances tolerances_;
  RequestTimes model_;
  std::vector<RequestTime> times_;
  const Rates none_;
  Rates open_;
  Rates rates_;
  Rates mix_;  // Of the closed workloads.
  numeric::MovingRoot closed_rate_;
  numeric::MovingRoot step_rate_ = numeric::MovingRoot::AtUpperEnd();
  std::vector<Path> paths_;
  std::optional<double> open_reach_;  // The multiple of the stated rates that saturates.
  double step_time_ = 0;
  double trials_left_ = 0;
  double unsettled_ = 0;
  bool overloaded_ = false;
};

}  // namespace stripewise::array

#endif  // STRIPEWISE_ADVISOR_ARRAY_BALANCE_H_
