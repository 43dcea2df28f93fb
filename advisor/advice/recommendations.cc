#include "advisor/advice/recommendations.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "advisor/advice/findings.h"
#include "advisor/advice/outcome.h"
#include "advisor/array/array_network.h"
#include "advisor/array/layout.h"
#include "advisor/array/space.h"
#include "advisor/messages/solution_messages.h"
#include "advisor/queueing/bounds_batch.h"
#include "advisor/queueing/network_bounds.h"

namespace stripewise::advice {
namespace {

using Change = v1::Recommendation;
using messages::Scenario;

// Adding drives gains without end, so recommend the first count that is worth a purchase.
constexpr double kWorthwhileGain = 0.45;

// Higher is better. Zero for the latency of an overloaded array.
double Score(const array::Analysis& analysis, Change::Measure measure) {
  if (measure == Change::MEASURE_SATURATION) return analysis.limits.iops();
  const array::Flow& flow = analysis.performance.all;
  return measure == Change::MEASURE_THROUGHPUT ? flow.iops : 1 / flow.latency;
}

class Evaluator {
 public:
  Evaluator(const Situation& situation, const Scenario& repaired)
      : situation_(situation),
        factor_(situation.estimate.uncertainty_factor),
        model_factor_(ModelFactor(situation)),
        now_(situation.today, factor_),
        repaired_(repaired, factor_) {}

  const array::Analysis& Before(Change::Kind kind) const { return Baseline(kind).estimated; }

  Change::Measure MeasureOf(const Candidate& candidate) const {
    const Change::Kind kind = candidate.kind;
    // A load that leaves the array half idle gains nothing from a higher limit.
    const bool felt_now = candidate.felt_now || !situation_.limit_known ||
                          situation_.Underdriven() || kind == Change::KIND_WRITE_CACHE ||
                          kind == Change::KIND_MAINTENANCE_RATE ||
                          (kind == Change::KIND_TUNE && situation_.workload().closed());
    if (!felt_now || Before(kind).performance.overloaded) return Change::MEASURE_SATURATION;
    return situation_.workload().closed() ? Change::MEASURE_THROUGHPUT : Change::MEASURE_LATENCY;
  }

  std::optional<Change> Evaluate(const Candidate& candidate, const Scenario& changed) const {
    const Variants& before = Baseline(candidate.kind);
    // New drives do not share the old ones' error, so theirs is all in the input factor.
    const bool new_drives = candidate.kind == Change::KIND_DRIVE_CLASS;
    const Variants after(changed, new_drives ? candidate.input_factor : factor_);
    const Change::Measure measure = MeasureOf(candidate);
    const auto ratio = [&](const array::Analysis& from, const array::Analysis& to) {
      return Score(to, measure) / Score(from, measure);
    };
    const double estimated = ratio(before.estimated, after.estimated);
    if (!std::isfinite(estimated) || SlowsTheLoad(before.estimated, after.estimated))
      return std::nullopt;
    double lowest = estimated;
    double highest = estimated;
    for (int end = 0; end < 2; ++end) {
      const double other = ratio(before.ends[new_drives ? 1 - end : end], after.ends[end]);
      if (!std::isfinite(other) || other == 0) continue;
      lowest = std::min(lowest, other);
      highest = std::max(highest, other);
    }
    const double blur = Combined(model_factor_, new_drives ? 1 : candidate.input_factor);
    if (lowest / blur <= 1) return std::nullopt;

    Change change;
    change.set_rule(std::string(candidate.rule));
    change.set_kind(candidate.kind);
    change.set_summary(candidate.summary);
    change.set_effort(candidate.effort);
    change.set_measure(measure);
    change.set_gain(estimated - 1);
    *change.mutable_gain_range() = messages::ToMessage({lowest / blur - 1, highest * blur - 1});
    *change.mutable_before() = OutcomeOf(situation_, before, 1);
    *change.mutable_after() = OutcomeOf(situation_, after, blur);
    // The array serves today's load, and the change only helps.
    for (v1::Outcome* outcome : {change.mutable_before(), change.mutable_after()}) {
      if (!outcome->has_saturation_range_iops() || !situation_.has_load()) continue;
      v1::Interval& range = *outcome->mutable_saturation_range_iops();
      range.set_lower(
          std::max(range.lower(), std::min(situation_.iops(), outcome->saturation_iops())));
    }
    *change.mutable_scenario() = candidate.scenario;
    SetCommands(candidate.commands, change);
    Price(changed.array, change);
    return change;
  }

 private:
  const Variants& Baseline(Change::Kind kind) const { return IsImmediate(kind) ? now_ : repaired_; }

  bool SlowsTheLoad(const array::Analysis& before, const array::Analysis& after) const {
    const Change::Measure felt =
        situation_.workload().closed() ? Change::MEASURE_THROUGHPUT : Change::MEASURE_LATENCY;
    return Score(after, felt) * kModelFactor < Score(before, felt);
  }

  void Price(const array::ArrayModel& changed, Change& change) const {
    const array::ArrayModel& today = situation_.array();
    if (!today.state.failed.empty() && !IsImmediate(change.kind()))
      change.set_summary("After the repair: " + change.summary());
    if (!situation_.estimate.level_known)
      return change.mutable_scenario()->mutable_array()->clear_level();
    // Any new drives are taken to be as large as today's.
    array::ArrayModel resized = changed;
    resized.drive.capacity = today.drive.capacity;
    change.set_capacity_ratio(array::UsableBytes(resized) / array::UsableBytes(today));
    change.set_failures_tolerated(static_cast<std::uint32_t>(std::max<std::int64_t>(
        array::FailuresTolerated(changed.layout) - std::ssize(changed.state.failed), 0)));
  }

  const Situation& situation_;
  double factor_;
  double model_factor_;
  Variants now_;
  Variants repaired_;
};

// The most that each array can deliver, at any concurrency.
std::vector<double> UpperBounds(const std::vector<Scenario>& scenarios) {
  constexpr double kEndlessJobs = 1e9;
  std::vector<double> unloaded;
  std::vector<double> sum;
  std::vector<double> average;
  std::vector<double> bottleneck;
  for (const Scenario& scenario : scenarios) {
    const double limit =
        array::Analyze(scenario.array, scenario.workloads, array::Percentiles::kSkip).limits.iops();
    const queueing::Network network =
        array::FastestNetwork(scenario.array, scenario.workloads[0], limit);
    const queueing::Demands demands =
        queueing::BoundInputsOf(queueing::StationDemands(network, network.classes[0].visits),
                                network.classes[0])
            .demands;
    unloaded.push_back(demands.unloaded_response);
    sum.push_back(demands.centre_sum);
    average.push_back(demands.centre_average);
    bottleneck.push_back(demands.bottleneck);
  }
  const std::vector<double> jobs(scenarios.size(), kEndlessJobs);
  const std::vector<double> think(scenarios.size());
  std::vector<double> upper(scenarios.size());
  std::vector<double> unused(scenarios.size());
  queueing::BatchThroughputBounds({unloaded, sum, average, bottleneck, jobs, think},
                                  {.asymptotic_lower = unused,
                                   .asymptotic_upper = upper,
                                   .balanced_lower = unused,
                                   .balanced_upper = unused});
  return upper;
}

// The gain that a larger change of the same kind must reach. Infinite if `rival` is enough.
double GainToBeat(const Situation& situation, const Change& rival) {
  const double knee_after = situation.saturation().knee_iops() * (1 + rival.gain());
  const bool enough = situation.workload().closed() ? rival.gain() >= kWorthwhileGain
                                                    : knee_after >= situation.estimate.peak_iops;
  if (rival.kind() == Change::KIND_ADD_DRIVES && enough) return HUGE_VAL;
  if (rival.kind() == Change::KIND_MAINTENANCE_RATE && rival.gain() >= kWorthwhileGain)
    return HUGE_VAL;
  return (1 + rival.gain()) * kModelFactor - 1;
}

}  // namespace

std::vector<Change> HelpfulChanges(const Situation& situation,
                                   const std::vector<Candidate>& candidates) {
  const absl::StatusOr<Scenario> repaired =
      messages::ToScenario(Repaired(situation.estimate.scenario));
  if (!repaired.ok()) return {};
  // A change can be impossible, such as a level too small for the span.
  std::vector<const Candidate*> possible;
  std::vector<Scenario> scenarios;
  for (const Candidate& candidate : candidates) {
    absl::StatusOr<Scenario> scenario = messages::ToScenario(candidate.scenario);
    if (!scenario.ok()) continue;
    possible.push_back(&candidate);
    scenarios.push_back(*std::move(scenario));
  }
  const std::vector<double> upper = UpperBounds(scenarios);
  const Evaluator evaluator(situation, *repaired);

  std::map<std::pair<Change::Kind, std::string_view>, Change> best;
  std::vector<Change> second_choices;
  for (size_t i = 0; i < possible.size(); ++i) {
    const Change::Kind kind = possible[i]->kind;
    const std::pair contest(kind, kind == Change::KIND_TUNE ? possible[i]->rule : "");
    const auto rival = best.find(contest);
    const bool is_second = rival != best.end() && possible[i]->second_choice_ratio > 1;
    double to_beat = rival == best.end() ? kModelFactor - 1 : GainToBeat(situation, rival->second);
    if (is_second) to_beat = (1 + rival->second.gain()) * possible[i]->second_choice_ratio - 1;
    const Change::Measure measure = evaluator.MeasureOf(*possible[i]);
    if (std::isinf(to_beat) || (measure != Change::MEASURE_LATENCY &&
                                upper[i] < Score(evaluator.Before(kind), measure) * (1 + to_beat)))
      continue;
    std::optional<Change> change = evaluator.Evaluate(*possible[i], scenarios[i]);
    if (change && change->gain() > to_beat)
      (is_second ? second_choices.emplace_back() : best[contest]) = *std::move(change);
  }
  std::vector<Change> changes;
  changes.reserve(best.size());
  for (auto& [contest, change] : best) changes.push_back(std::move(change));
  changes.insert(changes.end(), second_choices.begin(), second_choices.end());
  return changes;
}

}  // namespace stripewise::advice
