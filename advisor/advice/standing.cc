#include "advisor/advice/standing.h"

#include "absl/strings/str_cat.h"
#include "base/wording.h"

namespace stripewise::advice {
namespace {

using wording::Percent;
using wording::Rounded;

// "is 20% past the knee, ...", to follow a subject.
std::string Predicate(const v1::Saturation& saturation, double iops) {
  const double used = iops / saturation.iops();
  if (used > 1.05)
    return absl::StrCat("is ", Percent(used - 1), " beyond the predicted saturation rate.");
  if (used >= 0.9) return "is at saturation: more requests would only wait longer.";
  if (iops > 1.05 * saturation.knee_iops())
    return absl::StrCat("is ", Percent(iops / saturation.knee_iops() - 1),
                        " past the knee, where latency starts to grow faster than throughput.");
  if (iops > 0.95 * saturation.knee_iops())
    return "is at the knee: from here, latency grows faster than throughput.";
  return absl::StrCat("can grow by about ", Percent(saturation.knee_iops() / iops - 1),
                      " before the knee.");
}

}  // namespace

Claim Standing(const Situation& situation, const char* subject, double iops) {
  const v1::Saturation& saturation = situation.saturation();
  return {
      situation.PressureAt(iops),
      situation.ConfidenceAt(iops),
      absl::StrCat(subject, Predicate(saturation, iops)),
      absl::StrCat("measured ", Rounded(iops), " IOPS; modelled knee ",
                   Rounded(saturation.knee_iops()), ", saturation ", Rounded(saturation.iops())),
      {},
      {{"iops", iops},
       {"knee_iops", saturation.knee_iops()},
       {"saturation_iops", saturation.iops()}}};
}

}  // namespace stripewise::advice
