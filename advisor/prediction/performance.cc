#include "advisor/prediction/performance.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "advisor/array/analysis.h"
#include "advisor/array/array_network.h"
#include "advisor/array/load_curve.h"
#include "advisor/array/space.h"
#include "advisor/array/write_cache.h"
#include "advisor/messages/solution_messages.h"
#include "base/status_macros.h"

namespace stripewise::prediction {
namespace {

using array::Component;
using messages::Scenario;

// In the order in which a request meets them.
constexpr std::pair<Component, v1::Component> kComponents[] = {
    {Component::kHost, v1::COMPONENT_HOST},
    {Component::kController, v1::COMPONENT_CONTROLLER},
    {Component::kLink, v1::COMPONENT_LINK},
    {Component::kCache, v1::COMPONENT_CACHE},
    {Component::kDrives, v1::COMPONENT_DRIVES}};

// A closed load outruns destaging when it spends more of its time than this waiting for room.
constexpr double kFullCacheShare = 0.1;
constexpr double kEndlessBurst = 1e6;

v1::Saturation SaturationOf(const Scenario& scenario, const array::Limits& limits,
                            const array::Flow& knee) {
  const array::Controller& controller = scenario.array.controller;
  v1::Saturation saturation;
  saturation.set_iops(limits.iops());
  saturation.set_bottleneck(ToMessage(limits.bottleneck()));
  if (limits.controller) saturation.set_controller_iops(*limits.controller);
  if (limits.link) saturation.set_link_iops(*limits.link);
  if (limits.drives) saturation.set_drives_iops(*limits.drives);
  // A controller need keep up only with what both the drives and the link can pass.
  const double link = limits.link.value_or(HUGE_VAL);
  if (const double rest = std::min(limits.drives.value_or(HUGE_VAL), link);
      rest > 0 && std::isfinite(rest)) {
    saturation.set_controller_budget_seconds(controller.count * controller.cores / rest);
    if (limits.controller) saturation.set_forgone_iops(std::max(rest - *limits.controller, 0.0));
  }
  if (limits.controller && limits.drives.value_or(0) > 0) {
    saturation.set_balanced_drive_count(scenario.array.layout.drives *
                                        std::min(*limits.controller, link) / *limits.drives);
  }
  saturation.set_knee_iops(knee.iops);
  saturation.set_knee_latency_seconds(knee.latency);
  return saturation;
}

// For a Flow or a PredictResponse.
template <class Message>
void SetFlow(const array::Flow& flow, bool overloaded, const Tails& tails, Message& message) {
  message.set_iops(flow.iops);
  message.set_bytes_per_second(flow.bytes_per_second);
  if (overloaded || !std::isfinite(flow.latency)) return;
  message.set_latency_seconds(flow.latency);
  message.set_p99_seconds(flow.p99);
  *message.mutable_percentiles() = tails.Of(flow);
}

void AddComponents(const array::Performance& performance, v1::PredictResponse& response) {
  for (const auto& [component, name] : kComponents) {
    const array::ComponentLoad& load = performance.components[component];
    const bool has_waiting = !performance.overloaded && std::isfinite(load.waiting);
    if (load.utilization + load.service + (has_waiting ? load.waiting : 0) == 0) continue;
    v1::ComponentLoad& message = *response.add_components();
    message.set_component(name);
    message.set_utilization(load.utilization);
    message.set_service_seconds(load.service);
    if (has_waiting) message.set_waiting_seconds(load.waiting);
  }
}

void AddCurve(const array::LoadCurve& curve, v1::PredictResponse& response) {
  for (const array::Flow& flow : curve.points) {
    if (!std::isfinite(flow.latency)) continue;
    v1::CurvePoint& point = *response.add_curve();
    point.set_iops(flow.iops);
    point.set_latency_seconds(flow.latency);
    point.set_p99_seconds(flow.p99);
    point.set_outstanding(flow.iops * flow.latency);
  }
}

void AddBounds(const Scenario& scenario, double saturation_iops, v1::PredictResponse& response) {
  if (scenario.workloads.size() != 1 || !scenario.workloads[0].closed()) return;
  const queueing::Network network =
      array::FastestNetwork(scenario.array, scenario.workloads[0], saturation_iops);
  std::vector<queueing::Bound> bounds = queueing::BoundsByClass(network)[0];
  if (!array::IsPlainNetwork(scenario.array, scenario.workloads[0])) {
    std::erase_if(bounds, [](const queueing::Bound& bound) {
      return bound.name != "asymptotic" || !std::isfinite(bound.throughput.upper);
    });
    for (queueing::Bound& bound : bounds) {
      bound.throughput.lower = 0;
      bound.assumptions = "no drive works faster than with a full queue";
      bound.assumptions_hold = true;
    }
  }
  for (const queueing::Bound& bound : bounds)
    *response.add_bounds() = messages::ToMessage(bound, network.classes[0]);
}

// The rate that the workloads would reach if the write-back cache always had room.
double BurstIops(const Scenario& scenario, const array::Analysis& analysis) {
  const array::Performance& performance = analysis.performance;
  double offered = 0;
  double outstanding = 0;
  for (const array::Workload& workload : scenario.workloads) {
    offered += workload.iops;
    outstanding += workload.outstanding;
  }
  if (!performance.overloaded) {
    const double for_room = performance.components[Component::kCache].waiting;
    if (offered > 0 || for_room < kFullCacheShare * performance.all.latency) return 0;
    offered = outstanding / std::max(outstanding / performance.all.iops - for_room, 0.0);
  }
  return std::min({offered, analysis.limits.controller.value_or(offered),
                   analysis.limits.link.value_or(offered)});
}

void SetCacheFill(const Scenario& scenario, const array::Analysis& analysis,
                  v1::PredictResponse& response) {
  const array::Performance& performance = analysis.performance;
  const array::Cache& cache = scenario.array.cache;
  if (!cache.write_back || analysis.limits.bottleneck() != Component::kDrives) return;
  // In bytes a second, once it is full, of the workloads that do not fit in it.
  double written = 0;
  double destaged = 0;
  for (size_t w = 0; w < scenario.workloads.size(); ++w) {
    const array::Workload& workload = scenario.workloads[w];
    const double absorbed = array::AbsorbedShare(cache, workload);
    if (absorbed == 1) continue;
    const double bytes = performance.by_workload[w].bytes_per_second * (1 - workload.read_fraction);
    written += bytes;
    destaged += bytes * (1 - absorbed);
  }
  if (destaged == 0) return;
  const double offered = written * BurstIops(scenario, analysis) / performance.all.iops;
  // With no cost in front of the cache, a closed load has no rate to fill it at.
  if (!(offered > written && offered < kEndlessBurst * written)) return;
  // The fuller it is, the more writes replace others: what it holds grows at
  // offered (1 - absorbed x held / size) - destaged, which loses this share by the time it is full.
  const double slowing = (1 - destaged / written) * offered / (offered - destaged);
  const double stretch = slowing > 0 ? -std::log1p(-slowing) / slowing : 1;
  response.set_cache_fill_seconds(stretch * cache.write_back_bytes / (offered - destaged));
}

}  // namespace

v1::Component ToMessage(Component component) {
  for (const auto& [from, to] : kComponents) {
    if (from == component) return to;
  }
  return v1::COMPONENT_UNSPECIFIED;
}

void SetFlows(const Scenario& scenario, const array::Performance& performance, const Tails& tails,
              v1::PredictResponse& response) {
  tails.NoteScarce(performance, *response.mutable_assumptions());
  const bool overloaded = performance.overloaded;
  response.set_overloaded(overloaded);
  SetFlow(performance.all, overloaded, tails, response);
  const auto& [reads, writes] = performance.by_direction;
  if (reads.iops > 0) SetFlow(reads, overloaded, tails, *response.mutable_reads());
  if (writes.iops > 0) SetFlow(writes, overloaded, tails, *response.mutable_writes());
  for (size_t i = 0; i < performance.by_workload.size(); ++i) {
    v1::Flow& flow = *response.add_workloads();
    if (i < scenario.names.size()) flow.set_name(scenario.names[i]);
    SetFlow(performance.by_workload[i], overloaded, tails, flow);
  }
}

void SetHeadroom(double iops, v1::Saturation& saturation) {
  // The solver stops a hair short of a limit, which is no headroom.
  const auto room = [iops](double limit) { return limit > iops * (1 + 1e-8) ? limit - iops : 0; };
  saturation.set_knee_headroom_iops(room(saturation.knee_iops()));
  saturation.set_headroom_iops(room(saturation.iops()));
}

const char* MethodName(bool simulated) { return simulated ? "simulate" : "analytic"; }

absl::StatusOr<v1::PredictResponse> PredictionFor(const Scenario& scenario,
                                                  const solving::Method& method,
                                                  const Tails& tails) {
  RETURN_IF_ERROR(messages::CheckTakesTime(scenario));
  ASSIGN_OR_RETURN(solving::Swept swept,
                   solving::SolveAndSweep(scenario.array, scenario.workloads, method));
  tails.Correct(scenario, swept.analysis.performance);
  tails.CorrectCurve(scenario, swept.curve.points);
  const auto& [analysis, curve, simulated] = swept;
  const array::Performance& performance = analysis.performance;

  v1::PredictResponse response;
  response.set_method(MethodName(simulated));
  SetFlows(scenario, performance, tails, response);
  AddComponents(performance, response);
  *response.mutable_saturation() = SaturationOf(scenario, analysis.limits, curve.knee);
  SetHeadroom(response.iops(), *response.mutable_saturation());
  AddCurve(curve, response);
  AddBounds(scenario, analysis.limits.iops(), response);
  SetCacheFill(scenario, analysis, response);
  if (scenario.array.state.maintenance != array::Maintenance::kNone) {
    response.set_maintenance_bytes_per_second(performance.maintenance_rate);
    if (performance.maintenance_rate > 0)
      response.set_maintenance_seconds(array::MaintenanceBytes(scenario.array) /
                                       performance.maintenance_rate);
  }
  for (const std::string& assumption : scenario.assumptions) response.add_assumptions(assumption);
  constexpr double kWorthTelling = 0.02;
  if (performance.unsettled > kWorthTelling) {
    response.add_assumptions(
        "the analysis did not settle how these workloads share the array, so each one's figures "
        "are "
        "rough; give fewer workloads, or use the method simulate");
  }
  return response;
}

}  // namespace stripewise::prediction
