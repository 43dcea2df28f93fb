#include "advisor/advice/array_advice.h"

#include <algorithm>
#include <deque>
#include <iterator>
#include <tuple>

#include "absl/container/flat_hash_map.h"
#include "advisor/advice/controller_advice.h"
#include "advisor/advice/findings.h"
#include "advisor/advice/limits.h"
#include "advisor/advice/ranking.h"
#include "advisor/advice/recommendations.h"
#include "advisor/advice/rules/rules.h"
#include "advisor/advice/what_if.h"
#include "advisor/evidence/measured_array.h"
#include "advisor/system/processor.h"
#include "base/interruption.h"
#include "base/status_macros.h"
#include "snapshot/validation.h"

namespace stripewise::advice {
namespace {

v1::ArrayAdvice Described(const topology::Target& target, const calibration::Estimate& estimate) {
  v1::ArrayAdvice advice;
  advice.set_name(target.array.name());
  advice.set_verdict(estimate.obstacle);
  advice.set_verdict_kind(v1::VERDICT_KIND_CANNOT_TELL);
  *advice.mutable_scenario() = estimate.scenario;
  if (!estimate.level_known && !target.may_be_member)
    advice.mutable_scenario()->mutable_array()->clear_level();
  advice.mutable_unknowns()->Add(estimate.unknowns.begin(), estimate.unknowns.end());
  advice.mutable_assumptions()->Add(estimate.assumptions.begin(), estimate.assumptions.end());
  advice.mutable_measured()->Add(estimate.measured.begin(), estimate.measured.end());
  if (estimate.load) *advice.mutable_load() = *estimate.load;
  for (const calibration::MemberFit& member : estimate.members) *advice.add_members() = member.load;
  return advice;
}

void AddCounters(const evidence::UsualTarget& usual, const evidence::Readings& readings,
                 v1::ArrayAdvice& advice) {
  if (!advice.has_load()) return;
  v1::OperatingPoint& load = *advice.mutable_load();
  if (const std::optional<evidence::Slowdown>& slowdown = usual.slowdown())
    load.mutable_source()->append(" since " + slowdown->drive + " slowed down");
  if (usual.lacks_incidents()) load.mutable_source()->append(", without the incidents");
  if (const evidence::Reading* busiest = readings.Busiest())
    load.set_busy_fraction(busiest->mean.busy_fraction());
}

// A load that waits for each answer always gains from a faster array.
bool HasRoom(const Situation& situation, const evidence::Readings& readings) {
  const auto fully_busy = [](const evidence::Reading& reading) {
    return reading.mean.busy_fraction() > evidence::kFullyBusy;
  };
  return situation.has_load() && situation.limit_known && !situation.workload().closed() &&
         situation.estimate.peak_iops <= situation.saturation().knee_iops() &&

         std::ranges::none_of(readings.lowest(), fully_busy);
}

// An array with room needs its fault mended, and no more capacity, unless a warning is about that.
void KeepOnlyCures(const std::vector<v1::Finding>& findings, Changes& changes) {
  std::vector<std::string> faults;
  for (const v1::Finding& finding : findings) {
    if (finding.severity() < v1::SEVERITY_WARNING) continue;
    if (RuleOf(Rules(), finding).verdict == nullptr) return;
    faults.push_back(finding.rule());
  }
  std::erase_if(changes, [&](const v1::Recommendation& change) {
    return std::ranges::count(faults, change.rule()) == 0;
  });
}

void NameFault(const std::vector<v1::Finding>& findings, v1::ArrayAdvice& advice) {
  for (const v1::Finding& finding : findings) {
    const char* const verdict = RuleOf(Rules(), finding).verdict;
    if (finding.severity() < v1::SEVERITY_WARNING || verdict == nullptr) continue;
    advice.set_verdict(verdict);
    advice.set_verdict_kind(v1::VERDICT_KIND_FAULT);
    return;
  }
}

Changes ChangesFor(const Situation& situation, bool allow_less_fault_tolerance) {
  Remedies remedies(situation.estimate.scenario, allow_less_fault_tolerance);
  for (const Rule* rule : Rules()) {
    remedies.StartRule(rule->name);
    if (rule->propose != nullptr) rule->propose(situation, remedies);
  }
  return HelpfulChanges(situation, remedies.candidates());
}

// One array on its way to advice. Its parts point at each other.
struct Study {
  explicit Study(const topology::Target& target) : measured(target) {}

  const evidence::MeasuredArray measured;
  const system::Processor* processor = nullptr;
  calibration::Estimate estimate{.scenario = {}};
  std::optional<Situation> situation{};
};

std::optional<double> LatencyTargetOf(const v1::AdviseRequest& request) {
  return request.has_latency_target_seconds() ? std::optional(request.latency_target_seconds())
                                              : std::nullopt;
}

// `whole` is null unless it has older samples than the study's target.
absl::Status Model(const topology::Target* whole, const v1::AdviseRequest& request,
                   const calibration::Precedents& precedents, const calibration::Progress& progress,
                   Study& study) {
  const evidence::MeasuredArray& measured = study.measured;
  ASSIGN_OR_RETURN(study.estimate,
                   calibration::EstimateScenario(measured.usual.target(), measured.readings,
                                                 study.processor, precedents, progress));
  if (whole != nullptr) evidence::ExtendBack(*whole, study.estimate.history);
  if (study.estimate.measured_limit || !study.estimate.obstacle.empty()) return absl::OkStatus();
  ASSIGN_OR_RETURN(Situation situation,
                   Assess(measured.target, study.estimate, LatencyTargetOf(request)));
  study.situation.emplace(std::move(situation));
  return absl::OkStatus();
}

void SetOwner(const v1::ControllerAdvice& controller, v1::ArrayAdvice& advice) {
  v1::OwnerLoad& owner = *advice.mutable_owner();
  owner.set_name(controller.name());
  owner.set_busy_fraction(controller.busy_fraction());
  if (controller.has_failover()) owner.set_failover_demand(controller.failover().demand());
}

v1::ArrayAdvice AdviseOn(const Study& study, const v1::ControllerAdvice* controller,
                         const v1::AdviseRequest& request) {
  Checkpoint();
  const auto& [target, trace, episodes, usual, readings] = study.measured;
  const calibration::Estimate& estimate = study.estimate;
  const std::optional<Situation>& situation = study.situation;
  v1::ArrayAdvice advice = Described(target, estimate);
  if (!estimate.benchmarked) AddCounters(usual, readings, advice);
  for (v1::Incident& incident : evidence::LargestIncidents(episodes))
    *advice.add_incidents() = std::move(incident);
  if (std::optional<v1::Timeline> timeline = evidence::TimelineOf(trace))
    *advice.mutable_timeline() = *std::move(timeline);

  if (controller != nullptr) SetOwner(*controller, advice);

  Changes changes;
  if (estimate.measured_limit) SetMeasuredLimit(estimate, *estimate.measured_limit, advice);
  if (situation) {
    SetModelledLimits(*situation, advice);
    changes = ChangesFor(*situation, request.allow_less_fault_tolerance());
  }

  // What the counters show is reported whether or not there is a model.
  const Subject subject{target,
                        usual,
                        readings,
                        estimate,
                        situation ? &*situation : nullptr,
                        changes,
                        advice,
                        LatencyTargetOf(request),
                        study.processor,
                        controller};
  Findings findings;
  for (const Rule* rule : Rules()) {
    findings.StartRule(rule->name, rule->kind);
    rule->detect(subject, findings);
    if (rule->overrides_others && findings.Has(rule->name)) {
      changes.clear();
      advice.clear_unknowns();
      break;
    }
  }
  const std::vector<v1::Finding> sorted = findings.Sorted();
  advice.mutable_findings()->Add(sorted.begin(), sorted.end());
  if (request.has_what_if())
    *advice.mutable_what_if() = Suppose(request.what_if(), subject.situation);

  const bool has_room = situation && HasRoom(*situation, readings);
  // Requests that take far longer than the model can explain may hide a fault.
  if (has_room && !findings.Warns() && estimate.latency_scale <= 1) {
    advice.set_verdict("no change needed");
    advice.set_verdict_kind(v1::VERDICT_KIND_NO_CHANGE_NEEDED);
    return advice;
  }
  NameFault(sorted, advice);
  if (has_room) KeepOnlyCures(sorted, changes);
  findings.AddRemediesTo(changes);
  Rank(Rules(), sorted, changes);
  advice.mutable_recommendations()->Add(changes.begin(), changes.end());
  return advice;
}

void AddControllers(const std::deque<system::Processor>& processors,
                    const std::deque<Study>& studies, v1::AdviseResponse& response) {
  absl::flat_hash_map<const system::Processor*, std::vector<const Situation*>> served;
  for (const Study& study : studies) {
    if (study.processor != nullptr && study.situation)
      served[study.processor].push_back(&*study.situation);
  }
  for (const system::Processor& processor : processors) {
    std::vector<const Situation*> situations = served[&processor];
    std::ranges::copy(served[processor.partner], std::back_inserter(situations));
    *response.add_controllers() = AdviseOnController(processor, situations);
  }
}

// Smaller is worse.
auto Concern(const v1::ArrayAdvice* advice) {
  const v1::Severity worst =
      advice->findings().empty() ? v1::SEVERITY_INFO : advice->findings(0).severity();
  return std::tuple(-worst, !advice->has_saturation());
}

}  // namespace

absl::StatusOr<v1::AdviseResponse> AdviseOnAll(const v1::AdviseRequest& request,
                                               const calibration::Progress& progress,
                                               calibration::LastFits& fits) {
  constexpr double kWeekSeconds = 7 * 86'400;
  if (request.has_latency_target_seconds() && request.latency_target_seconds() == 0)
    return snapshot::FieldError("latency_target_seconds", "must be above 0");
  if (request.has_window_seconds() && request.window_seconds() == 0)
    return snapshot::FieldError("window_seconds", "must be above 0");
  if (request.what_if().has_load_factor() && request.what_if().load_factor() == 0)
    return snapshot::FieldError("what_if.load_factor", "must be above 0");
  if (request.what_if().has_drive_count() && request.what_if().drive_count() == 0)
    return snapshot::FieldError("what_if.drive_count", "must be above 0");
  ASSIGN_OR_RETURN(const auto whole, topology::FindTargets(request.snapshot(), request.stated()));
  // Every sampled device stays sampled, so these are the same targets in the same order.
  const std::optional<v1::Snapshot> latest = evidence::LatestPart(
      request.snapshot(), request.has_window_seconds() ? request.window_seconds() : kWeekSeconds);
  std::vector<topology::Target> recent;
  if (latest) {
    ASSIGN_OR_RETURN(recent, topology::FindTargets(*latest, request.stated()));
  }

  const v1::Snapshot& snapshot = latest ? *latest : request.snapshot();
  const std::vector<topology::Target>& targets = latest ? recent : whole;
  ASSIGN_OR_RETURN(const std::vector<topology::Target> others,
                   topology::UnchosenTargets(snapshot, request.stated(), targets));

  std::deque<Study> studies;
  std::vector<const topology::Target*> sharing;
  sharing.reserve(targets.size() + others.size());
  for (const topology::Target& target : targets)
    sharing.push_back(&studies.emplace_back(target).measured.usual.target());
  for (const topology::Target& other : others) sharing.push_back(&other);
  const std::deque<system::Processor> processors = system::FitProcessors(snapshot, sharing);
  absl::flat_hash_map<const v1::MeasuredController*, int> places;
  for (const system::Processor& processor : processors)
    places.try_emplace(processor.controller, static_cast<int>(places.size()));

  absl::flat_hash_map<std::string, const v1::Model*> models;
  for (const v1::Model& model : request.models()) models[model.array().name()] = &model;

  calibration::LastFits new_fits;
  for (size_t i = 0; i < studies.size(); ++i) {
    const std::string& name = targets[i].array.name();
    calibration::LastFit last_fit = fits.by_array[name];
    const auto go_on = [&](double part) {
      return !progress ||
             progress((static_cast<double>(i) + part) / static_cast<double>(studies.size()));
    };
    if (!go_on(0)) return absl::CancelledError("the advice was cancelled");
    if (const auto place = places.find(targets[i].owner); place != places.end())
      studies[i].processor = &processors[place->second];
    RETURN_IF_ERROR(
        Model(latest ? &whole[i] : nullptr, request, {models[name], &last_fit}, go_on, studies[i]));
    new_fits.by_array[name] = std::move(last_fit);
  }
  fits = std::move(new_fits);
  v1::AdviseResponse response;
  AddControllers(processors, studies, response);
  for (const Study& study : studies) {
    const auto place = places.find(study.measured.target.owner);
    *response.add_arrays() = AdviseOn(
        study, place == places.end() ? nullptr : &response.controllers(place->second), request);
  }
  std::stable_sort(response.mutable_arrays()->pointer_begin(),
                   response.mutable_arrays()->pointer_end(),
                   [](const v1::ArrayAdvice* left, const v1::ArrayAdvice* right) {
                     return Concern(left) < Concern(right);
                   });
  return response;
}

}  // namespace stripewise::advice
