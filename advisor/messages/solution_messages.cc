#include "advisor/messages/solution_messages.h"

#include <algorithm>
#include <cmath>

#include "advisor/queueing/demands.h"
#include "advisor/queueing/error_bands.h"
#include "advisor/queueing/overload.h"

namespace stripewise::messages {
namespace {

v1::ClassResult ToResult(const queueing::JobClass& job_class, const queueing::ClassState& state,
                         const std::vector<queueing::Bound>& bounds) {
  v1::ClassResult result;
  result.set_name(job_class.name);
  result.set_throughput_per_second(state.throughput);
  const bool stable = std::isfinite(state.response());
  if (stable) result.set_response_seconds(state.response());
  if (state.response_p99) result.set_response_p99_seconds(*state.response_p99);
  if (state.sampled) {
    result.set_response_p50_seconds(state.sampled->response_p50);
    result.set_response_p90_seconds(state.sampled->response_p90);
    result.set_response_half_width_seconds(state.sampled->response_half_width);
    result.set_throughput_half_width_per_second(state.sampled->throughput_half_width);
  }
  for (const queueing::Bound& bound : bounds) *result.add_bounds() = ToMessage(bound, job_class);
  const queueing::Interval arrivals{stable ? job_class.arrival_rate : 0, job_class.arrival_rate};
  *result.mutable_proven_throughput() =
      ToMessage(queueing::ProvenThroughput(bounds).value_or(arrivals));
  return result;
}

void AddStations(const queueing::Network& network, const queueing::Solution& solution,
                 v1::SolveResponse& response) {
  std::vector<double> rates = queueing::ArrivalRates(network);
  for (size_t c = 0; c < rates.size(); ++c) {
    if (network.classes[c].closed()) rates[c] = solution.classes[c].throughput;
  }
  const std::vector<queueing::Utilization> loads = queueing::Utilizations(network, rates);
  for (size_t k = 0; k < network.stations.size(); ++k) {
    v1::StationResult& result = *response.add_stations();
    result.set_name(network.stations[k].name);
    result.set_utilization(loads[k].total());
    result.set_background_utilization(loads[k].background);
    double jobs = 0;
    for (const queueing::ClassState& state : solution.classes)
      jobs += state.throughput * state.residence[k];
    if (std::isfinite(jobs) && loads[k].background < queueing::kFullUtilization) {
      result.set_jobs(jobs);
    } else {
      response.add_overloaded_stations(result.name());
    }
  }
}

v1::ErrorBand ErrorBandOf(const queueing::Network& network, const queueing::Solution& solution) {
  v1::ErrorBand message;
  if (solution.exact) {
    message.set_measured_on("exact");
  } else if (const queueing::ErrorBand* band = queueing::ErrorBandFor(solution.method, network)) {
    message.set_measured_on(std::string(queueing::Describe(band->family)));
    message.set_mean(band->mean);
    message.set_p95(band->p95);
    message.set_worst(band->worst);
  } else {
    double widest = 0;
    for (const queueing::ClassState& state : solution.classes) {
      if (state.sampled && state.response() > 0)
        widest = std::max(widest, state.sampled->response_half_width / state.response());
    }
    message.set_measured_on("this run's confidence interval on mean response");
    message.set_p95(widest);
  }
  return message;
}

}  // namespace

v1::Interval ToMessage(const queueing::Interval& interval) {
  v1::Interval message;
  message.set_lower(interval.lower);
  message.set_upper(interval.upper);
  return message;
}

v1::Bound ToMessage(const queueing::Bound& bound, const queueing::JobClass& job_class) {
  v1::Bound message;
  message.set_name(std::string(bound.name));
  message.set_assumptions(std::string(bound.assumptions));
  message.set_assumptions_hold(bound.assumptions_hold);
  *message.mutable_throughput_per_second() = ToMessage(bound.throughput);
  // Little's law.
  const auto response = [&](double throughput) {
    return std::max(job_class.population / throughput - job_class.think, 0.0);
  };
  if (bound.throughput.lower > 0)
    *message.mutable_response_seconds() =
        ToMessage({response(bound.throughput.upper), response(bound.throughput.lower)});
  if (bound.crossover_population) message.set_crossover_population(*bound.crossover_population);
  return message;
}

v1::SolveResponse ToMessage(const queueing::Network& network, const queueing::Solution& solution) {
  v1::SolveResponse response;
  response.set_method(solution.method);
  response.set_converged(solution.converged);
  response.set_exact(solution.exact);
  *response.mutable_error_band() = ErrorBandOf(network, solution);
  const auto bounds = queueing::BoundsByClass(network);
  for (size_t c = 0; c < network.classes.size(); ++c)
    *response.add_classes() = ToResult(network.classes[c], solution.classes[c], bounds[c]);
  AddStations(network, solution, response);
  return response;
}

}  // namespace stripewise::messages
