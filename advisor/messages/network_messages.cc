#include "advisor/messages/network_messages.h"

#include <cmath>

#include "absl/container/flat_hash_map.h"
#include "advisor/messages/validation.h"
#include "advisor/queueing/demands.h"
#include "base/status_macros.h"

namespace stripewise::messages {
namespace {

using queueing::StationKind;
using StationIndex = absl::flat_hash_map<std::string, int>;

absl::StatusOr<queueing::Station> ToStation(const v1::Station& message, const std::string& path) {
  if (message.name().empty()) return FieldError(path + ".name", "is required");
  if (message.kind() == v1::Station::KIND_UNSPECIFIED)
    return FieldError(path + ".kind", "must be QUEUE, DELAY or FORK_JOIN");
  if (message.kind() != v1::Station::FORK_JOIN) {
    if (message.width() > 1) return FieldError(path + ".width", "is for FORK_JOIN stations only");
    return queueing::Station{
        .name = message.name(),
        .kind = message.kind() == v1::Station::DELAY ? StationKind::kDelay : StationKind::kQueue};
  }
  if (message.width() < 1 || message.width() > kMaxWidth)
    return FieldError(path + ".width", "must be between 1 and ", kMaxWidth);
  return queueing::Station{.name = message.name(),
                           .kind = StationKind::kForkJoin,
                           .width = static_cast<int>(message.width())};
}

absl::StatusOr<queueing::Visit> ToVisit(const v1::Visit& message, const std::string& path,
                                        const queueing::Network& network,
                                        const StationIndex& index) {
  const auto found = index.find(message.station());
  if (found == index.end())
    return FieldError(path + ".station", "no station is named \"", message.station(), "\"");
  const auto width = static_cast<std::uint32_t>(network.stations[found->second].width);
  const std::uint32_t fork_count = message.has_fork_count() ? message.fork_count() : width;
  if (fork_count < 1 || fork_count > width)
    return FieldError(path + ".fork_count", "must be between 1 and the station's width, ", width);
  if (message.service_cv() > kMaxCv)
    return FieldError(path + ".service_cv", "must be at most ", kMaxCv);
  return queueing::Visit{.station = found->second,
                         .ratio = message.has_visit_ratio() ? message.visit_ratio() : 1,
                         .service = message.service_seconds(),
                         .cv = message.has_service_cv() ? message.service_cv() : 1,
                         .fork_count = static_cast<int>(fork_count)};
}

absl::StatusOr<queueing::JobClass> ToClass(const v1::JobClass& message, const std::string& path,
                                           const queueing::Network& network,
                                           const StationIndex& index) {
  if (message.load_case() == v1::JobClass::LOAD_NOT_SET)
    return FieldError(path, "needs population or arrivals_per_second");
  if (message.has_population() &&
      (message.population() < 1 || message.population() > kMaxPopulation)) {
    return FieldError(path + ".population", "must be between 1 and ", kMaxPopulation);
  }
  if (!message.has_population() && message.think_seconds() > 0)
    return FieldError(path + ".think_seconds", "is for closed classes only");
  queueing::JobClass job_class{.name = message.name(),
                               .population = static_cast<int>(message.population()),
                               .think = message.think_seconds(),
                               .arrival_rate = message.arrivals_per_second()};
  double work = 0;
  for (int i = 0; i < message.visits_size(); ++i) {
    ASSIGN_OR_RETURN(const queueing::Visit visit,
                     ToVisit(message.visits(i), ElementPath(path + ".visits", i), network, index));
    job_class.visits.push_back(visit);
    work += visit.ratio * visit.service;
  }
  if (work == 0)
    return FieldError(path + ".visits",
                      "needs a visit with service_seconds and visit_ratio above 0");
  return job_class;
}

}  // namespace

absl::StatusOr<queueing::Network> ToNetwork(const v1::Network& message) {
  if (message.stations().empty())
    return FieldError("network.stations", "needs at least one station");
  if (message.classes().empty()) return FieldError("network.classes", "needs at least one class");
  queueing::Network network;
  StationIndex index;
  for (int i = 0; i < message.stations_size(); ++i) {
    const std::string path = ElementPath("network.stations", i);
    ASSIGN_OR_RETURN(queueing::Station station, ToStation(message.stations(i), path));
    if (!index.emplace(station.name, i).second)
      return FieldError(path + ".name", "\"", station.name, "\" is used twice");
    network.stations.push_back(std::move(station));
  }
  for (int i = 0; i < message.classes_size(); ++i) {
    ASSIGN_OR_RETURN(
        queueing::JobClass job_class,
        ToClass(message.classes(i), ElementPath("network.classes", i), network, index));
    network.classes.push_back(std::move(job_class));
  }
  return network;
}

v1::Interval ToMessage(const queueing::Interval& interval) {
  v1::Interval message;
  message.set_lower(interval.lower);
  message.set_upper(interval.upper);
  return message;
}

v1::Bound ToMessage(const queueing::Bound& bound) {
  v1::Bound message;
  message.set_name(std::string(bound.name));
  message.set_assumptions(std::string(bound.assumptions));
  message.set_assumptions_hold(bound.assumptions_hold);
  *message.mutable_throughput_per_second() = ToMessage(bound.throughput);
  *message.mutable_response_seconds() = ToMessage(bound.response);
  if (bound.crossover_population) message.set_crossover_population(*bound.crossover_population);
  return message;
}

v1::SolveResponse ToMessage(const queueing::Network& network, const queueing::Solution& solution) {
  v1::SolveResponse response;
  response.set_method(solution.method);
  const std::vector<queueing::Bound> bounds = queueing::ClosedBounds(network);
  for (size_t c = 0; c < network.classes.size(); ++c) {
    const queueing::ClassState& state = solution.classes[c];
    v1::ClassResult& result = *response.add_classes();
    result.set_name(network.classes[c].name);
    result.set_throughput_per_second(state.throughput);
    if (std::isfinite(state.response())) result.set_response_seconds(state.response());
    for (const queueing::Bound& bound : bounds) *result.add_bounds() = ToMessage(bound);
    if (const auto proven = queueing::ProvenThroughput(bounds))
      *result.mutable_proven_throughput() = ToMessage(*proven);
  }
  const std::vector<double> utilizations = queueing::Utilizations(network, solution);
  for (size_t k = 0; k < network.stations.size(); ++k) {
    v1::StationResult& result = *response.add_stations();
    result.set_name(network.stations[k].name);
    result.set_utilization(utilizations[k]);
    double jobs = 0;
    for (const queueing::ClassState& state : solution.classes)
      jobs += state.throughput * state.residence[k];
    if (std::isfinite(jobs)) {
      result.set_jobs(jobs);
    } else {
      response.add_overloaded_stations(result.name());
    }
  }
  return response;
}

}  // namespace stripewise::messages
