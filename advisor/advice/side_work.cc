#include "advisor/advice/side_work.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "base/wording.h"

namespace stripewise::advice {

std::optional<Claim> SideWorkClaim(const Subject& subject, const SideWork& work) {
  constexpr double kHalfTheTime = 0.5;
  std::vector<std::string> names;
  const evidence::Reading* worst = nullptr;
  for (const evidence::Reading& drive : subject.readings.lowest()) {
    const double busy =
        drive.mean.has_busy_fraction() ? drive.mean.busy_fraction() : evidence::QueueOf(drive.mean);
    if (busy < kHalfTheTime ||
        work.share(drive) < (drive.serial ? evidence::kNotableShare : kHalfTheTime))
      continue;
    names.push_back(drive.name());
    if (worst == nullptr || work.share(drive) > work.share(*worst)) worst = &drive;
  }
  if (worst == nullptr) return std::nullopt;
  const double rate = (worst->mean.*work.rate)();
  const double latency = (worst->mean.*work.latency)();
  return Claim{
      std::max(subject.pressure(), v1::SEVERITY_WARNING),
      v1::CONFIDENCE_HIGH,
      absl::StrCat(work.name, " take ", wording::Percent(work.share(*worst)),
                   " of the time that requests spend on ", wording::List(names), "."),
      absl::StrCat("measured on ", worst->name(), ": ", wording::Rounded(rate), " a second, at ",
                   wording::Time(latency), " each"),
      names,
      {{"time_fraction", work.share(*worst)}, {"per_second", rate}, {"latency_seconds", latency}}};
}

}  // namespace stripewise::advice
