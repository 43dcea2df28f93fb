#include "advisor/evidence/trace.h"

#include <algorithm>
#include <cmath>

#include "advisor/evidence/readings.h"

namespace stripewise::evidence {
namespace {

// Undated samples line up from the newest back.
void LineUp(const v1::Device& drive, size_t place, std::vector<Moment>& moments) {
  const auto& samples = drive.samples();
  int at = samples.size() - 1;
  for (size_t left = moments.size(); left > 0 && at >= 0; --left) {
    Moment& moment = moments[left - 1];
    if (moment.end_unix_seconds && samples[at].has_end_unix_seconds()) {
      const double slack = moment.duration / 2;
      while (at > 0 && samples[at].end_unix_seconds() > *moment.end_unix_seconds + slack) --at;
      if (std::abs(samples[at].end_unix_seconds() - *moment.end_unix_seconds) > slack) continue;
    }
    moment.drives[place] = &samples[at--];
  }
}

void AddDriveTotals(bool of_drives, bool borrow_times, Moment& moment) {
  double ios = 0;
  double present = 0;
  double stuck = 0;
  bool loaded = false;
  for (const v1::Sample* sample : moment.drives) {
    if (sample == nullptr) continue;
    moment.drive_bytes_per_second += BytesPerSecond(*sample);
    ios += Iops(*sample);
    present += Iops(*sample) * MeanLatency(*sample).value_or(0);
    if (snapshot::IsStuck(*sample)) stuck = snapshot::Wait(*sample);
    loaded = loaded || stuck > 0 || IsLoaded(*sample);
  }
  if (of_drives) {
    moment.iops = ios;
    moment.bytes_per_second = moment.drive_bytes_per_second;
  }
  if (!borrow_times) return;
  moment.wait = std::max(stuck, ios > 0 ? present / ios : 0);
  moment.loaded = loaded;
}

}  // namespace

Trace TraceOf(const topology::Target& target) {
  Trace trace{.of_drives = target.device == nullptr || target.device->samples().empty()};
  for (const v1::Device* drive : target.drives) {
    if (drive != target.device && !drive->samples().empty()) trace.drives.push_back(drive);
  }
  if (trace.of_drives && trace.drives.empty()) return trace;
  const v1::Device& clock = trace.of_drives
                                ? *std::ranges::max(trace.drives, {}, &v1::Device::samples_size)
                                : *target.device;
  bool timed = false;
  double offset = 0;
  for (const v1::Sample& sample : clock.samples()) {
    Moment moment{
        .offset = offset,
        .duration = Duration(sample),
        .intervals = static_cast<int>(std::clamp(sample.merged_intervals(), 1U, 1U << 16)),
        .iops = Iops(sample),
        .bytes_per_second = BytesPerSecond(sample),
        .wait = snapshot::Wait(sample),
        .loaded = IsLoaded(sample) || snapshot::IsStuck(sample),
        .drives = std::vector<const v1::Sample*>(trace.drives.size())};
    if (sample.has_end_unix_seconds()) moment.end_unix_seconds = sample.end_unix_seconds();
    // A gap in a dated log is time too.
    if (moment.end_unix_seconds && !trace.moments.empty() && trace.moments[0].end_unix_seconds)
      moment.offset =
          std::max(offset, *moment.end_unix_seconds - moment.duration -
                               *trace.moments[0].end_unix_seconds + trace.moments[0].duration);
    offset = moment.offset + moment.duration;
    timed = timed || moment.wait > 0;
    trace.moments.push_back(std::move(moment));
  }
  for (size_t place = 0; place < trace.drives.size(); ++place)
    LineUp(*trace.drives[place], place, trace.moments);
  for (Moment& moment : trace.moments)
    AddDriveTotals(trace.of_drives, trace.of_drives || !timed, moment);
  return trace;
}

std::optional<v1::Timeline> TimelineOf(const Trace& trace) {
  constexpr double kMostPoints = 100;
  const std::vector<Moment>& moments = trace.moments;
  if (moments.size() < 3) return std::nullopt;
  v1::Timeline timeline;
  timeline.set_of_drives(trace.of_drives);
  if (const std::optional<double> end = moments[0].end_unix_seconds)
    timeline.set_start_unix_seconds(*end - moments[0].duration);
  for (const v1::Device* drive : trace.drives) timeline.add_members(drive->name());

  const double step = (moments.back().offset + moments.back().duration) / kMostPoints;
  double last_place = -1;
  double counted = 0;
  v1::TimelinePoint* point = nullptr;
  for (const Moment& moment : moments) {
    const double place =
        std::min(std::floor((moment.offset + moment.duration / 2) / step), kMostPoints - 1);
    if (point == nullptr || place > last_place) {
      point = timeline.add_points();
      point->set_offset_seconds(moment.offset);
      for (int i = 0; i < timeline.members_size(); ++i) point->add_member_latency_seconds(0);
      last_place = place;
      counted = 0;
    }
    counted += moment.duration;
    point->set_duration_seconds(moment.offset + moment.duration - point->offset_seconds());
    point->set_iops(std::lerp(point->iops(), moment.iops, moment.duration / counted));
    point->set_latency_seconds(std::max(point->latency_seconds(), moment.wait));
    for (int i = 0; i < timeline.members_size(); ++i) {
      if (moment.drives[i] == nullptr) continue;
      point->set_member_latency_seconds(
          i, std::max(point->member_latency_seconds(i),
                      static_cast<float>(snapshot::Wait(*moment.drives[i]))));
    }
  }
  return timeline;
}

}  // namespace stripewise::evidence
