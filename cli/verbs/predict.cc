#include <string>
#include <vector>

#include "base/status_macros.h"
#include "cli/backend.h"
#include "cli/output.h"
#include "cli/render/prediction_report.h"
#include "cli/scenario_flags.h"
#include "cli/verbs/verbs.h"
#include "collectors/message_file.h"

namespace stripewise::cli {
namespace {

absl::StatusOr<v1::Scenario> ReadScenario(const std::vector<std::string>& paths) {
  if (paths.size() > 1) return absl::InvalidArgumentError("give at most one scenario file");
  v1::Scenario scenario;
  if (paths.empty()) return scenario;
  ASSIGN_OR_RETURN(const std::string bytes, collectors::ReadFile(paths.front()));
  RETURN_IF_ERROR(collectors::ParseMessage(paths.front(), bytes, scenario));
  return scenario;
}

absl::Status Run(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const Backend backend, Backend::Choose(arguments));
  ASSIGN_OR_RETURN(const v1::Scenario from_file, ReadScenario(arguments.operands));
  v1::PredictRequest request;
  v1::Scenario& scenario = *request.mutable_scenario();
  scenario = from_file;
  RETURN_IF_ERROR(ApplyArrayFlags(arguments, *scenario.mutable_array()));
  RETURN_IF_ERROR(ApplyWorkloadFlags(arguments, scenario));
  if (scenario.workloads().empty()) {
    return absl::InvalidArgumentError(
        "there is no load; give --iops or --outstanding, or a scenario file with workloads");
  }

  const absl::StatusOr<v1::PredictResponse> prediction = backend.Predict(request);
  if (!prediction.ok()) {
    if (arguments.operands.empty()) return prediction.status();
    const bool overridden = scenario.SerializeAsString() != from_file.SerializeAsString();
    return Blame(arguments.operands.front() + (overridden ? " with the flags" : ""),
                 prediction.status());
  }
  return arguments.format == Format::kJson ? PrintJson(*prediction)
                                           : Print(PredictionReport(scenario.array(), *prediction));
}

}  // namespace

Verb PredictVerb() {
  std::vector<Flag> flags = {kServerFlag};
  AddArrayFlags(flags);
  AddWorkloadFlags(flags);
  return {.name = "predict",
          .summary = "Predict what an array does under a load",
          .operand_name = "SCENARIO",
          .operand_help = "A Scenario file, which the flags override",
          .flags = flags,
          .run = Run};
}

}  // namespace stripewise::cli
