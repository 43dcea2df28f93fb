#include "advisor/advice/recommendations.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "advisor/array/analysis.h"
#include "advisor/array/array_network.h"
#include "advisor/array/layout.h"
#include "advisor/messages/prediction_messages.h"
#include "advisor/queueing/bounds_batch.h"
#include "advisor/queueing/network_bounds.h"

namespace stripewise::advice {
namespace {

// Smaller differences are within the model's error.
constexpr double kSmallestGain = 0.05;
// Adding drives gains without end, so recommend the first count that is worth a purchase.
constexpr double kWorthwhileGain = 0.45;
constexpr double kEndlessJobs = 1e9;

// Today's load as a number of outstanding requests, by Little's law.
array::Workload AsClosed(const messages::Scenario& today) {
  array::Workload closed = today.workloads[0];
  if (closed.closed()) return closed;
  const double deepest = 32.0 * today.array.layout.drives * today.array.drive.channels;
  const double outstanding =
      closed.iops * array::Analyze(today.array, today.workloads).performance.all.latency;
  closed.outstanding = std::clamp(std::ceil(outstanding), 1.0, deepest);
  closed.iops = 0;
  return closed;
}

// The most that each candidate can deliver: at today's concurrency, then at any.
std::vector<double> UpperBounds(const std::vector<Candidate>& candidates,
                                const array::Workload& closed) {
  std::vector<double> unloaded;
  std::vector<double> sum;
  std::vector<double> average;
  std::vector<double> bottleneck;
  std::vector<double> jobs;
  std::vector<double> think;
  for (const Candidate& candidate : candidates) {
    const queueing::Network network = array::FastestNetwork(candidate.array, closed);
    const auto [demands, load] = queueing::BoundInputsOf(
        queueing::StationDemands(network, network.classes[0].visits), network.classes[0]);
    for (const double population : {load.jobs, kEndlessJobs}) {
      unloaded.push_back(demands.unloaded_response);
      sum.push_back(demands.centre_sum);
      average.push_back(demands.centre_average);
      bottleneck.push_back(demands.bottleneck);
      jobs.push_back(population);
      think.push_back(load.think);
    }
  }
  std::vector<double> upper(jobs.size());
  std::vector<double> unused(jobs.size());
  queueing::BatchThroughputBounds({unloaded, sum, average, bottleneck, jobs, think},
                                  {.asymptotic_lower = unused,
                                   .asymptotic_upper = upper,
                                   .balanced_lower = unused,
                                   .balanced_upper = unused});
  return upper;
}

v1::Recommendation Describe(const Candidate& candidate, const array::Limits& limits,
                            const messages::Scenario& today, double ceiling) {
  v1::Recommendation recommendation;
  recommendation.set_summary(candidate.summary);
  recommendation.set_effort(candidate.effort);
  recommendation.set_saturation_iops(limits.iops());
  recommendation.set_gain(limits.iops() / ceiling - 1);
  recommendation.set_next_bottleneck(messages::ToMessage(limits.bottleneck()));
  recommendation.set_capacity_ratio(array::DataDrives(candidate.array.layout) /
                                    array::DataDrives(today.array.layout));
  recommendation.set_failures_tolerated(array::FailuresTolerated(candidate.array.layout));
  return recommendation;
}

}  // namespace

std::vector<v1::Recommendation> Recommendations(const messages::Scenario& today,
                                                const std::vector<Candidate>& candidates) {
  const array::Workload closed = AsClosed(today);
  const array::Analysis now = array::Analyze(today.array, {&closed, 1});
  const double ceiling = now.limits.iops();
  const double slowest_allowed = now.performance.all.iops * (1 - kSmallestGain);
  const std::vector<double> upper = UpperBounds(candidates, closed);

  std::map<ChangeKind, v1::Recommendation> best;
  for (size_t i = 0; i < candidates.size(); ++i) {
    const Candidate& candidate = candidates[i];
    const auto rival = best.find(candidate.kind);
    double gain_to_beat = kSmallestGain;
    if (rival != best.end()) {
      if (candidate.kind == ChangeKind::kAddDrives && rival->second.gain() >= kWorthwhileGain)
        continue;
      gain_to_beat =
          rival->second.gain() + (candidate.kind == ChangeKind::kAddDrives ? 1e-6 : kSmallestGain);
    }
    if (upper[2 * i] < slowest_allowed || upper[2 * i + 1] < ceiling * (1 + gain_to_beat)) continue;
    const array::Analysis after = array::Analyze(candidate.array, {&closed, 1});
    if (after.performance.all.iops < slowest_allowed) continue;
    best[candidate.kind] = Describe(candidate, after.limits, today, ceiling);
  }
  std::vector<v1::Recommendation> ranked;
  ranked.reserve(best.size());
  for (auto& [kind, recommendation] : best) ranked.push_back(std::move(recommendation));
  std::ranges::stable_sort(ranked, std::greater(), &v1::Recommendation::gain);
  return ranked;
}

}  // namespace stripewise::advice
