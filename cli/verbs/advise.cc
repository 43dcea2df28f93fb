#include <string>
#include <vector>

#include "absl/strings/str_split.h"
#include "base/status_macros.h"
#include "cli/backend.h"
#include "cli/output.h"
#include "cli/render/advice_report.h"
#include "cli/scenario_flags.h"
#include "cli/snapshot_input.h"
#include "cli/verbs/verbs.h"
#include "collectors/text_decoder.h"

namespace stripewise::cli {
namespace {

constexpr Flag kArray = {"--array", "NAME", "Advise on this array or device alone"};
constexpr Flag kMembers = {"--members", "A,B,C", "The devices that form the array"};
constexpr Flag kAllowLessFaultTolerance = {"--allow-less-fault-tolerance", nullptr,
                                           "Also offer layouts that survive less"};

absl::StatusOr<v1::Array> StatedArray(const Arguments& arguments) {
  v1::Array array;
  RETURN_IF_ERROR(ApplyArrayFlags(arguments, array));
  array.set_name(collectors::ToUtf8(arguments.Value(kArray)));
  if (!arguments.Has(kMembers)) return array;
  const std::vector<std::string> names = absl::StrSplit(arguments.Value(kMembers), ',');
  for (const std::string& name : names) {
    if (name.empty()) {
      return absl::InvalidArgumentError("--members: a name is empty; give them as sda,sdb,sdc");
    }
    array.add_members()->set_name(collectors::ToUtf8(name));
  }
  return array;
}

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
  std::vector<Flag> flags = {kArray, kMembers, kAllowLessFaultTolerance, kServerFlag};
  AddSnapshotFlags(flags);
  AddArrayFlags(flags);
  return {.name = "advise",
          .summary = "Find limits, and changes that raise them",
          .operand_name = kSnapshotOperandName,
          .operand_help = kSnapshotOperandHelp,
          .flags = flags,
          .run = Run};
}

}  // namespace stripewise::cli
