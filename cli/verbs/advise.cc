#include <vector>

#include "base/status_macros.h"
#include "cli/array_flags.h"
#include "cli/backend.h"
#include "cli/output.h"
#include "cli/render/advice_report.h"
#include "cli/snapshot_input.h"
#include "cli/verbs/verbs.h"

namespace stripewise::cli {
namespace {

constexpr Flag kAllowLessFaultTolerance = {"--allow-less-fault-tolerance", nullptr,
                                           "Also offer layouts that survive less"};

absl::Status Run(const Arguments& arguments) {
  // The flags are checked first, so that a typo does not cost a live capture.
  ASSIGN_OR_RETURN(const Backend backend, Backend::Choose(arguments));
  v1::AdviseRequest request;
  ASSIGN_OR_RETURN(*request.mutable_stated(), StatedArray(arguments));
  request.set_allow_less_fault_tolerance(arguments.Has(kAllowLessFaultTolerance));
  ASSIGN_OR_RETURN(*request.mutable_snapshot(), ReadSnapshot(arguments));

  ASSIGN_OR_RETURN(const v1::AdviseResponse advice, backend.Advise(request));
  return arguments.format == Format::kJson ? PrintJson(advice) : Print(AdviceReport(advice));
}

}  // namespace

Verb AdviseVerb() {
  std::vector<Flag> flags = {kAllowLessFaultTolerance, kServerFlag};
  AddSnapshotFlags(flags);
  AddStatedArrayFlags(flags);
  return {.name = "advise",
          .summary = "Find limits, and changes that raise them",
          .operand_name = kSnapshotOperandName,
          .operand_help = kSnapshotOperandHelp,
          .flags = flags,
          .run = Run};
}

}  // namespace stripewise::cli
