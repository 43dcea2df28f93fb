#include "advisor/simulation/drive_simulator.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <utility>

#include "advisor/array/drive.h"
#include "advisor/array/drives/shingles.h"

namespace stripewise::simulation {
namespace {

constexpr double kMostChannels = 4096;
constexpr double kMostReadAhead = 1e15;
constexpr int kMostPassesForEachChoice = 2;
// A stream's segment of the disk's buffer also keeps what was just read, up to this size in all.
constexpr int kReadAheadsBuffered = 4;

// A stream of writes may also read, and those reads merge only with each other.
int SequenceOf(const Io& io) { return 2 * io.stream + (io.writes ? 1 : 0); }

}  // namespace

SimulatedDrive::SimulatedDrive(const array::Drive& drive, DriveContext& context)
    : drive_(drive),
      mechanics_(drive.mechanics.value_or(array::Mechanics{})),
      context_(&context),
      access_{TimeSampler(drive.access.read, drive.cv), TimeSampler(drive.access.write, drive.cv)},
      seed_(context.random()),
      channels_(drive.mechanics ? 1 : WholeCount(drive.channels, kMostChannels)) {
  if (drive.mechanics) head_.emplace(drive, mechanics_, seed_);
}

void SimulatedDrive::Submit(int id) {
  ++queued_;
  ArrayEvents& events = context_->events;
  Io& io = context_->ios[id];
  if (!head_) {
    io.service = access_[io.writes](context_->random) +
                 static_cast<double>(io.place.bytes) * drive_.time_per_byte[io.writes] +
                 (io.flushes ? drive_.flush : 0);
    const int channel = Random(seed_ ^ io.place.offset).Below(static_cast<int>(channels_.size()));
    events.Schedule(channels_[channel].Take(events.now(), io.service), ArrayEvent::kChannelEnd, id);
  } else if (IsReadAhead(io)) {
    events.Schedule(events.now(), ArrayEvent::kIoEnd, id);
  } else {
    if (io.writes && !io.flushes && mechanics_.write_cache) {
      waiting_for_cache_.push_back(id);
      FillCache(*head_);
    } else {
      Enqueue(id, *head_);
    }
    if (!busy_) StartNext(*head_);
  }
}

void SimulatedDrive::FillCache(const Head& head) {
  for (; !waiting_for_cache_.empty() && cached_ < mechanics_.queue_depth; ++cached_) {
    const int id = waiting_for_cache_.Take();
    Io copy = context_->ios[id];
    copy.cached = true;
    Enqueue(context_->ios.Add(copy), head);
    context_->events.Schedule(context_->events.now(), ArrayEvent::kIoEnd, id);
  }
}

void SimulatedDrive::EndChannel(int id) {
  ArrayEvents& events = context_->events;
  Io& io = context_->ios[id];
  const double work = array::CeilingTime(drive_, io.writes, static_cast<double>(io.place.bytes));
  io.service += work;
  if (!io.cached) events.Schedule(ceiling_.Take(events.now(), work), ArrayEvent::kIoEnd, id);
  if (!head_) return;
  busy_ = false;
  if (reading_ahead_) {
    read_ahead_[io.stream] = *reading_ahead_;
    reading_ahead_.reset();
    context_->choices += std::ssize(waiting_.items());
    rest_of_run_ = EndReadAheadHits(rest_of_run_);
    for (Waiting& run : waiting_.items()) {
      const int first = run.id;
      run.id = EndReadAheadHits(first);
      if (run.id != first && run.id != kNoIo) run = WaitingOf(run.id, *head_);
    }
    waiting_.EraseIf([](const Waiting& run) { return run.id == kNoIo; });
  }
  if (io.cached) {
    context_->ios.Remove(id);
    --cached_;
    FillCache(*head_);
  }
  if (rest_of_run_ != kNoIo || !waiting_.empty()) StartNext(*head_);
}

bool SimulatedDrive::Continues(const array::DriveIo& place, int stream) const {
  return head_ && (head_->Continues(place.offset) || BytesReadAhead(place, stream) > 0);
}

double SimulatedDrive::ChannelTime() const {
  double time = 0;
  for (const Server& channel : channels_) time += channel.BusyTime(context_->events.now());
  return time / static_cast<double>(channels_.size());
}

std::int64_t SimulatedDrive::BytesReadAhead(const array::DriveIo& place, int stream) const {
  if (stream == kNoStream) return 0;
  const auto found = read_ahead_.find(stream);
  if (found == read_ahead_.end() || place.offset < found->second.from) return 0;
  return std::clamp<std::int64_t>(found->second.to - place.offset, 0, place.bytes);
}

bool SimulatedDrive::IsReadAhead(const Io& io) const {
  return io.reads_ahead && BytesReadAhead(io.place, io.stream) == io.place.bytes;
}

std::int64_t SimulatedDrive::FirstByteNeeded(const Io& io) const {
  return io.place.offset + BytesReadAhead(io.place, io.stream);
}

void SimulatedDrive::Enqueue(int id, const Head& head) {
  const Io& io = context_->ios[id];
  if (io.stream != kNoStream) {
    const auto [open, is_first] = open_runs_.try_emplace(SequenceOf(io), id);
    Io& last = context_->ios[std::exchange(open->second, id)];
    if (!is_first && head.Continues(last.place.offset + last.place.bytes, io.place.offset)) {
      last.next = id;
      return;
    }
  }
  waiting_.push_back(WaitingOf(id, head));
}

SimulatedDrive::Waiting SimulatedDrive::WaitingOf(int id, const Head& head) const {
  const Io& io = context_->ios[id];
  return {head.PlaceOf(io.place.offset), id, io.writes, io.stream != kNoStream};
}

// The disk cannot know how long an access will take, so it allows for the mean.
double SimulatedDrive::TimeToReach(const Waiting& waiting, const Head& head) const {
  const std::int64_t from =
      waiting.in_stream ? FirstByteNeeded(context_->ios[waiting.id]) : waiting.place.offset;
  return head.TimeToReach(context_->events.now() + drive_.access[waiting.writes],
                          from == waiting.place.offset ? waiting.place : head.PlaceOf(from),
                          waiting.writes);
}

void SimulatedDrive::CloseRun(int id) {
  const auto open = open_runs_.find(SequenceOf(context_->ios[id]));
  if (open != open_runs_.end() && open->second == id) open_runs_.erase(open);
}

int SimulatedDrive::EndReadAheadHits(int id) {
  for (; id != kNoIo && IsReadAhead(context_->ios[id]); id = context_->ios[id].next) {
    CloseRun(id);
    context_->events.Schedule(context_->events.now(), ArrayEvent::kIoEnd, id);
  }
  return id;
}

// Always taking the nearest would starve the rest, so the oldest is passed over only so often.
SimulatedDrive::Choice SimulatedDrive::TakeNearest(const Head& head) {
  const std::span<const Waiting> runs = waiting_.items();
  auto window = std::min<std::int64_t>(std::ssize(runs), mechanics_.queue_depth);
  if (oldest_passed_over_ >= kMostPassesForEachChoice * window) window = 1;
  context_->choices += window;
  std::int64_t nearest = 0;
  double soonest = TimeToReach(runs[0], head);
  for (std::int64_t i = 1; i < window && soonest > 0; ++i) {
    // Timing a run that is not considered is quicker than a branch that cannot be predicted.
    constexpr std::array kUnlessConsidered{HUGE_VAL, 0.0};
    const bool considered = context_->random.Chance(mechanics_.reordering[runs[i].writes]);
    const double time = TimeToReach(runs[i], head) + kUnlessConsidered[considered ? 1 : 0];
    nearest += (time < soonest ? 1 : 0) * (i - nearest);
    soonest = std::min(soonest, time);
  }
  oldest_passed_over_ = nearest == 0 ? 0 : oldest_passed_over_ + 1;
  const Waiting run = waiting_.Take(nearest);
  for (int each = run.id; run.in_stream && each != kNoIo; each = context_->ios[each].next)
    CloseRun(each);
  return {run.id, soonest};
}

void SimulatedDrive::StartNext(Head& head) {
  const double now = context_->events.now();
  const auto [id, time_to_reach] =
      rest_of_run_ == kNoIo
          ? TakeNearest(head)
          : Choice{rest_of_run_, TimeToReach(WaitingOf(rest_of_run_, head), head)};
  rest_of_run_ = context_->ios[id].next;
  Io& io = context_->ios[id];
  const std::int64_t from = FirstByteNeeded(io);
  std::int64_t to = io.place.offset + io.place.bytes;
  const auto read_ahead =
      static_cast<std::int64_t>(std::min(mechanics_.read_ahead, kMostReadAhead));
  if (io.reads_ahead && read_ahead > 0) {
    if (!head.Continues(from)) to = std::max(to, from + read_ahead);
    const Extent& held = read_ahead_[io.stream];
    const std::int64_t oldest = head.Continues(held.to, from) ? held.from : from;
    reading_ahead_ = Extent{std::max(oldest, to - kReadAheadsBuffered * read_ahead), to};
  }
  io.service = access_[io.writes](context_->random) + time_to_reach +
               static_cast<double>(to - from) * drive_.time_per_byte[io.writes];
  if (io.flushes) io.service += drive_.flush;
  if (mechanics_.shingled && io.writes && io.stream == kNoStream) {
    const auto [chance, time] =
        array::BandCleaningOf(drive_, static_cast<double>(io.place.bytes), context_->span);
    if (context_->random.Chance(chance)) io.service += time;
  }
  head.MoveTo(to);
  busy_ = true;
  context_->events.Schedule(channels_[0].Take(now, io.service), ArrayEvent::kChannelEnd, id);
}

}  // namespace stripewise::simulation
