#include <algorithm>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "base/status_macros.h"
#include "cli/array_flags.h"
#include "cli/backend.h"
#include "cli/flag_names.h"
#include "cli/flag_values.h"
#include "cli/host_input.h"
#include "cli/output.h"
#include "cli/snapshot_input.h"
#include "cli/verbs/verbs.h"
#include "cli/what_if_flags.h"
#include "report/advice_page.h"
#include "report/advice_report.h"
#include "report/fleet_report.h"
#include "server/fleet/summary.h"

namespace stripewise::cli {
namespace {

constexpr Flag kAllowLessFaultTolerance = {"--allow-less-fault-tolerance", nullptr,
                                           "Also offer layouts that survive less"};

constexpr Flag kLatencyTarget = {"--latency-target", "TIME", "The mean latency to stay within"};

constexpr Flag kWindow = {"--window", "TIME", "The latest history that is \"now\" (default 7d)"};

// The least first, and those that cannot be judged last. Gives their summaries in that order.
std::vector<v1::ArraySummary> RankByHeadroom(v1::AdviseResponse& advice) {
  const auto headroom = [](const v1::ArrayAdvice* array) {
    const v1::ArraySummary summary = server::fleet::Summarize(*array);
    // A minimum says how little was measured, not how little is left.
    return std::tuple(!summary.has_headroom_fraction(), summary.saturation_is_minimum(),
                      summary.headroom_fraction(), summary.peak_headroom_fraction());
  };
  std::stable_sort(advice.mutable_arrays()->pointer_begin(), advice.mutable_arrays()->pointer_end(),
                   [&](const v1::ArrayAdvice* left, const v1::ArrayAdvice* right) {
                     return headroom(left) < headroom(right);
                   });
  std::vector<v1::ArraySummary> summaries;
  for (const v1::ArrayAdvice& array : advice.arrays())
    summaries.emplace_back(server::fleet::Summarize(array)).set_name(array.name());
  return summaries;
}

absl::Status RunAdvise(const Arguments& arguments) {
  // The flags are checked first, so that a typo does not cost a live capture.
  ASSIGN_OR_RETURN(const Backend backend, Backend::Choose(arguments));
  v1::AdviseRequest request;
  ASSIGN_OR_RETURN(*request.mutable_stated(), StatedArray(arguments));
  RETURN_IF_ERROR(ApplyWhatIfFlags(arguments, request));
  request.set_allow_less_fault_tolerance(arguments.Has(kAllowLessFaultTolerance));
  if (arguments.Has(kLatencyTarget)) {
    ASSIGN_OR_RETURN(const double target, PositiveSeconds(arguments, kLatencyTarget));
    request.set_latency_target_seconds(target);
  }
  if (arguments.Has(kWindow)) {
    ASSIGN_OR_RETURN(const double window, PositiveSeconds(arguments, kWindow));
    request.set_window_seconds(window);
  }

  v1::AdviseResponse advice;
  bool many_hosts = false;
  RETURN_IF_ERROR(ForEachHost(arguments, [&](v1::Snapshot snapshot, bool of_many) -> absl::Status {
    many_hosts = of_many;
    *request.mutable_snapshot() = std::move(snapshot);
    ASSIGN_OR_RETURN(v1::AdviseResponse of_host, backend.Ask<v1::AdviseResponse>(request));
    for (v1::ArrayAdvice& array : *of_host.mutable_arrays()) {
      if (of_many) array.set_name(request.snapshot().host_name() + "/" + array.name());
      *advice.add_arrays() = std::move(array);
    }
    for (v1::ControllerAdvice& controller : *of_host.mutable_controllers()) {
      if (of_many) controller.set_name(request.snapshot().host_name() + "/" + controller.name());
      *advice.add_controllers() = std::move(controller);
    }
    return absl::OkStatus();
  }));
  const std::string ranking = many_hosts ? report::FleetReport(RankByHeadroom(advice)) + "\n" : "";
  if (arguments.format == Format::kJson) return PrintJson(advice);
  return arguments.format == Format::kHtml
             ? Print(report::AdvicePage(advice, FlagNamer(arguments, /*values=*/true)))
             : PrintReport(ranking + report::AdviceReport(advice,
                                                          FlagNamer(arguments, /*values=*/true),
                                                          /*summarize=*/!many_hosts));
}

}  // namespace

Verb AdviseVerb() {
  std::vector<Flag> flags = {kLatencyTarget, kWindow, kAllowLessFaultTolerance};
  AddHostFlags(flags);
  AddWhatIfFlags(flags);
  AddStatedArrayFlags(flags);
  return {.name = "advise",
          .summary = "Find limits, and changes that raise them",
          .operand_name = kSnapshotOperandName,
          .operand_help = kSnapshotOperandHelp,
          .flags = WithServerFlags(flags),
          .run = RunAdvise,
          .writes_html = true};
}

}  // namespace stripewise::cli
