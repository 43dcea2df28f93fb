#include "advisor/queueing/demands.h"

#include "advisor/queueing/order_statistics.h"

namespace stripewise::queueing {

double CentreDemand(const Station& station, const Visit& visit) {
  if (station.kind == StationKind::kDelay) return 0;
  const double slowest = station.speeds.empty() ? 1 : std::ranges::min(station.speeds);
  return visit.ratio * visit.service / slowest * visit.mean_fork_count() / station.width;
}

std::vector<StationDemand> StationDemands(const Network& network, std::span<const Visit> visits) {
  std::vector<StationDemand> demands(network.stations.size());
  for (const Visit& visit : visits) {
    const Station& station = network.stations[visit.station];
    demands[visit.station].unloaded += visit.ratio * UnloadedVisitTime(station, visit);
    demands[visit.station].centre += CentreDemand(station, visit);
  }
  return demands;
}

std::vector<Utilization> Utilizations(const Network& network, std::span<const double> rates) {
  std::vector<Utilization> utilizations(network.stations.size());
  const auto add = [&](double rate, const std::vector<Visit>& visits, double Utilization::* part) {
    for (const Visit& visit : visits) {
      const Station& station = network.stations[visit.station];
      utilizations[visit.station].*part +=
          rate * CentreDemand(station, visit) / station.Rate(station.steady_from());
    }
  };
  for (size_t c = 0; c < network.classes.size(); ++c) {
    add(rates[c], network.classes[c].visits, &Utilization::foreground);
    add(rates[c], network.classes[c].background, &Utilization::background);
  }
  for (const BackgroundLoad& load : network.background)
    add(load.arrival_rate, load.visits, &Utilization::background);
  return utilizations;
}

std::vector<double> ArrivalRates(const Network& network) {
  std::vector<double> rates;
  rates.reserve(network.classes.size());
  for (const JobClass& job_class : network.classes) rates.push_back(job_class.arrival_rate);
  return rates;
}

}  // namespace stripewise::queueing
