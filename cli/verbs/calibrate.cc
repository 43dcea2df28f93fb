#include <string>
#include <vector>

#include "base/status_macros.h"
#include "cli/array_flags.h"
#include "cli/backend.h"
#include "cli/flag_names.h"
#include "cli/output.h"
#include "cli/snapshot_input.h"
#include "cli/verbs/verbs.h"
#include "cli/workload_flags.h"
#include "report/calibration_report.h"

namespace stripewise::cli {
namespace {

constexpr Flag kModelOutput = {"--output", "MODEL", "Write the model to this file"};

absl::Status RunCalibrate(const Arguments& arguments) {
  // The flags are checked first, so that a typo does not cost a live capture.
  ASSIGN_OR_RETURN(const Backend backend, Backend::Choose(arguments));
  std::string path;
  if (arguments.Has(kModelOutput)) {
    const auto checked = ReplaceablePath(arguments.Value(kModelOutput), arguments.operands);
    RETURN_IF_ERROR(Blame(kModelOutput.name, checked.status()));
    path = *checked;
  }
  v1::CalibrateRequest request;
  ASSIGN_OR_RETURN(*request.mutable_stated(), StatedArray(arguments));
  ASSIGN_OR_RETURN(*request.mutable_snapshot(), ReadSnapshot(arguments));
  RETURN_IF_ERROR(ApplyWorkloadFlags(arguments, *request.mutable_snapshot()->mutable_runs()));

  const absl::StatusOr<v1::CalibrateResponse> calibration =
      backend.Ask<v1::CalibrateResponse>(request);
  RETURN_IF_ERROR(BlameRun(request.snapshot().runs(), calibration.status()));
  if (path.empty()) {
    Tell("the model is not saved; give --output=MODEL to keep it");
  } else {
    const Encoding encoding = EncodingOf(arguments.Value(kModelOutput)).value_or(Encoding::kJson);
    RETURN_IF_ERROR(WriteMessage(calibration->model(), encoding, path));
  }
  return arguments.format == Format::kJson
             ? PrintJson(*calibration)
             : Print(report::CalibrationReport(*calibration, FlagNamer(arguments)));
}

}  // namespace

Verb CalibrateVerb() {
  std::vector<Flag> flags = {kModelOutput, kSpanFlag};
  AddSnapshotFlags(flags);
  AddStatedArrayFlags(flags);
  return {.name = "calibrate",
          .summary = "Fit a model to measured runs",
          .operand_name = "RUNS",
          .operand_help = kSnapshotOperandHelp,
          .flags = WithServerFlags(flags),
          .run = RunCalibrate};
}

}  // namespace stripewise::cli
