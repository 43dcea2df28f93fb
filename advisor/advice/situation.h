// One array as the model sees it today: what findings and changes are judged against.

#ifndef STRIPEWISE_ADVISOR_ADVICE_SITUATION_H_
#define STRIPEWISE_ADVISOR_ADVICE_SITUATION_H_

#include <optional>
#include <utility>

#include "absl/status/statusor.h"
#include "advisor/array/analysis.h"
#include "advisor/calibration/estimate.h"
#include "advisor/messages/array_messages.h"
#include "stripewise/v1/advice.pb.h"

namespace stripewise::advice {

struct Situation {
  const array::ArrayModel& array() const { return today.array; }
  const array::Workload& workload() const { return today.workloads[0]; }
  const v1::Saturation& saturation() const { return prediction.saturation(); }
  bool has_load() const { return estimate.load.has_value(); }
  double iops() const { return estimate.load ? estimate.load->iops() : 0; }

  // How much it matters that the array carries this rate.
  v1::Severity PressureAt(double rate) const;
  // The worse of that for the typical and the peak load.
  v1::Severity Pressure() const;
  // Where the saturation rate probably lies.
  std::pair<double, double> LimitRange() const;
  // Of a claim about the pressure at this rate.
  v1::Confidence ConfidenceAt(double rate) const;
  // Today's measured latency over the modelled one, or 1 without either.
  double LatencyRatio() const;
  // For a state that is worse than today's: the model's latency, raised by as much as the model
  // falls short of the measurement today, and never below that measurement.
  double WorseLatency(double modelled) const;
  // Whether the load is held back by its own concurrency, and not by the array.
  bool Underdriven() const;

  const topology::Target& target;
  const calibration::Estimate& estimate;
  messages::Scenario today;
  v1::PredictResponse prediction;
  // False when the measurements show only a rate that the array reaches.
  bool limit_known = true;
  // Where latency is half as high again as at the knee.
  double strained_iops = 0;
  std::optional<double> latency_target{};
  double target_iops = 0;
};

// How much it matters that the load is as near to a measured limit as it is.
v1::Severity MeasuredPressure(const calibration::Estimate& estimate);

// The estimate has no obstacle. It and the target must outlive the result.
absl::StatusOr<Situation> Assess(const topology::Target& target,
                                 const calibration::Estimate& estimate,
                                 std::optional<double> latency_target);

}  // namespace stripewise::advice

#endif  // STRIPEWISE_ADVISOR_ADVICE_SITUATION_H_
