// The trend of the load, and when it uses up the headroom.

#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/time/time.h"
#include "advisor/advice/rule.h"
#include "base/wording.h"

namespace stripewise::advice {
namespace {

using wording::Rounded;

std::string Date(double unix_seconds) {
  return absl::FormatTime("%Y-%m-%d", absl::UnixEpoch() + absl::Seconds(unix_seconds),
                          absl::UTCTimeZone());
}

void DetectGrowth(const Subject& subject, Findings& findings) {
  if (!subject.advice.has_growth()) return;
  const v1::Growth& growth = subject.advice.growth();
  constexpr double kMonth = 30;
  // About the time that it takes to buy and install an array.
  constexpr double kSoon = 90 * 86'400;
  const v1::Interval& range = growth.range_iops_per_day();
  const auto monthly = [](double daily) {
    return absl::StrCat(daily < 0 ? "-" : "+", Rounded(std::abs(kMonth * daily)));
  };
  Claim claim{v1::SEVERITY_INFO, v1::CONFIDENCE_MEDIUM, "The load shows no clear growth.",
              absl::StrCat("a straight line through the daily means: ", monthly(range.lower()),
                           " to ", monthly(range.upper()), " IOPS a month")};
  claim.figures = {{"iops_per_day", growth.iops_per_day()}};
  if (range.lower() > 0)
    claim.summary = absl::StrCat("The load grows by about ",
                                 Rounded(kMonth * growth.iops_per_day()), " IOPS a month.");
  if (growth.has_exhausted_unix_seconds()) {
    const v1::Interval& dates = growth.exhausted_range_unix_seconds();
    absl::StrAppend(&claim.summary, " Its peak reaches the ",
                    subject.situation == nullptr
                        ? "limit"
                        : (subject.latency_target ? "latency target" : "knee"),
                    " around ", Date(growth.exhausted_unix_seconds()), " (", Date(dates.lower()),
                    " to ", Date(dates.upper()), ").");
    if (growth.exhausted_unix_seconds() <
        subject.estimate.history.back().end_unix_seconds.value_or(0) + kSoon)
      claim.severity = v1::SEVERITY_WARNING;
  }
  findings.Add(claim);
}

}  // namespace

extern const Rule kGrowth = {
    .name = "growth", .kind = v1::Finding::KIND_GROWTH, .detect = DetectGrowth};

}  // namespace stripewise::advice
