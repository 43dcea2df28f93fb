#include "advisor/queueing/demands.h"

#include "advisor/queueing/order_statistics.h"

namespace stripewise::queueing {
namespace {

double CentreDemand(const Station& station, const Visit& visit) {
  if (station.kind == StationKind::kDelay) return 0;
  return visit.ratio * visit.service * visit.fork_count / station.width;
}

}  // namespace

std::vector<StationDemand> StationDemands(const Network& network, const JobClass& job_class) {
  std::vector<StationDemand> demands(network.stations.size());
  for (const Visit& visit : job_class.visits) {
    StationDemand& demand = demands[visit.station];
    demand.unloaded += visit.ratio * visit.service * MeanOfMaximum(visit.fork_count, visit.cv);
    demand.centre += CentreDemand(network.stations[visit.station], visit);
  }
  return demands;
}

std::vector<double> Utilizations(const Network& network, const Solution& solution) {
  std::vector<double> utilizations(network.stations.size());
  for (size_t c = 0; c < network.classes.size(); ++c) {
    const JobClass& job_class = network.classes[c];
    const double rate =
        job_class.closed() ? solution.classes[c].throughput : job_class.arrival_rate;
    for (const Visit& visit : job_class.visits) {
      utilizations[visit.station] += rate * CentreDemand(network.stations[visit.station], visit);
    }
  }
  return utilizations;
}

}  // namespace stripewise::queueing
