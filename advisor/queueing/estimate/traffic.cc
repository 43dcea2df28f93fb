#include "advisor/queueing/estimate/traffic.h"

#include <cmath>

namespace stripewise::queueing {
namespace {

void AddTraffic(const Network& network, std::span<const Visit> visits, double rate,
                std::vector<Traffic>& traffic) {
  for (const Visit& visit : visits) {
    const Station& station = network.stations[visit.station];
    if (station.kind == StationKind::kDelay) continue;
    Traffic& sum = traffic[visit.station];
    for (const Fork& fork : visit.forks) {
      const double visit_rate = rate * visit.ratio * fork.probability;
      const double reach = static_cast<double>(fork.count) / station.width;
      sum.centre.Add(visit_rate * reach, visit.service, visit.cv);
      sum.whole.Add(visit_rate, visit.service * reach, visit.cv / std::sqrt(fork.count));
      sum.siblings += visit_rate * reach * fork.count;
    }
  }
}

}  // namespace

void Traffic::Add(const Traffic& other, double times) {
  centre.Add(other.centre, times);
  whole.Add(other.whole, times);
  siblings += times * other.siblings;
}

std::vector<Traffic> TrafficOf(const Network& network, std::span<const Visit> visits) {
  std::vector<Traffic> traffic(network.stations.size());
  AddTraffic(network, visits, 1, traffic);
  return traffic;
}

std::vector<Traffic> BackgroundTraffic(const Network& network, std::span<const double> rates) {
  std::vector<Traffic> traffic(network.stations.size());
  for (size_t c = 0; c < rates.size(); ++c)
    AddTraffic(network, network.classes[c].background, rates[c], traffic);
  for (const BackgroundLoad& load : network.background)
    AddTraffic(network, load.visits, load.arrival_rate, traffic);
  return traffic;
}

std::vector<Traffic> TotalTraffic(const Network& network, std::span<const double> rates) {
  std::vector<Traffic> traffic = BackgroundTraffic(network, rates);
  for (size_t c = 0; c < rates.size(); ++c)
    AddTraffic(network, network.classes[c].visits, rates[c], traffic);
  return traffic;
}

}  // namespace stripewise::queueing
