#include "advisor/messages/prediction_messages.h"

#include <algorithm>
#include <cmath>

#include "advisor/array/array_network.h"
#include "advisor/array/performance.h"
#include "advisor/messages/solution_messages.h"
#include "advisor/queueing/demands.h"

namespace stripewise::messages {
namespace {

v1::Saturation SaturationOf(const Scenario& scenario) {
  const array::Limits limits = array::SaturationLimits(scenario.array, scenario.workload);
  v1::Saturation saturation;
  saturation.set_iops(limits.iops());
  saturation.set_bottleneck(limits.controller_first() ? v1::COMPONENT_CONTROLLER
                                                      : v1::COMPONENT_DRIVES);
  if (limits.controller_iops) saturation.set_controller_iops(*limits.controller_iops);
  if (limits.drives_iops) {
    saturation.set_drives_iops(*limits.drives_iops);
    saturation.set_controller_budget_seconds(1 / *limits.drives_iops);
  }
  if (limits.drives_iops && limits.controller_iops) {
    saturation.set_balanced_drive_count(scenario.array.layout.drives * *limits.controller_iops /
                                        *limits.drives_iops);
    saturation.set_forgone_iops(*limits.drives_iops - limits.iops());
  }
  const array::Performance knee = array::Knee(scenario.array, scenario.workload);
  saturation.set_knee_iops(knee.iops());
  saturation.set_knee_latency_seconds(knee.latency());
  return saturation;
}

void AddComponents(const array::Performance& performance, v1::PredictResponse& response) {
  const auto demands =
      queueing::StationDemands(performance.network, performance.network.classes[0].visits);
  const auto add = [&](v1::Component component, int station, double limit) {
    if (limit == 0) return;
    v1::ComponentLoad& load = *response.add_components();
    load.set_component(component);
    load.set_utilization(response.iops() / limit);
    load.set_service_seconds(demands[station].unloaded);
    if (response.overloaded()) return;
    load.set_waiting_seconds(
        std::max(performance.solution.classes[0].residence[station] - load.service_seconds(), 0.0));
  };
  add(v1::COMPONENT_CONTROLLER, array::kControllerStation, response.saturation().controller_iops());
  add(v1::COMPONENT_DRIVES, array::kDriveStation, response.saturation().drives_iops());
}

}  // namespace

void SetHeadroom(double iops, v1::Saturation& saturation) {
  saturation.set_knee_headroom_iops(std::max(saturation.knee_iops() - iops, 0.0));
  saturation.set_headroom_iops(std::max(saturation.iops() - iops, 0.0));
}

v1::PredictResponse PredictionFor(const Scenario& scenario) {
  const array::Performance performance = array::Predict(scenario.array, scenario.workload);
  v1::PredictResponse response;
  *response.mutable_saturation() = SaturationOf(scenario);
  // At the limit itself, rounding must not turn an endless queue into a huge latency.
  response.set_overloaded(scenario.workload.iops >= response.saturation().iops() * (1 - 1e-12));
  response.set_iops(std::min(performance.iops(), response.saturation().iops()));
  if (!response.overloaded()) response.set_latency_seconds(performance.latency());
  SetHeadroom(response.iops(), *response.mutable_saturation());
  response.set_method(performance.solution.method);
  AddComponents(performance, response);
  for (const auto bounds = queueing::BoundsByClass(performance.network);
       queueing::Bound bound : bounds[0]) {
    if (scenario.array.drive.queue_gain > 0) bound.assumptions_hold = false;
    *response.add_bounds() = ToMessage(bound, performance.network.classes[0]);
  }
  for (const std::string& assumption : scenario.assumptions) response.add_assumptions(assumption);
  return response;
}

}  // namespace stripewise::messages
