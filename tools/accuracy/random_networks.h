// Seeded random networks of several kinds, with their simulated steady states.

#ifndef STRIPEWISE_TOOLS_ACCURACY_RANDOM_NETWORKS_H_
#define STRIPEWISE_TOOLS_ACCURACY_RANDOM_NETWORKS_H_

#include <cstdint>
#include <vector>

#include "advisor/queueing/error_bands.h"
#include "advisor/queueing/network.h"
#include "advisor/simulation/random.h"

namespace stripewise::accuracy {

using queueing::Family;

queueing::Network RandomNetwork(Family family, simulation::Random& random);

struct SimulatedNetwork {
  queueing::Network network;
  queueing::Solution simulated;
};

// Runs on every core; the result depends only on the arguments.
std::vector<SimulatedNetwork> SimulateFamily(Family family, int count, std::uint64_t seed);

}  // namespace stripewise::accuracy

#endif  // STRIPEWISE_TOOLS_ACCURACY_RANDOM_NETWORKS_H_
