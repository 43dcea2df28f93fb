#include "advisor/advice/findings.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "advisor/advice/wording.h"

namespace stripewise::advice {
namespace {

using FindingList = std::vector<v1::Finding>;

void Add(FindingList& findings, v1::Severity severity, const std::string& summary,
         const std::vector<std::string>& devices = {}) {
  v1::Finding& finding = findings.emplace_back();
  finding.set_severity(severity);
  finding.set_summary(summary);
  finding.mutable_devices()->Add(devices.begin(), devices.end());
}

void AddState(const v1::Array& array, FindingList& findings) {
  std::vector<std::string> failed;
  for (const v1::Member& member : array.members()) {
    if (member.role() == v1::Member::ROLE_FAILED) failed.push_back(member.name());
  }
  if (array.failed_drive_count() > 0) {
    Add(findings, v1::SEVERITY_CRITICAL,
        absl::StrCat("The array is degraded: ", array.failed_drive_count(), " of ",
                     array.drive_count(),
                     " drives out of service. Repair it before anything else."),
        failed);
  } else if (!failed.empty()) {
    Add(findings, v1::SEVERITY_WARNING,
        absl::StrCat(List(failed), " failed; the array is complete without."), failed);
  }
  if (array.maintenance() != v1::MAINTENANCE_UNSPECIFIED &&
      array.maintenance() != v1::MAINTENANCE_QUEUED) {
    Add(findings, v1::SEVERITY_WARNING,
        "A rebuild, scrub or reshape is running, and its I/O is in the drives' counters. Measure "
        "again when it ends.");
  }
}

void AddHeadroom(const v1::ArrayAdvice& advice, double peak_iops, FindingList& findings) {
  const v1::Saturation& saturation = advice.saturation();
  const double iops = advice.load().iops();
  const double used = iops / saturation.iops();
  if (advice.saturation_is_minimum()) {
    Add(findings, v1::SEVERITY_INFO,
        "The minimum is the rate that it reached while busy; it may deliver far more.");
  } else if (used >= 0.9) {
    Add(findings, v1::SEVERITY_CRITICAL,
        used > 1.05 ? absl::StrCat("The load is ", Percent(used - 1),
                                   " beyond the predicted saturation rate.")
                    : "The load is at saturation: more requests would only wait longer.");
  } else if (iops > 1.05 * saturation.knee_iops()) {
    Add(findings, v1::SEVERITY_WARNING,
        absl::StrCat("The load is ", Percent(iops / saturation.knee_iops() - 1),
                     " past the knee, where latency starts to grow faster than throughput."));
  } else if (iops > 0.95 * saturation.knee_iops()) {
    Add(findings, v1::SEVERITY_INFO,
        "The load is at the knee: from here, latency grows faster than throughput.");
  } else {
    Add(findings, v1::SEVERITY_INFO,
        absl::StrCat("The load can grow by about ", Rounded(saturation.knee_headroom_iops()),
                     " IOPS before the knee."));
  }
  if (!advice.saturation_is_minimum() && peak_iops > 1.25 * iops &&
      peak_iops > saturation.knee_iops()) {
    Add(findings, v1::SEVERITY_WARNING,
        absl::StrCat("The busiest interval, at ", Rounded(peak_iops), " IOPS, is past the knee."));
  }
}

void AddController(const v1::Saturation& saturation, FindingList& findings) {
  if (saturation.forgone_iops() == 0 || saturation.bottleneck() != v1::COMPONENT_CONTROLLER) return;
  Add(findings, v1::SEVERITY_WARNING,
      absl::StrCat("The controller keeps only ", Rounded(saturation.balanced_drive_count()),
                   " drives busy, which forgoes ",
                   Percent(saturation.forgone_iops() / saturation.drives_iops()),
                   " of their throughput. Its budget is ",
                   Time(saturation.controller_budget_seconds()), " a request."));
}

}  // namespace

std::vector<v1::Finding> Findings(const v1::ArrayAdvice& advice, const SlowMembers& slow,
                                  double peak_iops) {
  FindingList findings;
  AddState(advice.scenario().array(), findings);
  if (!slow.names.empty()) {
    const bool one = slow.names.size() == 1;
    Add(findings, v1::SEVERITY_WARNING,
        absl::StrCat(List(slow.names), one ? " takes " : " take ", Percent(slow.excess),
                     " longer than ", one ? "its" : "their",
                     " peers, and the slowest drive sets the array's limit."),
        slow.names);
  }
  constexpr double kStalledSeconds = 1;
  if (advice.load().latency_seconds() > kStalledSeconds)
    Add(findings, v1::SEVERITY_CRITICAL,
        absl::StrCat("Requests take ", Time(advice.load().latency_seconds()), " on average."));
  AddController(advice.saturation(), findings);
  if (advice.has_saturation() && advice.has_load()) AddHeadroom(advice, peak_iops, findings);
  std::ranges::stable_sort(findings, std::greater(), &v1::Finding::severity);
  return findings;
}

}  // namespace stripewise::advice
