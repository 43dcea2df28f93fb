// The work that classes bring to stations.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_DEMANDS_H_
#define STRIPEWISE_ADVISOR_QUEUEING_DEMANDS_H_

#include <span>
#include <vector>

#include "advisor/queueing/network.h"

namespace stripewise::queueing {

// Both leave out rate multipliers and extra servers.
struct StationDemand {
  // Varki and Zhang's D_k: the time a cycle spends at the station when nobody else is there.
  double unloaded = 0;
  // Their d_k: the work a cycle brings to the slowest centre. Zero at a delay station.
  double centre = 0;
};

// One visit's share of d_k.
double CentreDemand(const Station& station, const Visit& visit);

// One for each station of the network.
std::vector<StationDemand> StationDemands(const Network& network, std::span<const Visit> visits);

// Offered work over the capacity of the slowest centre, with a long queue.
struct Utilization {
  double foreground = 0;
  double background = 0;

  double total() const { return foreground + background; }
};

// One for each station, when each class runs at its rate in `rates`.
std::vector<Utilization> Utilizations(const Network& network, std::span<const double> rates);

// The arrival rate of each class; zero for a closed one.
std::vector<double> ArrivalRates(const Network& network);

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_DEMANDS_H_
