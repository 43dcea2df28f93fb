#include "advisor/queueing/methods/single_class_mva.h"

#include <algorithm>
#include <cstddef>
#include <numeric>

#include "advisor/queueing/methods/pair.h"
#include "base/interruption.h"

namespace stripewise::queueing {

// The textbook loop waits for a sum, then a division, then the next sum. But as
//   R_k(n) = base_k + slope_k X(n - 1) R_k(n - 1),
// the cycle time is Z + sum of base_k + X(n - 1) sum of slope_k R_k(n - 1). That last sum does not
// need X(n - 1), so the processor works on it and on the division at once.
double SolveSingleClass(const SingleClassModel& model, std::span<double> residence) {
  const size_t queues = residence.size();
  const double* const bases = model.bases.data();
  const double* const slopes = model.slopes.data();
  const double unloaded_cycle = std::accumulate(bases, bases + queues, model.think);
  std::ranges::fill(residence, 0);
  double throughput = 0;
  double weighted = 0;
  for (int jobs = 1; jobs <= model.jobs; ++jobs) {
    CheckpointAt(jobs);
    const double next_throughput = jobs / (unloaded_cycle + throughput * weighted);
    Pair sums{};
    size_t k = 0;
    for (; k + 2 <= queues; k += 2) {
      const Pair slope = LoadPair(slopes + k);
      const Pair time = LoadPair(bases + k) + slope * LoadPair(&residence[k]) * throughput;
      StorePair(time, &residence[k]);
      sums += slope * time;
    }
    weighted = sums[0] + sums[1];
    if (k < queues) {
      residence[k] = bases[k] + slopes[k] * residence[k] * throughput;
      weighted += slopes[k] * residence[k];
    }
    throughput = next_throughput;
  }
  return throughput;
}

}  // namespace stripewise::queueing
