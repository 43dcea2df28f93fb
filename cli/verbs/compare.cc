#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "base/status_macros.h"
#include "base/wording.h"
#include "cli/array_flags.h"
#include "cli/backend.h"
#include "cli/output.h"
#include "cli/snapshot_input.h"
#include "cli/verbs/verbs.h"
#include "collectors/text/message_file.h"
#include "collectors/text/units.h"
#include "report/comparison_report.h"

namespace stripewise::cli {
namespace {

constexpr Flag kTolerance = {"--tolerance", "SHARE", "A smaller change is none (default 2%)",
                             "Options", "tolerance_fraction"};
constexpr Flag kFailAbove = {"--fail-above", "SHARE", "Exit 3 on a regression larger than this"};

absl::StatusOr<v1::Measurement> ReadMeasurement(Arguments arguments, const std::string& path) {
  v1::Measurement measurement;
  // A pipe can be read only once, so only a plain file is tried as a model.
  if (std::error_code unknown; std::filesystem::is_regular_file(path, unknown)) {
    v1::Model& model = *measurement.mutable_model();
    if (collectors::ReadMessageFile(path, model).ok() && model.has_array() && !model.runs().empty())
      return measurement;
  }
  arguments.operands = {path};
  ASSIGN_OR_RETURN(*measurement.mutable_snapshot(), ReadSnapshot(arguments));
  return measurement;
}

absl::Status RunCompare(const Arguments& arguments) {
  if (arguments.operands.size() != 2)
    return absl::InvalidArgumentError(
        "name two files or folders: the state before, and the state after");
  ASSIGN_OR_RETURN(const Backend backend, Backend::Choose(arguments));
  v1::CompareRequest request;
  ASSIGN_OR_RETURN(*request.mutable_stated(), StatedArray(arguments));
  const auto share = [&](const Flag& flag) -> absl::StatusOr<double> {
    const absl::StatusOr<double> value = collectors::ParseFraction(arguments.Value(flag));
    return value.ok() ? value : Blame(flag.name, value.status());
  };
  std::optional<double> allowed;
  if (arguments.Has(kFailAbove)) {
    ASSIGN_OR_RETURN(allowed, share(kFailAbove));
  }
  if (arguments.Has(kTolerance)) {
    ASSIGN_OR_RETURN(const double tolerance, share(kTolerance));
    request.set_tolerance_fraction(tolerance);
  }
  ASSIGN_OR_RETURN(*request.mutable_before(), ReadMeasurement(arguments, arguments.operands[0]));
  ASSIGN_OR_RETURN(*request.mutable_after(), ReadMeasurement(arguments, arguments.operands[1]));

  ASSIGN_OR_RETURN(const v1::CompareResponse comparison, backend.Ask<v1::CompareResponse>(request));
  RETURN_IF_ERROR(arguments.format == Format::kJson ? PrintJson(comparison)
                                                    : Print(report::ComparisonReport(comparison)));
  for (const v1::ArrayComparison& array : comparison.arrays()) {
    if (allowed && array.regression() > *allowed)
      return CheckFailed(absl::StrCat(array.name(), " is ",
                                      wording::Rounded(100 * array.regression()),
                                      "% worse, which is over ", kFailAbove.name));
  }
  return absl::OkStatus();
}

}  // namespace

Verb CompareVerb() {
  std::vector<Flag> flags = {kFailAbove, kTolerance};
  AddStatedArrayFlags(flags);
  return {.name = "compare",
          .summary = "Tell whether a change made it better or worse",
          .operand_name = "BEFORE_AND_AFTER",
          .operand_help = "Two captures, sets of runs or models",
          .flags = WithServerFlags(flags),
          .run = RunCompare};
}

}  // namespace stripewise::cli
