#include "advisor/queueing/traits.h"

#include <algorithm>

namespace stripewise::queueing {

bool HasClosedClass(const Network& network) {
  return std::ranges::any_of(network.classes, &JobClass::closed);
}

bool HasOpenClass(const Network& network) {
  return !std::ranges::all_of(network.classes, &JobClass::closed);
}

bool HasBackground(const Network& network) {
  return !network.background.empty() ||
         std::ranges::any_of(network.classes, [](const JobClass& job_class) {
           return !job_class.background.empty();
         });
}

bool HasLoadDependence(const Network& network) {
  return std::ranges::any_of(network.stations, &Station::load_dependent);
}

bool HasUnequalSpeeds(const Network& network) {
  return std::ranges::any_of(network.stations,
                             [](const Station& station) { return !station.speeds.empty(); });
}

bool HasForks(const Network& network) {
  return std::ranges::any_of(network.classes, [](const JobClass& job_class) {
    return std::ranges::any_of(job_class.visits,
                               [](const Visit& visit) { return visit.mean_fork_count() > 1; });
  });
}

bool IsExponential(const Network& network) {
  std::vector<double> services(network.stations.size());
  for (const JobClass& job_class : network.classes) {
    for (const Visit& visit : job_class.visits) {
      if (network.stations[visit.station].kind == StationKind::kDelay) continue;
      double& service = services[visit.station];
      if (service == 0) service = visit.service;
      if (visit.cv != 1 || visit.service != service) return false;
    }
  }
  return true;
}

bool IsProductForm(const Network& network) {
  return !HasBackground(network) && !HasForks(network) && IsExponential(network);
}

const Visit* StandAloneFork(const Network& network) {
  if (network.classes.size() != 1 || network.classes[0].visits.size() != 1 ||
      HasBackground(network))
    return nullptr;
  const Visit& visit = network.classes[0].visits[0];
  const Station& station = network.stations[visit.station];
  const bool full = station.width > 1 && station.speeds.empty() &&
                    visit.forks == std::vector<Fork>{{.count = station.width}};
  return full && visit.ratio == 1 && visit.cv == 1 ? &visit : nullptr;
}

}  // namespace stripewise::queueing
