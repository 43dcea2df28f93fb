#include "advisor/advisor.h"

#include <algorithm>

#include "advisor/advice/array_advice.h"
#include "advisor/calibration/estimate.h"
#include "advisor/comparison/comparison.h"
#include "advisor/evidence/measured_target.h"
#include "advisor/messages/network_messages.h"
#include "advisor/messages/solution_messages.h"
#include "advisor/planning/example_catalogue.h"
#include "advisor/planning/plan.h"
#include "advisor/prediction/prediction.h"
#include "advisor/queueing/overload.h"
#include "advisor/queueing/solve.h"
#include "advisor/running_advisor.h"
#include "advisor/scaling/scale.h"
#include "advisor/simulation/network_simulator.h"
#include "advisor/topology/topology.h"
#include "base/interruption.h"
#include "base/status_macros.h"
#include "snapshot/counters.h"
#include "snapshot/validation.h"

namespace stripewise {
namespace {

absl::Status ConvertCountersOf(const std::string& field, v1::Snapshot& snapshot) {
  const absl::Status status = snapshot::ConvertCounters(snapshot);
  return status.ok() ? status
                     : absl::Status(status.code(), absl::StrCat(field, ".", status.message()));
}

// Answers a copy of the request that has samples in place of its raw counters.
template <class Request, class Answer>
auto WithSamples(Request request, const Progress& progress, Answer answer)
    -> decltype(answer(request, progress)) {
  RETURN_IF_ERROR(ConvertCountersOf("snapshot", *request.mutable_snapshot()));
  RETURN_IF_ERROR(snapshot::CheckFields(request));
  return answer(request, progress);
}

struct Advised {
  absl::StatusOr<v1::AdviseResponse> operator()(const v1::AdviseRequest& request,
                                                const Progress& progress) const {
    if (!request.snapshot().counters().empty()) return WithSamples(request, progress, *this);
    return advice::AdviseOnAll(request, progress, fits);
  }

  calibration::LastFits& fits;
};

absl::StatusOr<v1::PredictResponse> Predicted(const v1::PredictRequest& request,
                                              const Progress& progress) {
  solving::Method method{.kind = solving::Method::kAuto};
  if (request.method() == "simulate") {
    method.kind = solving::Method::kSimulate;
    ASSIGN_OR_RETURN(method.options, messages::ToOptions(request.simulation()));
  } else if (request.method() == "analytic") {
    method.kind = solving::Method::kAnalytic;
  } else if (!request.method().empty() && request.method() != "auto") {
    return snapshot::FieldError("method", "unknown; choose auto, analytic or simulate");
  }
  // Many simulations may run, so the share that is done only ever rises.
  double done = 0;
  if (progress)
    method.options.progress = [&](double share) { return progress(done = std::max(done, share)); };
  return prediction::PredictWithUncertainty(request, method);
}

absl::StatusOr<v1::CalibrateResponse> Calibrated(const v1::CalibrateRequest& request,
                                                 const Progress& progress) {
  if (!request.snapshot().counters().empty()) return WithSamples(request, progress, Calibrated);
  ASSIGN_OR_RETURN(const auto targets, topology::FindTargets(request.snapshot(), request.stated()));
  ASSIGN_OR_RETURN(const topology::Target* target, evidence::OnlyMeasured(targets));
  return calibration::CalibrateTarget(*target, progress);
}

absl::StatusOr<v1::CompareResponse> Compared(const v1::CompareRequest& request,
                                             const Progress& progress) {
  if (progress && !progress(0)) return absl::CancelledError("the comparison was cancelled");
  if (request.before().snapshot().counters().empty() &&
      request.after().snapshot().counters().empty())
    return comparison::CompareStates(request);
  v1::CompareRequest converted = request;
  for (const auto& [field, state] : {std::pair("before.snapshot", converted.mutable_before()),
                                     std::pair("after.snapshot", converted.mutable_after())}) {
    if (state->has_snapshot())
      RETURN_IF_ERROR(ConvertCountersOf(field, *state->mutable_snapshot()));
  }
  return comparison::CompareStates(converted);
}

absl::StatusOr<v1::SolveResponse> Solved(const v1::SolveRequest& request,
                                         const Progress& progress) {
  ASSIGN_OR_RETURN(const queueing::Network network, messages::ToNetwork(request.network()));
  ASSIGN_OR_RETURN(simulation::Options options, messages::ToOptions(request.simulation()));
  options.progress = progress;
  const auto simulate = [&](const queueing::Network& stable) {
    return simulation::Simulate(stable, options);
  };
  const std::string method = request.method().empty() ? "auto" : request.method();
  ASSIGN_OR_RETURN(const queueing::Solution solution,
                   method == "simulate" ? queueing::SolveAroundOverload(network, simulate)
                                        : queueing::Solve(network, method));
  return messages::ToMessage(network, solution);
}

template <class Request, class Answer>
auto Answered(const Request& request, const Progress& progress, const Answer& answer) {
  return Interruptible(progress,
                       [&](const Progress& watched) -> decltype(answer(request, watched)) {
                         RETURN_IF_ERROR(snapshot::CheckFields(request));
                         return answer(request, watched);
                       });
}

}  // namespace

absl::StatusOr<v1::AdviseResponse> Advise(const v1::AdviseRequest& request,
                                          const Progress& progress) {
  return RunningAdvisor().Advise(request, progress);
}

absl::StatusOr<v1::AdviseResponse> RunningAdvisor::Advise(const v1::AdviseRequest& request,
                                                          const Progress& progress) {
  calibration::LastFits fits = fits_ ? *fits_ : calibration::LastFits();
  absl::StatusOr<v1::AdviseResponse> response = Answered(request, progress, Advised{fits});
  if (response.ok()) fits_ = std::make_shared<calibration::LastFits>(std::move(fits));
  return response;
}

absl::StatusOr<std::vector<std::string>> ArrayNames(const v1::Snapshot& snapshot) {
  RETURN_IF_ERROR(snapshot::CheckFields(snapshot));
  if (!snapshot.counters().empty()) {
    v1::Snapshot converted = snapshot;
    RETURN_IF_ERROR(snapshot::ConvertCounters(converted));
    return ArrayNames(converted);
  }
  std::vector<std::string> names;
  const bool only_describes_drives =
      snapshot.arrays().empty() && snapshot.runs().empty() &&
      std::ranges::all_of(snapshot.devices(),
                          [](const v1::Device& device) { return device.samples().empty(); });
  const auto found = topology::FindTargets(snapshot, {});
  if (!found.ok() && only_describes_drives) return names;
  RETURN_IF_ERROR(found.status());
  const std::vector<topology::Target>& targets = *found;
  names.reserve(targets.size());
  for (const topology::Target& target : targets) names.push_back(target.array.name());
  return names;
}

absl::StatusOr<v1::PredictResponse> Predict(const v1::PredictRequest& request,
                                            const Progress& progress) {
  return Answered(request, progress, Predicted);
}

absl::StatusOr<v1::CalibrateResponse> Calibrate(const v1::CalibrateRequest& request,
                                                const Progress& progress) {
  return Answered(request, progress, Calibrated);
}

absl::StatusOr<v1::CompareResponse> Compare(const v1::CompareRequest& request,
                                            const Progress& progress) {
  return Answered(request, progress, Compared);
}

absl::StatusOr<v1::SolveResponse> Solve(const v1::SolveRequest& request, const Progress& progress) {
  return Answered(request, progress, Solved);
}

absl::StatusOr<v1::PlanResponse> Plan(const v1::PlanRequest& request, const Progress& progress,
                                      int threads) {
  if (threads < 1 || threads > kMaxPlanThreads)
    return snapshot::FieldError("threads", "must be between 1 and ", kMaxPlanThreads);
  return Answered(request, progress, [&](const v1::PlanRequest& checked, const Progress& watched) {
    planning::Crew crew(threads, watched);
    return planning::PlanFor(checked, crew);
  });
}

v1::Catalogue ExampleCatalogue() { return planning::ExampleCatalogue(); }

absl::StatusOr<v1::ScaleResponse> Scale(const v1::ScaleRequest& request, const Progress& progress) {
  return Answered(request, progress, scaling::Study);
}

}  // namespace stripewise
