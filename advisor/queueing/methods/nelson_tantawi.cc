#include "advisor/queueing/methods/nelson_tantawi.h"

#include "advisor/queueing/methods/queue_model.h"
#include "advisor/queueing/order_statistics.h"

namespace stripewise::queueing {
namespace {

// The response time of a fork onto `count` centres, over its value H_k / mu at an idle station.
double Stretch(int count, double spare) {
  if (count == 1) return 1 / spare;
  const double rho = 1 - spare;
  const double two_way = (12 - rho) / 8 / spare;
  const double growth = Harmonic(count) / Harmonic(2);
  return (growth + 4.0 / 11 * (1 - growth) * rho) * two_way / Harmonic(count);
}

// The formula has equal centres. Where speeds differ, it stretches the true idle time, by the
// utilisation of the slowest.
double ForkResidence(const Station& station, const Visit& visit, double spare) {
  double residence = 0;
  for (const Fork& fork : visit.forks) {
    const Visit exponential{.service = visit.service, .forks = {{.count = fork.count}}};
    residence +=
        fork.probability * UnloadedVisitTime(station, exponential) * Stretch(fork.count, spare);
  }
  return visit.ratio * residence;
}

}  // namespace

Solution SolveNelsonTantawi(const Network& network) {
  const QueueModel model(network);
  return SolutionFromResidence(network, model, [&](size_t c, size_t k) {
    const Queue& queue = model.queues[k];
    if (!queue.forked) return model.demand(c, k).unloaded / queue.spare();
    double residence = 0;
    for (const Visit& visit : network.classes[c].visits) {
      if (visit.station == queue.station)
        residence += ForkResidence(network.stations[queue.station], visit, queue.spare());
    }
    return residence;
  });
}

}  // namespace stripewise::queueing
