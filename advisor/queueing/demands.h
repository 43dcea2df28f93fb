// The work that a class brings to each station.

#ifndef STRIPEWISE_ADVISOR_QUEUEING_DEMANDS_H_
#define STRIPEWISE_ADVISOR_QUEUEING_DEMANDS_H_

#include <vector>

#include "advisor/queueing/network.h"

namespace stripewise::queueing {

struct StationDemand {
  // Varki and Zhang's D_k: the time a cycle spends at the station when nobody else is there.
  double unloaded = 0;
  // Their d_k: the work a cycle brings to one centre. Zero at a delay station.
  double centre = 0;
};

// One for each station of the network.
std::vector<StationDemand> StationDemands(const Network& network, const JobClass& job_class);

// The offered work at a centre of each station, given each class's throughput in `solution`.
std::vector<double> Utilizations(const Network& network, const Solution& solution);

}  // namespace stripewise::queueing

#endif  // STRIPEWISE_ADVISOR_QUEUEING_DEMANDS_H_
