#include "advisor/simulation/array_drives.h"

#include <algorithm>
#include <utility>

#include "advisor/array/drive.h"

namespace stripewise::simulation {
namespace {

constexpr int kMaintenanceOwner = -1;
constexpr int kMaintenanceStream = -2;
// A run is far shorter than a rebuild, so it samples the span in stretches of this many steps.
constexpr std::int64_t kStepsInStretch = 256;
constexpr auto kStepBytes = static_cast<double>(array::kMaintenanceIoBytes);

}  // namespace

ArrayDrives::ArrayDrives(const array::ArrayModel& array, const array::StripeMap& map,
                         double drive_span, ArrayEvents& events, Random& random)
    : state_(array.state),
      map_(map),
      context_{events, random, std::min(drive_span / array.drive.capacity, 1.0)},
      counters_(array.layout.drives),
      steps_in_span_(drive_span / kStepBytes) {
  if (array.md() != nullptr && array.drive.channels == 1) last_places_.resize(array.layout.drives);
  drives_.reserve(array.layout.drives);
  for (int i = 0; i < array.layout.drives; ++i) {
    drives_.emplace_back(array::Faster(array.drive, array.speeds.empty() ? 1 : array.speeds[i]),
                         context_);
  }
  const bool has_work =
      state_.maintenance == array::Maintenance::kScrub ||
      (state_.maintenance == array::Maintenance::kRebuild && !state_.failed.empty());
  if (has_work && state_.maintenance_rate > 0) Maintain();
}

void ArrayDrives::Start(array::IoPlan plan, int owner, int stream, bool flushes) {
  const int task = tasks_.Add({.finished = {owner},
                               .writes = std::move(plan.writes),
                               .stream = stream,
                               .flushes = flushes});
  if (plan.reads.empty()) return SendWrites(task);
  const bool reads_ahead = stream >= 0 && tasks_[task].writes.empty();
  for (const array::DriveRead& read : plan.reads) {
    Submit({.place = ChooseCopy(read, stream),
            .stream = stream,
            .reads_ahead = reads_ahead,
            .owner = task});
  }
}

// Among equal queues, a disk that is already there wins; otherwise chance decides. On disks, md
// takes an idle copy, or else the nearest.
const array::DriveIo& ArrayDrives::ChooseCopy(const array::DriveRead& read, int stream) {
  if (read.copies.empty()) return read.io;
  const auto rank = [&](const array::DriveIo& copy) {
    const SimulatedDrive& drive = drives_[copy.drive];
    if (last_places_.empty())
      return std::pair<int, std::int64_t>(drive.queued(), drive.Continues(copy, stream) ? 0 : 1);
    return std::pair(std::min(drive.queued(), 1), std::abs(copy.offset - last_places_[copy.drive]));
  };
  context_.choices += std::ssize(read.copies);
  const array::DriveIo* best = &read.io;
  int ties = 1;
  for (const array::DriveIo& copy : read.copies) {
    const auto order = rank(copy) <=> rank(*best);
    if (order < 0) ties = 0;
    if (order <= 0 && context_.random.Below(++ties) == 0) best = &copy;
  }
  return *best;
}

void ArrayDrives::Submit(Io io) {
  io.submitted = context_.events.now();
  counters_[io.place.drive].Start(io.submitted);
  ++tasks_[io.owner].ios_left;
  if (!last_places_.empty()) last_places_[io.place.drive] = io.place.offset + io.place.bytes;
  drives_[io.place.drive].Submit(context_.ios.Add(io));
}

void ArrayDrives::SendWrites(int task) {
  for (const array::DriveIo& write : tasks_[task].writes)
    Submit({.place = write,
            .writes = true,
            .stream = tasks_[task].stream,
            .owner = task,
            .flushes = tasks_[task].flushes});
  tasks_[task].writes.clear();
}

std::optional<ArrayDrives::Finished> ArrayDrives::EndIo(int io) {
  const Io ended = context_.ios[io];
  context_.ios.Remove(io);
  drives_[ended.place.drive].EndIo();
  counters_[ended.place.drive].End(context_.events.now(), ended.submitted, ended.writes,
                                   static_cast<double>(ended.place.bytes));
  Task& task = tasks_[ended.owner];
  task.longest = std::max(task.longest, ended.service);
  if (--task.ios_left > 0) return std::nullopt;
  task.finished.service += std::exchange(task.longest, 0);
  if (!task.writes.empty()) {
    SendWrites(ended.owner);
    return std::nullopt;
  }
  tasks_.Remove(ended.owner);
  if (task.finished.owner != kMaintenanceOwner) return task.finished;
  ++steps_done_;
  Maintain();
  return std::nullopt;
}

void ArrayDrives::MaintenanceDue() {
  step_scheduled_ = false;
  last_step_started_ = context_.events.now();
  if (steps_started_++ % kStepsInStretch == 0) {
    step_index_ = static_cast<std::int64_t>(context_.random.Uniform() *
                                            std::max(steps_in_span_ - kStepsInStretch, 0.0));
  }
  Start(map_.Maintain(state_.maintenance, step_index_++), kMaintenanceOwner, kMaintenanceStream);
  Maintain();
}

// Steps that fall behind their pace are made up as soon as there is room for them.
void ArrayDrives::Maintain() {
  const bool yields = maintained_bytes() > state_.yields_above * context_.events.now();
  if (step_scheduled_ || steps_started_ - steps_done_ >= (yields ? 1 : state_.maintenance_steps))
    return;
  step_scheduled_ = true;
  const double due = static_cast<double>(steps_started_) * kStepBytes / state_.maintenance_rate;
  const double now = context_.events.now();
  const double rested =
      yields ? last_step_started_ + (now - last_step_started_) / array::kYieldingSteps : now;
  context_.events.Schedule(std::max(due, rested), ArrayEvent::kMaintenanceDue, 0);
}

std::vector<double> ArrayDrives::BusyTimes() const {
  std::vector<double> times;
  for (const SimulatedDrive& drive : drives_) {
    times.push_back(drive.ChannelTime());
    times.push_back(drive.CeilingTime());
  }
  return times;
}

std::vector<DeviceTotals> ArrayDrives::Totals() const {
  std::vector<DeviceTotals> totals;
  totals.reserve(counters_.size());
  for (const DeviceCounters& counters : counters_)
    totals.push_back(counters.At(context_.events.now()));
  return totals;
}

double ArrayDrives::maintained_bytes() const {
  return static_cast<double>(steps_done_) * kStepBytes;
}

}  // namespace stripewise::simulation
