#include "tools/accuracy/random_networks.h"

#include <cmath>
#include <string>

#include "advisor/queueing/demands.h"
#include "advisor/simulation/network_simulator.h"
#include "tools/accuracy/in_parallel.h"

namespace stripewise::accuracy {
namespace {

using queueing::JobClass;
using queueing::Network;
using queueing::Station;
using queueing::StationKind;
using queueing::Visit;
using simulation::Random;

double Between(double low, double high, Random& random) {
  return std::lerp(low, high, random.Uniform());
}

double LogBetween(double low, double high, Random& random) {
  return low * std::pow(high / low, random.Uniform());
}

double RandomCv(Random& random) { return random.Chance(0.15) ? 1 : LogBetween(0.2, 2, random); }

// A visit that brings `demand` to a centre of the station.
Visit RandomVisit(const Network& network, int station, double demand, Random& random) {
  const int width = network.stations[station].width;
  Visit visit{.station = station,
              .ratio = random.Chance(width > 1 ? 0.5 : 0.9) ? 1 : Between(0.2, 0.95, random),
              .service = 1,
              .cv = RandomCv(random)};
  const double draw = random.Uniform();
  if (draw > 0.2)
    visit.forks[0].count = draw < 0.5
                               ? width
                               : static_cast<int>(draw < 0.75 ? LogBetween(1, width + 1, random)
                                                              : Between(1, width + 1, random));
  visit.service = demand / queueing::CentreDemand(network.stations[station], visit);
  return visit;
}

// Up to two queues, then usually one fork-join station, and sometimes a second.
Network RandomStations(Random& random) {
  Network network;
  const int queues = random.Below(3);
  const int forks =
      queues == 2 && random.Chance(0.15) ? 0 : 1 + static_cast<int>(random.Chance(0.1));
  for (int k = 0; k < queues + forks; ++k) {
    Station& station = network.stations.emplace_back(Station{.name = std::to_string(k)});
    if (k < queues) continue;
    station.kind = StationKind::kForkJoin;
    station.width = static_cast<int>(LogBetween(2, 72, random));
  }
  return network;
}

std::vector<Visit> RandomRoute(const Network& network, Random& random) {
  std::vector<Visit> visits;
  const int last = static_cast<int>(network.stations.size()) - 1;
  for (int k = 0; k <= last; ++k) {
    const double demand =
        random.Chance(0.5) ? LogBetween(0.03, 1.5, random) : Between(0.2, 1.5, random);
    visits.push_back(RandomVisit(network, k, k == last ? 1 : demand, random));
  }
  return visits;
}

void Close(const Network& network, double most_jobs, JobClass& job_class, Random& random) {
  // A few jobs are the hardest case, so they get more than their share.
  job_class.population =
      static_cast<int>(LogBetween(2, random.Chance(0.3) ? 6 : most_jobs, random));
  double unloaded = 0;
  for (const auto& demand : queueing::StationDemands(network, job_class.visits))
    unloaded += demand.unloaded;
  if (random.Chance(0.5))
    job_class.think = random.Chance(0.5) ? unloaded * LogBetween(0.1, 10, random)
                                         : job_class.population * LogBetween(0.2, 2, random);
}

// The rate at which these visits would load their busiest station to `utilization`.
double RateFor(const Network& network, const std::vector<Visit>& visits, double utilization) {
  const Network alone{.stations = network.stations, .classes = {{.visits = visits}}};
  double busiest = 0;
  for (const auto& load : queueing::Utilizations(alone, std::array{1.0}))
    busiest = std::max(busiest, load.total());
  return utilization / busiest;
}

void AddClass(Network& network, bool closed, double most_load, Random& random) {
  JobClass job_class{.visits = RandomRoute(network, random)};
  if (closed) {
    Close(network, 200 * most_load * most_load * most_load, job_class, random);
  } else {
    job_class.arrival_rate =
        RateFor(network, job_class.visits, Between(0.1, 0.92, random) * most_load);
  }
  network.classes.push_back(job_class);
}

Network ProductForm(Random& random) {
  Network network;
  for (int k = 2 + random.Below(6); k > 0; --k)
    network.stations.push_back({.name = std::to_string(k)});
  for (int c = 2 + random.Below(2); c > 0; --c) {
    JobClass job_class;
    for (int k = 0; k < std::ssize(network.stations); ++k)
      job_class.visits.push_back({.station = k, .ratio = LogBetween(0.1, 2, random), .service = 1});
    Close(network, 12, job_class, random);
    network.classes.push_back(job_class);
  }
  return network;
}

Network General(Random& random) {
  Network network = RandomStations(random);
  for (Station& station : network.stations) {
    if (station.width == 1 && random.Chance(0.4)) station.servers = 2 + random.Below(7);
    if (station.width == 1 || random.Chance(0.6)) continue;
    for (int i = 0; i < station.width; ++i)
      station.speeds.push_back(i == 0 || random.Chance(0.2) ? Between(0.5, 0.9, random) : 1);
  }
  const int classes = 1 + random.Below(2);
  for (int c = 0; c < classes; ++c)
    AddClass(network, random.Chance(0.5), classes == 1 ? 1 : 0.48, random);
  for (Visit& visit : network.classes[0].visits) {
    const int count = visit.forks[0].count;
    if (count > 1 && random.Chance(0.3))
      visit.forks = {{1 + random.Below(count - 1), 0.5}, {count, 0.5}};
  }
  return network;
}

Network WithBackground(Random& random) {
  Network network = RandomStations(random);
  AddClass(network, random.Chance(0.7), 0.6, random);
  JobClass& job_class = network.classes[0];
  const std::vector<Visit> route = RandomRoute(network, random);
  const double rate = RateFor(network, route, Between(0.05, 0.35, random));
  if (!job_class.closed() || random.Chance(0.4)) {
    network.background.push_back({rate, route});
    return network;
  }
  job_class.background = route;
  const double ratio = LogBetween(0.1, 1, random);
  for (Visit& visit : job_class.background) visit.ratio *= ratio;
  return network;
}

}  // namespace

Network RandomNetwork(Family family, Random& random) {
  if (family == Family::kProductForm) return ProductForm(random);
  if (family == Family::kGeneral) return General(random);
  if (family == Family::kBackground) return WithBackground(random);
  Network network = RandomStations(random);
  AddClass(network, family == Family::kClosed, 1, random);
  return network;
}

std::vector<SimulatedNetwork> SimulateFamily(Family family, int count, std::uint64_t seed) {
  Random random(seed);
  std::vector<SimulatedNetwork> networks(count);
  for (SimulatedNetwork& entry : networks) entry.network = RandomNetwork(family, random);
  InParallel(count, [&](int i) {
    // An open network's mean settles more slowly, the more so the busier it is.
    double busiest = 0;
    for (const auto& load :
         queueing::Utilizations(networks[i].network, queueing::ArrivalRates(networks[i].network)))
      busiest = std::max(busiest, load.total());
    const auto cycles = static_cast<std::int64_t>(std::min(1e5 / std::pow(1 - busiest, 1.5), 2e6));
    networks[i].simulated =
        simulation::Simulate(networks[i].network, {.seed = seed + i, .cycles = cycles}).value();
  });
  return networks;
}

}  // namespace stripewise::accuracy
