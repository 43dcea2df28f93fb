// Whether the load survives a failed drive, a rebuild and a controller failover.

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "advisor/advice/rule.h"
#include "advisor/array/layout.h"
#include "base/wording.h"

namespace stripewise::advice {
namespace {

using wording::Rounded;
using wording::Time;

struct Failure {
  const char* name;
  array::ArrayModel array;
};

std::vector<Failure> FailuresOf(const Situation& situation) {
  std::vector<Failure> failures;
  const auto add = [&](const char* name, auto change) {
    v1::Array failed = situation.estimate.scenario.array();
    change(failed);
    std::vector<std::string> unreported;
    if (auto model = messages::ToArrayModel(failed, "array", unreported); model.ok())
      failures.push_back({name, *std::move(model)});
  };
  if (array::FailuresTolerated(situation.array().layout) > 0) {
    add("a failed drive", [](v1::Array& array) { array.set_failed_drive_count(1); });
    add("a rebuild", [](v1::Array& array) {
      array.set_failed_drive_count(1);
      array.set_maintenance(v1::MAINTENANCE_REBUILD);
      array.set_maintenance_bytes_per_second(50e6);
    });
  }
  if (situation.array().controller.count > 1)
    add("a controller failover",
        [](v1::Array& array) { array.mutable_controller()->set_failed_over(true); });
  return failures;
}

void DetectResilience(const Subject& subject, Findings& findings) {
  if (subject.situation == nullptr) return;
  const Situation& situation = *subject.situation;
  const array::State& state = situation.array().state;
  if (!situation.has_load() || !situation.limit_known || !situation.estimate.level_known ||
      !state.failed.empty() || state.maintenance != array::Maintenance::kNone)
    return;
  if (array::FailuresTolerated(situation.array().layout) == 0 &&
      situation.array().layout.drives > 1) {
    findings.Add({v1::SEVERITY_INFO, v1::CONFIDENCE_HIGH, "One failed drive loses the data.",
                  "the layout has no redundancy"});
  }
  array::Workload load = situation.workload();
  if (!load.closed()) load.iops = situation.estimate.peak_iops;
  if (array::Analyze(situation.array(), {&load, 1}, array::Percentiles::kSkip)
          .performance.overloaded)
    return;

  std::vector<std::string> survived;
  std::vector<std::string> fatal;
  std::vector<std::string> details;
  bool certain = situation.estimate.misfits.empty() && !situation.estimate.lowest_iops;
  double lowest_limit = HUGE_VAL;
  for (const Failure& failure : FailuresOf(situation)) {
    const array::Analysis after =
        array::Analyze(failure.array, {&load, 1}, array::Percentiles::kSkip);
    const array::Flow& flow = after.performance.all;
    const double latency = situation.WorseLatency(flow.latency);
    lowest_limit = std::min(lowest_limit, after.limits.iops());
    const bool too_slow = situation.latency_target && latency > *situation.latency_target;
    (after.performance.overloaded || too_slow ? fatal : survived).emplace_back(failure.name);
    certain &= load.closed() || std::abs(std::log(load.iops / after.limits.iops())) >
                                    std::log(situation.estimate.uncertainty_factor);
    std::string outcome =
        after.performance.overloaded
            ? absl::StrCat("saturation at ", Rounded(after.limits.iops()), " IOPS")
        : load.closed() ? absl::StrCat(Rounded(std::min(flow.iops, situation.iops())), " IOPS")
                        : Time(latency);
    absl::StrAppend(&outcome, " with ", failure.name);
    const double asked = failure.array.state.maintenance_rate;
    const double rate = after.performance.overloaded ? asked : after.performance.maintenance_rate;
    if (asked > 0) absl::StrAppend(&outcome, " at ", Rounded(rate / 1e6), " MB/s");
    details.push_back(outcome);
  }
  if (details.empty()) return;
  findings.Add(
      {fatal.empty() ? v1::SEVERITY_INFO : v1::SEVERITY_WARNING,
       certain ? v1::CONFIDENCE_HIGH : v1::CONFIDENCE_MEDIUM,
       fatal.empty()
           ? absl::StrCat("The ", load.closed() ? "" : "peak ", "load survives ",
                          wording::List(survived), ".")
           : absl::StrCat("The ", load.closed() ? "" : "peak ", "load would not ",
                          situation.latency_target ? "meet the latency target with " : "survive ",
                          wording::List(fatal, "or"), "."),
       absl::StrCat("modelled: ", wording::List(details)),
       {},
       {{"iops", situation.estimate.peak_iops}, {"saturation_iops", lowest_limit}}});
}

}  // namespace

extern const Rule kResilience = {
    .name = "resilience", .kind = v1::Finding::KIND_RESILIENCE, .detect = DetectResilience};

}  // namespace stripewise::advice
