#include "advisor/array/drive_lane.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "advisor/array/drives/shingles.h"
#include "advisor/array/layout.h"
#include "base/interruption.h"

namespace stripewise::array {
namespace {

// A random I/O's time in a channel, among `queued`, over the drive's channels.
double ChannelShare(const DriveMix& mix, const Phase& phase, double queued) {
  const Drive& drive = mix.array->drive;
  return (drive.access[phase.writes] + phase.bytes_per_drive * drive.time_per_byte[phase.writes] +
          mix.positioning[phase.writes].Mean(queued)) /
         drive.channels;
}

double SquaredCv(const DriveLane::Visit& visit) {
  const double square = visit.service * visit.service;
  return square > 0 ? visit.variance / square : 0;
}

}  // namespace

// The phases of one stream are neighbours in the mix.
template <class Term>
double DriveLane::SumOverStream(size_t phase, const Term& term) const {
  const int id = phases_[phase].streams.id;
  double sum = 0;
  for (size_t p = id; p < visits_.size() && phases_[p].streams.id <= id; ++p)
    sum += phases_[p].streams.id == id ? term(visits_[p]) : 0;
  return sum;
}

DriveLane::DriveLane(const DriveMix& mix, int count, const Member& member,
                     std::span<const double> ios)
    : mix_(&mix),
      count_(count),
      member_(member),
      phases_(mix.phases),
      visits_(ios.size()),
      channel_(mix.classes, mix.working * mix.array->drive.channels),
      ceiling_(mix.classes, mix.working) {
  const Drive& drive = mix.array->drive;
  for (size_t p = 0; p < ios.size(); ++p) {
    const Phase& phase = *mix.phases[p].phase;
    has_runs_ = has_runs_ || (drive.mechanics && mix.phases[p].streams.count > 0);
    const double per_byte =
        drive.time_per_byte[phase.writes] + drive.ceiling_per_byte[phase.writes];
    visits_[p] = {.even_ios = ios[p],
                  .ios = ios[p],
                  .ceiling = CeilingTime(drive, phase.writes, phase.bytes_per_drive) / member.speed,
                  .excess = (phase.largest - 1) * phase.bytes_per_drive * per_byte / member.speed};
    has_ceiling_ = has_ceiling_ || visits_[p].ceiling > 0;
  }
  if (has_runs_ && !IsMirror(mix.array->layout.level)) SpaceReads();
  SetServices(0, 0);
}

// Reads go to the shorter queue. The busier a mirror is, the nearer that comes to leaving its
// copies equally busy, until the slowest has only its writes.
void DriveLane::ShiftReads(std::span<const double> phase_rates, bool saturated) {
  double movable = 0;
  std::array<double, 2> demand{};
  for (size_t p = 0; p < visits_.size(); ++p) {
    const Phase& phase = *phases_[p].phase;
    const double rate = phase_rates[p] * visits_[p].even_ios;
    const double in_channel = ChannelShare(*mix_, phase, HUGE_VAL) / member_.speed;
    demand[0] += rate * in_channel;
    demand[1] += rate * visits_[p].ceiling;
    if (phase.copies > 1) movable += rate * (in_channel + visits_[p].ceiling);
  }
  if (movable <= 0) return;
  const double on_slowest = std::ranges::max(demand) * (1 + member_.lead) / (1 - member_.worst_lag);
  const double busy = saturated ? 1 : std::min(on_slowest, 1.0);
  const double shift =
      busy * member_.lead * std::min((demand[0] + demand[1]) / movable, 1 / member_.worst_lag);
  for (size_t p = 0; p < visits_.size(); ++p) {
    if (phases_[p].phase->copies > 1)
      visits_[p].ios = visits_[p].even_ios * std::max(1 + shift, 0.0);
  }
}

// The I/Os waiting beyond which a disk gains no more. A few streams cannot fill its queue with
// entries, however many I/Os they send.
double DriveLane::FullQueue(const Mechanics& mechanics) const {
  constexpr double kFewestEntriesPerIo = 0.2;  // Only bounds the search for the queue's length.
  if (mechanics.reordering.read + mechanics.reordering.write == 0) return 0;
  return (mechanics.queue_depth - 1) / (1 - mechanics.weights.queue_spread) /
         std::max(entries_per_io_, kFewestEntriesPerIo);
}

void DriveLane::SetRates(std::span<const double> phase_rates, bool saturated) {
  Checkpoint();
  if (member_.lead != 0) ShiftReads(phase_rates, saturated);
  rate_ = 0;
  // A choice of copies saves waiting only for the work that has that choice too.
  const Drive& drive = mix_->array->drive;
  double choosing = 0;
  double all = 0;
  for (size_t p = 0; p < visits_.size(); ++p) {
    rate_ += visits_[p].rate = phase_rates[p] * visits_[p].ios;
    const Phase& phase = *phases_[p].phase;
    const double work =
        visits_[p].rate * (visits_[p].ceiling + ChannelShare(*mix_, phase, 1) / member_.speed);
    choosing += work * phase.copies;
    all += work;
  }
  copies_ = all > 0 ? choosing / all : 1;
  for (size_t p = 0; p < visits_.size(); ++p) {
    if (const double streams = phases_[p].streams.count; streams > 0)
      visits_[p].stream_rate = SumOverStream(p, std::mem_fn(&Visit::rate)) / streams;
  }
  if (const auto& mechanics = drive.mechanics) {
    if (has_runs_) SetClumps(HUGE_VAL);
    full_queue_ = FullQueue(*mechanics);
    SetRuns(full_queue_);
    SetServices(full_queue_, 0);
  }
  least_demand_ = Demand(phase_rates);
}

std::array<double, 2> DriveLane::Demand(std::span<const double> phase_rates) const {
  std::array<double, 2> demand{};
  for (size_t p = 0; p < visits_.size(); ++p) {
    const Visit& visit = visits_[p];
    demand[0] += phase_rates[p] * visit.ios * visit.service / mix_->array->drive.channels;
    demand[1] += phase_rates[p] * visit.ios * visit.ceiling;
  }
  return demand;
}

void DriveLane::AddPresence(size_t owner, const Crowd& crowd, Presence& presence) const {
  for (size_t p = 0; p < visits_.size(); ++p) {
    if (phases_[p].owner != owner) continue;
    const double rate = count_ * visits_[p].rate / phases_[p].phase->drives;
    presence.Add(rate * visits_[p].service, crowd.Congestion(least_demand_[0]));
    presence.Add(rate * visits_[p].ceiling, crowd.Congestion(least_demand_[1]));
  }
}

// Adds the head's moves to a service time that has none.
void DriveLane::SetDiskService(const DrivePhase& own, double undisturbed, Visit& visit) const {
  const Drive& drive = mix_->array->drive;
  const Phase& phase = *own.phase;
  const Streams& streams = own.streams;
  const PositioningCurve& curve = mix_->positioning[phase.writes];
  const double scale = (phase.writes ? drive.mechanics->write_positioning : 1) / member_.speed;
  const double spread = drive.mechanics->weights.queue_spread * (choices_ - 1);
  const double transfer = phase.bytes_per_drive * drive.time_per_byte[phase.writes] / member_.speed;
  HeadTimes& head = visit.head;
  head.positioning = scale * (curve.Mean(choices_ + spread) + curve.Mean(choices_ - spread)) / 2;
  head.start = head.positioning;
  if (streams.read_ahead > 1)
    head.start +=
        std::max(drive.mechanics->read_ahead / phase.bytes_per_drive - streams.passed_over, 0.0) *
        transfer;
  // A rewrite that finds the head where its read left it waits for the platter to come round.
  // A stream's rewrites go back once for each clump, and a long clump is half way round by then.
  double moves = 1 - phase.rewrites * undisturbed;
  head.turns = 1 - moves;
  head.turn = scale * drive.mechanics->revolution;
  if (streams.count > 0) {
    moves = visit.runs.positioned;
    head.turns = phase.rewrites * std::max(1 / visit.clump.ios - moves, 0.0);
    head.turns += (1 - moves - head.turns) * streams.rewinds;
    head.turn *= (1 + 1 / visit.clump.ios) / 2;
  }
  // Passing over a gap takes about a revolution at most, as the head can seek instead.
  const double gap = transfer * (streams.passed_over - 1);
  const double longest = drive.mechanics->revolution / member_.speed;
  // A burst that is positioned for skips the gap before it.
  const double passes =
      std::lerp(visit.runs.served - moves, std::max(visit.runs.served - moves * streams.burst, 0.0),
                streams.passed_between);
  const double passing = gap > 0 && longest > 0 ? passes * longest * std::tanh(gap / longest) : 0;
  visit.excess = (phase.largest - 1) * transfer;
  head.in_place = visit.runs.served * visit.service + passing;
  const double extra = moves * head.start + head.turns * head.turn;
  visit.service = head.in_place + extra;
  const double square =
      moves * (head.start * head.start + head.positioning * head.positioning * curve.squared_cv()) +
      head.turns * head.turn * head.turn;
  visit.variance = std::max(visit.variance + square - extra * extra, 0.0);
}

// `waiting` is the mean number of I/Os that wait, and `undisturbed` the chance that the head stays
// put between a read and its rewrite.
void DriveLane::SetServices(double waiting, double undisturbed) {
  Checkpoint();
  const Drive& drive = mix_->array->drive;
  choices_ = 1 + waiting * entries_per_io_;
  for (size_t p = 0; p < visits_.size(); ++p) {
    const Phase& phase = *phases_[p].phase;
    Visit& visit = visits_[p];
    const double access = drive.access[phase.writes] / member_.speed;
    visit.service =
        access + phase.bytes_per_drive * drive.time_per_byte[phase.writes] / member_.speed;
    visit.variance = access * access * drive.cv * drive.cv;
    if (drive.mechanics) SetDiskService(phases_[p], undisturbed, visit);
    if (phase.flushes) visit.service += drive.flush / member_.speed;
    if (!phase.writes || phases_[p].streams.count > 0 || phase.role == Role::kCommit) continue;
    const auto [chance, time] = BandCleaningOf(drive, phase.bytes_per_drive, mix_->span);
    visit.service += chance * time / member_.speed;
    visit.variance += chance * (1 - chance) * time * time / (member_.speed * member_.speed);
  }
}

// Sets what does not depend on the service times.
void DriveLane::Describe(SharedStage& stage, std::span<const Crowd> crowds, double utilization,
                         double channels) const {
  for (size_t c = 0; c < crowds.size(); ++c) {
    double rate = 0;
    double width = 0;
    double in_step = 0;
    double queueing = 0;
    bool paced = false;
    bool steady = mix_->array->drive.mechanics.has_value();
    for (size_t p = 0; p < visits_.size(); ++p) {
      const DrivePhase& phase = phases_[p];
      if (phase.owner != c) continue;
      const double ios = phase.frequency * visits_[p].ios;
      rate += ios;
      width += ios * phase.phase->drives * phase.phase->copies;
      queueing += ios * visits_[p].runs.waiting;
      paced = phase.streams.paced;
      if (phase.streams.count == 0 || paced) continue;
      steady = false;
      in_step += ios * phase.streams.order * phase.streams.share / channels;
    }
    stage[c] = {.population = crowds[c].population, .unseen = crowds[c].Unseen(utilization)};
    if (rate == 0) continue;
    stage[c].width = width / rate;
    // A disk's random requests come back at steadier intervals, so fewer come back early.
    stage[c].queueing = queueing / rate * (steady ? 0.5 : 1);
    // A stream meets its own I/Os in its bursts and laps, not at random.
    stage[c].unseen += (1 - stage[c].unseen) * in_step / rate;
    stage[c].regularity = paced ? 1 : 0;
  }
}

// A stream's mean time in one stage, over all the phases that it has to get through.
double DriveLane::StreamTime(size_t phase, double Visit::* time) const {
  const double rate = visits_[phase].stream_rate * phases_[phase].streams.count;
  return rate > 0
             ? SumOverStream(phase, [&](const Visit& visit) { return visit.rate * visit.*time; }) /
                   rate
             : 0;
}

// Returns the stage's idle share.
double DriveLane::LoadChannel() {
  const Drive& drive = mix_->array->drive;
  for (size_t c = 0; c < mix_->classes; ++c) {
    channel_[c].load = {};
    channel_[c].burst_backlog = 0;
    channel_[c].own_stream_backlog = 0;
  }
  for (size_t p = 0; p < visits_.size(); ++p) {
    const DrivePhase& phase = phases_[p];
    Visit& visit = visits_[p];
    Visitors& visitors = channel_[phase.owner];
    const double squared_cv = SquaredCv(visit);
    const double channel_rate = visit.rate / drive.channels;
    visitors.load.Add(channel_rate, visit.service, std::sqrt(squared_cv));
    if (phase.streams.count == 0) continue;
    if (drive.mechanics) {
      const double stalled = visit.rate * StalledWork(visit.runs, visit.head, visit.clump.ios);
      visitors.burst_backlog += stalled;
      visitors.own_stream_backlog +=
          (stalled + visit.rate * visit.variance / 2) / phase.streams.count;
    }
    if (phase.streams.paced) continue;
    const double rate = visit.stream_rate;
    const double service = StreamTime(p, &Visit::service);
    const double servers = drive.channels * phase.phase->copies;
    // A disk positions before a burst, not at random within it.
    visit.channel_burst = BurstWait(phase.streams, rate / drive.channels, service,
                                    drive.mechanics ? 0 : squared_cv, servers);
    // A disk's laps are among its stalls.
    if (!drive.mechanics)
      visit.lap =
          LapWait(phase.streams, rate / drive.channels, service, std::min(squared_cv, 1.0)) /
          servers;
    visitors.burst_backlog += channel_rate * visit.service * (visit.channel_burst + visit.lap);
  }
  // Choosing the shortest of several queues is nearly as good as sharing one.
  return channel_.FindWaits(1 + (copies_ - 1) / drive.channels);
}

double DriveLane::WaitingInChannel() const {
  double waiting = 0;
  for (size_t p = 0; p < visits_.size(); ++p)
    waiting += visits_[p].rate * (channel_[phases_[p].owner].wait + visits_[p].channel_burst);
  return waiting;
}

// The head stays put if the disk is otherwise idle before the read, during it, and after it.
double DriveLane::Undisturbed() {
  const auto rewrites = [](const DrivePhase& phase) { return phase.phase->rewrites > 0; };
  if (std::ranges::none_of(phases_, rewrites)) return 0;
  SetServices(0, 0);
  double busy = 0;
  double unseen = 0;
  for (size_t p = 0; p < visits_.size(); ++p) {
    busy += visits_[p].rate * visits_[p].service;
    if (!phases_[p].streams.paced)
      unseen += visits_[p].rate * visits_[p].service * channel_[phases_[p].owner].unseen;
  }
  return std::pow(std::clamp(1 - busy + unseen, 0.0, 1.0), 3);
}

// A longer queue makes a disk faster, which makes the queue shorter. One length is consistent, and
// it is at least the length at which the disk keeps up.
void DriveLane::FindDiskWaits() {
  const double undisturbed = Undisturbed();
  const auto shortfall = [&](double waiting) {
    SetRuns(waiting);
    SetServices(waiting, undisturbed);
    const double idle = LoadChannel();
    return std::max((WaitingInChannel() - waiting) * idle, channel_.work() - 1);
  };
  const double waiting = waiting_.Find(shortfall, 0, full_queue_, mix_->tolerance);
  const double missing = waiting - WaitingInChannel();
  for (size_t c = 0; missing > 0 && c < mix_->classes; ++c) {
    channel_[c].wait += missing / rate_;
    channel_[c].newcomer_wait += missing / rate_;
  }
}

void DriveLane::LoadCeiling() {
  for (size_t p = 0; p < visits_.size(); ++p) {
    const DrivePhase& phase = phases_[p];
    Visit& visit = visits_[p];
    Visitors& visitors = ceiling_[phase.owner];
    visitors.load.Add(visit.rate, visit.ceiling, 0);
    if (phase.streams.count == 0 || phase.streams.paced) continue;
    visit.ceiling_burst = BurstWait(phase.streams, visit.stream_rate,
                                    StreamTime(p, &Visit::ceiling), 0, phase.phase->copies);
    visitors.burst_backlog += visit.rate * visit.ceiling * visit.ceiling_burst;
  }
  // Requests that all return to one drive, after regular times, arrive regularly.
  for (size_t c = 0; c < mix_->classes; ++c) {
    Visitors& visitors = ceiling_[c];
    if (std::isfinite(visitors.population))
      visitors.regularity = std::max(visitors.regularity, visitors.width / mix_->working / 2);
  }
  ceiling_.FindWaits(copies_);
}

void DriveLane::FindWaits(std::span<const Crowd> crowds) {
  const Drive& drive = mix_->array->drive;
  Describe(channel_, crowds, least_demand_[0], drive.channels);
  if (drive.mechanics) {
    FindDiskWaits();
  } else {
    LoadChannel();
  }
  for (size_t p = 0; p < visits_.size(); ++p) {
    visits_[p].channel_wait = channel_[phases_[p].owner].wait * visits_[p].runs.waiting;
  }
  if (has_runs_) FindStalls();
  if (!has_ceiling_) return;
  Describe(ceiling_, crowds, least_demand_[1], 1);
  LoadCeiling();
  for (size_t p = 0; p < visits_.size(); ++p)
    visits_[p].ceiling_wait = ceiling_[phases_[p].owner].wait;
}

}  // namespace stripewise::array
