// A partition, or a stripe over other arrays, does not line up with what is under it.

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "advisor/advice/rule.h"
#include "advisor/array/layout.h"
#include "advisor/messages/layout_messages.h"
#include "base/wording.h"

namespace stripewise::advice {
namespace {

using Change = v1::Recommendation;

using wording::Size;

// Disks and flash that do not say have had sectors or pages of at least this size since 2011.
constexpr double kUsualSectorBytes = 4096;

// Without writes nothing has to be read first, and without counters there may be writes.
v1::Severity ByWrites(const Subject& subject, double least_bytes) {
  if (!subject.advice.has_load()) return v1::SEVERITY_WARNING;
  const v1::OperatingPoint& load = subject.advice.load();
  return load.read_fraction() < 0.95 && load.request_bytes() >= least_bytes ? v1::SEVERITY_WARNING
                                                                            : v1::SEVERITY_INFO;
}

void CheckPartition(const Subject& subject, const v1::Device& partition, Findings& findings) {
  const topology::Target& target = subject.target;
  const double start = partition.settings().start_bytes();
  const auto drive = std::ranges::find(target.drives, partition.parent(), &v1::Device::name);
  const bool on_drive = drive != target.drives.end();
  const double stated =
      on_drive ? (*drive)->settings().physical_block_bytes() : target.array.stripe_unit_bytes();
  const double unit = stated > 0 ? stated : kUsualSectorBytes;
  if (std::fmod(start, unit) == 0) return;
  findings.Add(
      {ByWrites(subject, 0),
       stated > 0 ? v1::CONFIDENCE_HIGH : v1::CONFIDENCE_LOW,
       absl::StrCat(partition.name(), " does not start on a ", Size(unit),
                    on_drive || stated == 0 ? " sector" : " stripe unit", " of ",
                    partition.parent(), ", so a write that would fit one touches two."),
       absl::StrCat("it starts at byte ", std::llround(start),
                    stated > 0 ? "" : "; the sector size is assumed"),
       {partition.name()},
       {{"start_bytes", start}, {"alignment_bytes", unit}},
       {{Change::KIND_TUNE,
         v1::EFFORT_MIGRATION,
         absl::StrCat("Make ", partition.name(), " anew on a multiple of ",
                      Size(std::max(unit, 1048576.0)), ". This shows the table as it is"),
         {.run = {"sfdisk --dump " + DevicePath(partition.parent())},
          .risk =
              "Its data must be copied off and restored, or rebuilt from the other members."}}}});
}

void CheckNesting(const Subject& subject, Findings& findings) {
  const topology::Target& target = subject.target;
  const absl::StatusOr<array::Layout> layout = messages::ToLayout(target.array, "array");
  if (target.stripe_unit_above == 0 || !target.array.has_stripe_unit_bytes() || !layout.ok() ||
      array::IsMirror(layout->level) || array::ParityUnits(*layout) == 0)
    return;
  const double stripe = static_cast<double>(layout->stripe_unit) * array::DataUnits(*layout);
  const double above = target.stripe_unit_above;
  if (std::fmod(above, stripe) == 0) return;
  findings.Add(
      {ByWrites(subject, std::min(above, stripe) / 2),
       v1::CONFIDENCE_MEDIUM,
       absl::StrCat("The stripe over the parity groups has a unit of ", Size(above),
                    ", which is no multiple of their ", Size(stripe),
                    " stripes. Large writes then fill parts of stripes, and must read first."),
       "the reported layouts",
       {},
       {{"outer_unit_bytes", above}, {"stripe_bytes", stripe}},
       {{Change::KIND_STRIPE_UNIT,
         v1::EFFORT_MIGRATION,
         absl::StrCat("Make the outer stripe anew with a unit of ", Size(stripe)),
         {.risk = "Its data must be copied off and restored."}}}});
}

void DetectMisaligned(const Subject& subject, Findings& findings) {
  for (const v1::Device* partition : subject.target.partitions)
    CheckPartition(subject, *partition, findings);
  CheckNesting(subject, findings);
}

}  // namespace

extern const Rule kMisaligned = {.name = "misaligned",
                                 .kind = v1::Finding::KIND_CONFIGURATION,
                                 .verdict = "misaligned",
                                 .detect = DetectMisaligned};

}  // namespace stripewise::advice
