#include "advisor/comparison/comparison.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/match.h"
#include "advisor/comparison/latency_shifts.h"
#include "advisor/comparison/processor_shifts.h"
#include "advisor/comparison/run_shifts.h"
#include "advisor/comparison/verdict.h"
#include "advisor/evidence/activity.h"
#include "base/status_macros.h"
#include "snapshot/validation.h"

namespace stripewise::comparison {
namespace {

// Points into the measurement.
class State {
 public:
  absl::Status Read(const std::string& field, const v1::Measurement& measurement,
                    const v1::Array& stated) {
    if (measurement.has_model()) {
      model_ = &measurement.model();
      topology::Target& target = targets_.emplace_back(topology::Target{.array = model_->array()});
      for (const v1::Run& run : model_->runs()) target.runs.push_back(&run);
      return absl::OkStatus();
    }
    if (!measurement.has_snapshot())
      return snapshot::FieldError(field, "give a snapshot or a model");
    absl::StatusOr<std::vector<topology::Target>> targets =
        topology::FindTargets(measurement.snapshot(), stated);
    if (!targets.ok()) {
      const absl::string_view message = targets.status().message();
      return absl::InvalidArgumentError(absl::StartsWith(message, "snapshot")
                                            ? absl::StrCat(field, ".", message)
                                            : std::string(message));
    }
    targets_ = *std::move(targets);
    ASSIGN_OR_RETURN(others_, topology::UnchosenTargets(measurement.snapshot(), stated, targets_));
    std::vector<const topology::Target*> sharing;
    for (const auto* list : {&targets_, &others_}) {
      for (const topology::Target& target : *list) sharing.push_back(&target);
    }
    processors_ = system::FitProcessors(measurement.snapshot(), sharing);
    return absl::OkStatus();
  }

  const v1::Model* model() const { return model_; }

  // Those that did some work, or else all.
  std::vector<const topology::Target*> Active() const {
    std::vector<const topology::Target*> active;
    for (const bool any : {false, true}) {
      for (const topology::Target& target : targets_) {
        if (any || !target.runs.empty() ||
            (target.device != nullptr && evidence::WasLoaded(target.device)) ||
            std::ranges::any_of(target.drives, evidence::WasLoaded))
          active.push_back(&target);
      }
      if (!active.empty()) break;
    }
    return active;
  }

  Side SideOf(const topology::Target& target) const {
    const auto found = std::ranges::find(processors_, target.owner, &system::Processor::controller);
    return {target, found == processors_.end() ? nullptr : &*found};
  }

 private:
  const v1::Model* model_ = nullptr;
  std::vector<topology::Target> targets_;
  std::vector<topology::Target> others_;
  std::deque<system::Processor> processors_;
};

Shifts OfRuns(const State& before, const Runs& earlier, const State& after, const Runs& later) {
  Shifts shifts{.deciding = RunShifts(earlier, later)};
  std::optional<Shift> predicted;
  if (shifts.deciding.empty() && before.model() != nullptr)
    predicted = ShiftFromModel(*before.model(), later, /*model_is_before=*/true);
  if (shifts.deciding.empty() && !predicted && after.model() != nullptr)
    predicted = ShiftFromModel(*after.model(), earlier, /*model_is_before=*/false);
  if (predicted) shifts.deciding.push_back(*predicted);
  if (before.model() != nullptr && after.model() != nullptr)
    shifts.details = ParameterShifts(*before.model(), *after.model());
  return shifts;
}

Shifts OfCounters(const Side& before, const Side& after) {
  // Beside a processor's own counters, latency is the noisier witness. It decides only when it
  // moved this far, as it does behind a new lock.
  constexpr double kFarLatency = 0.1;
  Shifts shifts;
  if (before.processor != nullptr && after.processor != nullptr) {
    const std::vector<Shift> costs = ProcessorShifts(*before.processor, *after.processor);
    // A host that the array barely uses has costs that are mostly noise.
    const bool telling =
        !costs.empty() && (!before.processor->controller->is_host() || before.processor->scale);
    if (telling) shifts = {{costs[0]}, {costs.begin() + 1, costs.end()}};
  }
  const bool has_costs = !shifts.deciding.empty();
  const std::optional<Shift> closed = ClosedLoadShift(before, after);
  for (const std::optional<Shift>& shift :
       {closed ? closed : ArrayLatencyShift(before, after), DriveLatencyShift(before, after)}) {
    if (!shift) continue;
    const bool decides =
        !has_costs || std::abs(std::log(shift->after / shift->before)) >= kFarLatency;
    (decides ? shifts.deciding : shifts.details).push_back(*shift);
  }
  return shifts;
}

int Alarm(v1::Change change) {
  return change == v1::CHANGE_WORSE
             ? 0
             : (change == v1::CHANGE_UNCLEAR ? 3 : (change == v1::CHANGE_BETTER ? 1 : 2));
}

}  // namespace

absl::StatusOr<v1::CompareResponse> CompareStates(const v1::CompareRequest& request) {
  constexpr double kUsualTolerance = 0.02;
  const double tolerance =
      request.has_tolerance_fraction() ? request.tolerance_fraction() : kUsualTolerance;
  State before;
  State after;
  RETURN_IF_ERROR(before.Read("before", request.before(), request.stated()));
  RETURN_IF_ERROR(after.Read("after", request.after(), request.stated()));
  const std::vector<const topology::Target*> earlier = before.Active();
  const std::vector<const topology::Target*> later = after.Active();
  absl::flat_hash_map<std::string, const topology::Target*> by_name;
  for (const topology::Target* target : earlier) by_name[target->array.name()] = target;

  v1::CompareResponse response;
  for (const topology::Target* target : later) {
    const std::string& name = target->array.name();
    const topology::Target* const same =
        earlier.size() == 1 && later.size() == 1 ? earlier[0] : by_name[name];
    v1::ArrayComparison& comparison = *response.add_arrays();
    if (same == nullptr) {
      comparison = Concluded(name, {}, tolerance);
      comparison.set_summary("The earlier state has no array of this name at work.");
    } else if (!same->runs.empty() || !target->runs.empty()) {
      comparison = Concluded(name, OfRuns(before, same->runs, after, target->runs), tolerance);
    } else {
      comparison =
          Concluded(name, OfCounters(before.SideOf(*same), after.SideOf(*target)), tolerance);
    }
  }
  std::stable_sort(response.mutable_arrays()->pointer_begin(),
                   response.mutable_arrays()->pointer_end(),
                   [](const v1::ArrayComparison* left, const v1::ArrayComparison* right) {
                     return std::pair(Alarm(left->change()), -left->regression()) <
                            std::pair(Alarm(right->change()), -right->regression());
                   });
  return response;
}

}  // namespace stripewise::comparison
