#include "advisor/system/work.h"

#include <algorithm>

#include "advisor/array/layout.h"
#include "advisor/evidence/activity.h"
#include "advisor/evidence/alignment.h"
#include "advisor/messages/layout_messages.h"

namespace stripewise::system {
namespace {

// The devices whose requests make up the array's, and whether they are its drives.
std::pair<std::vector<const v1::Device*>, bool> Witnesses(const topology::Target& target) {
  if (target.device != nullptr && !target.device->samples().empty())
    return {{target.device}, false};
  std::vector<const v1::Device*> drives = target.drives;
  std::erase_if(drives, [](const v1::Device* drive) { return drive->samples().empty(); });
  return {drives, true};
}

}  // namespace

Work& Work::operator+=(const Work& more) {
  reads += more.reads;
  writes += more.writes;
  read_bytes += more.read_bytes;
  write_bytes += more.write_bytes;
  parity_bytes += more.parity_bytes;
  drive_ios += more.drive_ios;
  return *this;
}

Work Work::operator*(double factor) const {
  return {factor * reads,       factor * writes,       factor * read_bytes,
          factor * write_bytes, factor * parity_bytes, factor * drive_ios};
}

WorkMeter::WorkMeter(const v1::Array& array) {
  const absl::StatusOr<array::Layout> layout = messages::ToLayout(array, "array");
  if (!layout.ok()) return;
  data_units_ = array::DataUnits(*layout);
  parity_units_ = array::ParityUnits(*layout);
  mirror_ = array::IsMirror(layout->level);
  if (array::IsStriped(layout->level))
    stripe_bytes_ = static_cast<double>(layout->stripe_unit) * data_units_;
}

// A write within one unit reads and writes that unit and its parity. The more units it spans, the
// more of them share that parity, and a whole stripe reads nothing.
Work WorkMeter::Of(const v1::Sample& requests) const {
  Work work{requests.reads_per_second(), requests.writes_per_second(),
            requests.read_bytes_per_second(), requests.write_bytes_per_second()};
  const auto units = [&](double count, double bytes) {
    return stripe_bytes_ > 0 ? std::max(count, bytes * data_units_ / stripe_bytes_) : count;
  };
  const double written = units(work.writes, work.write_bytes);
  work.drive_ios = units(work.reads, work.read_bytes) + written;
  if (work.writes == 0 || parity_units_ == 0) return work;
  const double sharing = mirror_ ? 1 : std::min(written / work.writes, data_units_);
  const double redundant = parity_units_ * written / sharing;
  work.drive_ios += redundant;
  if (mirror_) return work;
  work.parity_bytes = parity_units_ * work.write_bytes / sharing;
  if (sharing < data_units_ && stripe_bytes_ > 0) work.drive_ios += written + redundant;
  return work;
}

Work MeanWork(const topology::Target& target) {
  const auto [devices, are_drives] = Witnesses(target);
  const WorkMeter meter(are_drives ? v1::Array() : target.array);
  Work work;
  for (const v1::Device* device : devices) work += meter.Of(evidence::MeanSample(*device));
  return work;
}

std::vector<std::optional<Work>> WorkByInterval(const snapshot::Samples& clock,
                                                std::span<const topology::Target* const> targets) {
  std::vector<std::optional<Work>> sums(clock.size(), Work());
  for (const topology::Target* target : targets) {
    const auto [devices, are_drives] = Witnesses(*target);
    const WorkMeter meter(are_drives ? v1::Array() : target->array);
    for (const v1::Device* device : devices) {
      // A log may leave out an idle device's intervals, and they cost nothing.
      const bool matters = evidence::WasLoaded(device);
      const std::vector<std::optional<v1::Sample>> aligned =
          evidence::AlignedWith(clock, device->samples());
      for (size_t i = 0; i < sums.size(); ++i) {
        std::optional<Work>& sum = sums[i];
        const std::optional<v1::Sample>& sample = aligned[i];
        if (sum && sample) *sum += meter.Of(*sample);
        if (!sample && matters) sum.reset();
      }
    }
  }
  return sums;
}

}  // namespace stripewise::system
