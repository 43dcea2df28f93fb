#include "advisor/messages/network_messages.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/container/flat_hash_map.h"
#include "base/interruption.h"
#include "base/status_macros.h"
#include "snapshot/validation.h"

namespace stripewise::messages {
namespace {

using snapshot::ElementPath;
using snapshot::FieldError;

using queueing::StationKind;
using Numbers = google::protobuf::RepeatedField<double>;
using Visits = google::protobuf::RepeatedPtrField<v1::Visit>;

constexpr double kSmallestCv = 1e-6;
constexpr double kWidestRateFactor = 1e6;
constexpr double kMaxClassesByStations = 4e6;
constexpr double kMaxUnequalForkSteps = 1e8;

absl::Status CheckRateFactors(const Numbers& factors, const std::string& path) {
  for (int i = 0; i < factors.size(); ++i) {
    if (factors[i] < 1 / kWidestRateFactor || factors[i] > kWidestRateFactor)
      return FieldError(ElementPath(path, i), "must be between 1e-6 and 1e6");
  }
  return absl::OkStatus();
}

bool AllOne(const Numbers& factors) {
  return std::ranges::all_of(factors, [](double factor) { return factor == 1; });
}

absl::Status SetQueue(const v1::Station& message, const std::string& path,
                      queueing::Station& station) {
  if (message.has_servers() && (message.servers() < 1 || message.servers() > kMaxWidth))
    return FieldError(path + ".servers", "must be between 1 and ", kMaxWidth);
  if (message.servers() > 1 && !message.rate_multipliers().empty())
    return FieldError(path, "give servers or rate_multipliers, not both");
  if (message.rate_multipliers_size() > kMaxWidth)
    return FieldError(path + ".rate_multipliers", "may have at most ", kMaxWidth, " values");
  RETURN_IF_ERROR(CheckRateFactors(message.rate_multipliers(), path + ".rate_multipliers"));
  station.servers = std::max(static_cast<int>(message.servers()), 1);
  if (!AllOne(message.rate_multipliers()))
    station.rate_multipliers.assign(message.rate_multipliers().begin(),
                                    message.rate_multipliers().end());
  return absl::OkStatus();
}

absl::Status SetForkJoin(const v1::Station& message, const std::string& path,
                         queueing::Station& station) {
  if (message.width() < 1 || message.width() > kMaxWidth)
    return FieldError(path + ".width", "must be between 1 and ", kMaxWidth);
  station.kind = StationKind::kForkJoin;
  station.width = static_cast<int>(message.width());
  if (!message.centre_speeds().empty() && message.centre_speeds_size() != station.width)
    return FieldError(path + ".centre_speeds", "needs one value for each of the ", station.width,
                      " centres");
  RETURN_IF_ERROR(CheckRateFactors(message.centre_speeds(), path + ".centre_speeds"));
  if (!AllOne(message.centre_speeds()))
    station.speeds.assign(message.centre_speeds().begin(), message.centre_speeds().end());
  return absl::OkStatus();
}

absl::StatusOr<queueing::Station> ToStation(const v1::Station& message, const std::string& path) {
  const v1::Station::Kind kind = message.kind();
  if (message.name().empty()) return FieldError(path + ".name", "is required");
  if (kind == v1::Station::KIND_UNSPECIFIED)
    return FieldError(path + ".kind", "must be QUEUE, DELAY or FORK_JOIN");
  if (kind != v1::Station::FORK_JOIN && (message.width() > 1 || !message.centre_speeds().empty()))
    return FieldError(path, "width and centre_speeds are for FORK_JOIN stations only");
  if (kind != v1::Station::QUEUE && (message.servers() > 1 || !message.rate_multipliers().empty()))
    return FieldError(path, "servers and rate_multipliers are for QUEUE stations only");
  queueing::Station station{.name = message.name()};
  if (kind == v1::Station::DELAY) station.kind = StationKind::kDelay;
  if (kind == v1::Station::QUEUE) RETURN_IF_ERROR(SetQueue(message, path, station));
  if (kind == v1::Station::FORK_JOIN) RETURN_IF_ERROR(SetForkJoin(message, path, station));
  return station;
}

absl::StatusOr<std::vector<queueing::Fork>> ToForks(const v1::Visit& message,
                                                    const std::string& path, int width) {
  const Numbers& probabilities = message.fork_count_probabilities();
  if (probabilities.empty()) {
    const std::int64_t count = message.has_fork_count() ? message.fork_count() : width;
    if (count < 1 || count > width)
      return FieldError(path + ".fork_count", "must be between 1 and the station's width, ", width);
    return std::vector<queueing::Fork>{{.count = static_cast<int>(count)}};
  }
  const std::string field = path + ".fork_count_probabilities";
  if (message.has_fork_count()) return FieldError(field, "cannot be given with fork_count");
  if (probabilities.size() > width)
    return FieldError(field, "has more values than the station's width, ", width);
  const double sum = std::reduce(probabilities.begin(), probabilities.end());
  if (std::abs(sum - 1) > 2e-3) return FieldError(field, "must sum to 1, but sum to ", sum);
  std::vector<queueing::Fork> forks;
  for (int i = 0; i < probabilities.size(); ++i) {
    if (probabilities[i] > 0) forks.push_back({i + 1, probabilities[i] / sum});
  }
  return forks;
}

// About the steps that integrate a fork's time over unequal centres, which every result needs.
double UnequalForkSteps(const queueing::Station& station, const queueing::Visit& visit) {
  if (station.speeds.empty()) return 0;
  const auto [slowest, fastest] = std::ranges::minmax(station.speeds);
  const double nodes =
      visit.cv == 0 || visit.mean_fork_count() == 1
          ? 1
          : 30 + 10 * std::log(fastest / slowest) / std::clamp(visit.cv, 0.003, 1.0);
  return nodes * station.width * (10 + static_cast<double>(visit.forks.size()));
}

class NetworkReader {
 public:
  absl::StatusOr<queueing::Network> Read(const v1::Network& message) {
    for (int i = 0; i < message.stations_size(); ++i) {
      const std::string path = ElementPath("network.stations", i);
      ASSIGN_OR_RETURN(queueing::Station station, ToStation(message.stations(i), path));
      if (!index_.emplace(station.name, i).second)
        return FieldError(path + ".name", "\"", station.name, "\" is used twice");
      network_.stations.push_back(std::move(station));
    }
    for (int i = 0; i < message.classes_size(); ++i)
      RETURN_IF_ERROR(AddClass(message.classes(i), ElementPath("network.classes", i)));
    for (int i = 0; i < message.background_loads_size(); ++i) {
      const v1::BackgroundLoad& load = message.background_loads(i);
      ASSIGN_OR_RETURN(
          auto visits,
          ToVisits(load.visits(), ElementPath("network.background_loads", i) + ".visits", true));
      if (load.arrivals_per_second() > 0 && !visits.empty())
        network_.background.push_back({load.arrivals_per_second(), std::move(visits)});
    }
    return std::move(network_);
  }

 private:
  absl::StatusOr<queueing::Visit> ToVisit(const v1::Visit& message, const std::string& path) const {
    const auto found = index_.find(message.station());
    if (found == index_.end())
      return FieldError(path + ".station", "no station is named \"", message.station(), "\"");
    const double cv = message.has_service_cv() ? message.service_cv() : 1;
    const bool hyperexponential = message.distribution() == v1::DISTRIBUTION_HYPEREXPONENTIAL;
    if (cv > kMaxCv) return FieldError(path + ".service_cv", "must be at most ", kMaxCv);
    if (hyperexponential && cv < 1)
      return FieldError(path + ".service_cv", "must be at least 1 for a hyperexponential");
    ASSIGN_OR_RETURN(auto forks, ToForks(message, path, network_.stations[found->second].width));
    return queueing::Visit{.station = found->second,
                           .ratio = message.has_visit_ratio() ? message.visit_ratio() : 1,
                           .service = message.service_seconds(),
                           .cv = cv < kSmallestCv ? 0 : cv,
                           .forks = std::move(forks),
                           .distribution = hyperexponential
                                               ? queueing::Distribution::kHyperexponential
                                               : queueing::Distribution::kGamma};
  }

  absl::StatusOr<std::vector<queueing::Visit>> ToVisits(const Visits& messages,
                                                        const std::string& path, bool background) {
    std::vector<queueing::Visit> visits;
    for (int i = 0; i < messages.size(); ++i) {
      CheckpointAt(i);
      ASSIGN_OR_RETURN(queueing::Visit visit, ToVisit(messages[i], ElementPath(path, i)));
      if (background && network_.stations[visit.station].load_dependent()) {
        return FieldError(
            ElementPath(path, i),
            "background work cannot visit a station with servers or rate_multipliers");
      }
      unequal_fork_steps_ += UnequalForkSteps(network_.stations[visit.station], visit);
      if (unequal_fork_steps_ > kMaxUnequalForkSteps) {
        return FieldError(ElementPath(path, i),
                          "forks over centre_speeds would take too long; use fewer centres, visits "
                          "or fork counts");
      }
      if (visit.ratio > 0 && visit.service > 0) visits.push_back(std::move(visit));
    }
    return visits;
  }

  absl::Status AddClass(const v1::JobClass& message, const std::string& path) {
    if (message.load_case() == v1::JobClass::LOAD_NOT_SET)
      return FieldError(path, "needs population or arrivals_per_second");
    population_ += message.population();
    if (message.has_population() && (message.population() < 1 || population_ > kMaxPopulation)) {
      return FieldError(path + ".population", "must be at least 1, and at most ", kMaxPopulation,
                        " over all classes");
    }
    if (!message.has_population() && message.think_seconds() > 0)
      return FieldError(path + ".think_seconds", "is for closed classes only");
    queueing::JobClass job_class{.name = message.name(),
                                 .population = static_cast<int>(message.population()),
                                 .think = message.think_seconds(),
                                 .arrival_rate = message.arrivals_per_second()};
    ASSIGN_OR_RETURN(job_class.visits, ToVisits(message.visits(), path + ".visits", false));
    ASSIGN_OR_RETURN(job_class.background,
                     ToVisits(message.background_visits(), path + ".background_visits", true));
    if (job_class.visits.empty())
      return FieldError(path + ".visits",
                        "needs a visit with service_seconds and visit_ratio above 0");
    network_.classes.push_back(std::move(job_class));
    return absl::OkStatus();
  }

  queueing::Network network_;
  absl::flat_hash_map<std::string, int> index_;
  std::int64_t population_ = 0;
  double unequal_fork_steps_ = 0;
};

}  // namespace

absl::StatusOr<queueing::Network> ToNetwork(const v1::Network& message) {
  if (message.stations().empty())
    return FieldError("network.stations", "needs at least one station");
  if (message.classes().empty()) return FieldError("network.classes", "needs at least one class");
  if (static_cast<double>(message.classes_size()) * message.stations_size() >
      kMaxClassesByStations) {
    return FieldError("network", "classes times stations must be at most 4 million");
  }
  return NetworkReader().Read(message);
}

absl::StatusOr<simulation::Options> ToOptions(const v1::SimulationOptions& message) {
  constexpr int kFewestCycles = 100;
  simulation::Options options{.seed = message.seed()};
  if (message.has_cycles() && message.cycles() < kFewestCycles)
    return FieldError("simulation.cycles", "must be at least ", kFewestCycles);
  if (message.has_cycles()) options.cycles = message.cycles();
  if (message.has_warm_up_cycles()) options.warm_up = message.warm_up_cycles();
  return options;
}

}  // namespace stripewise::messages
