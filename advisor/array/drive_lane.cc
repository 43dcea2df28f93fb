#include "advisor/array/drive_lane.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "advisor/numeric/root.h"

namespace stripewise::array {
namespace {

// The queue that a disk chooses from varies about its mean, and a short one loses more than a long
// one gains. Two lengths stand for them all, this share of the mean to either side.
constexpr double kQueueSpread = 0.5;

// The secant method, from `root`. Returns false if that does not settle quickly between zero and
// `high`; otherwise the last call of `function` was at the root.
template <class Function>
bool RefineRoot(Function function, double high, double& root) {
  constexpr int kMostSteps = 8;
  if (root <= 0 || root >= high) return false;
  double value = function(root);
  double step = root * 1e-4;
  for (int i = 0; i < kMostSteps; ++i) {
    root += step;
    if (!(root > 0 && root < high)) return false;
    const double last = std::exchange(value, function(root));
    step *= value / (last - value);
    if (std::abs(step) < 1e-11 * root) return true;
  }
  return false;
}

double SquaredCv(const DriveLane::Visit& visit) {
  const double square = visit.service * visit.service;
  return square > 0 ? visit.variance / square : 0;
}

}  // namespace

DriveLane::DriveLane(const DriveMix& mix, int count, const Member& member,
                     std::span<const double> ios)
    : mix_(&mix),
      count_(count),
      member_(member),
      visits_(ios.size()),
      channel_(mix.classes, mix.working * mix.array->drive.channels),
      ceiling_(mix.classes, mix.working) {
  const Drive& drive = mix.array->drive;
  for (size_t p = 0; p < ios.size(); ++p) {
    const Phase& phase = *mix.phases[p].phase;
    has_runs_ = has_runs_ || (drive.mechanics && mix.phases[p].streams.count > 0);
    visits_[p] = {
        .even_ios = ios[p],
        .ios = ios[p],
        .ceiling = CeilingTime(drive, phase.writes, phase.bytes_per_drive) / member.speed};
    has_ceiling_ = has_ceiling_ || visits_[p].ceiling > 0;
  }
  SetServices(0, 0);
}

// Reads go to the shorter queue. The busier a mirror is, the nearer that comes to leaving its
// copies equally busy, until the slowest has only its writes.
void DriveLane::ShiftReads(std::span<const double> phase_rates, bool saturated) {
  const Drive& drive = mix_->array->drive;
  double movable = 0;
  std::array<double, 2> demand{};
  for (size_t p = 0; p < visits_.size(); ++p) {
    const Phase& phase = *mix_->phases[p].phase;
    const double rate = phase_rates[p] * visits_[p].even_ios;
    const double in_channel =
        (drive.access[phase.writes] + phase.bytes_per_drive * drive.time_per_byte[phase.writes] +
         mix_->positioning[phase.writes].Mean(HUGE_VAL)) /
        (drive.channels * member_.speed);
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
    if (mix_->phases[p].phase->copies > 1)
      visits_[p].ios = visits_[p].even_ios * std::max(1 + shift, 0.0);
  }
}

// The I/Os waiting beyond which a disk gains no more. A few streams cannot fill its queue with
// entries, however many I/Os they send.
double DriveLane::FullQueue(const Mechanics& mechanics) const {
  constexpr double kFewestEntriesPerIo = 0.2;
  if (mechanics.reordering.read + mechanics.reordering.write == 0) return 0;
  return (mechanics.queue_depth - 1) / (1 - kQueueSpread) /
         std::max(entries_per_io_, kFewestEntriesPerIo);
}

void DriveLane::SetRates(std::span<const double> phase_rates, bool saturated) {
  if (member_.lead != 0) ShiftReads(phase_rates, saturated);
  rate_ = 0;
  double choosing = 0;
  for (size_t p = 0; p < visits_.size(); ++p) {
    rate_ += visits_[p].rate = phase_rates[p] * visits_[p].ios;
    choosing += visits_[p].rate * mix_->phases[p].phase->copies;
  }
  copies_ = rate_ > 0 ? choosing / rate_ : 1;
  if (const auto& mechanics = mix_->array->drive.mechanics) {
    SetRuns();
    SetServices(FullQueue(*mechanics), 0);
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
    if (mix_->phases[p].owner != owner) continue;
    const double rate = count_ * visits_[p].rate / mix_->phases[p].phase->drives;
    presence.Add(rate * visits_[p].service, crowd.Congestion(least_demand_[0]));
    presence.Add(rate * visits_[p].ceiling, crowd.Congestion(least_demand_[1]));
  }
}

// An entry is what a disk positions for: a random I/O, or a clump or read-ahead of a stream.
void DriveLane::SetRuns() {
  if (!has_runs_) return;
  const auto entries_of = [&](size_t p) {
    const Streams& streams = mix_->phases[p].streams;
    return mix_->phases[p].before_write && streams.count > 0
               ? 0
               : visits_[p].rate / std::max(streams.clump, streams.read_ahead);
  };
  double entries = 0;
  for (size_t p = 0; p < visits_.size(); ++p) entries += entries_of(p);
  entries_per_io_ = rate_ > 0 ? entries / rate_ : 1;
  for (size_t p = 0; p < visits_.size(); ++p) {
    const DrivePhase& own = mix_->phases[p];
    if (own.streams.count == 0) continue;
    // The phases of one stream do not disturb each other.
    double own_entries = 0;
    double own_rate = 0;
    for (size_t other = 0; other < visits_.size(); ++other) {
      if (mix_->phases[other].streams.id != own.streams.id) continue;
      own_entries += entries_of(other) / own.streams.count;
      if (mix_->phases[other].before_write == own.before_write)
        own_rate += visits_[other].rate / own.streams.count;
    }
    visits_[p].runs = RunsOf(own.streams, own_rate, entries - own_entries);
  }
}

// `waiting` is the mean number of I/Os that wait, and `undisturbed` the chance that the head stays
// put between a read and its rewrite.
void DriveLane::SetServices(double waiting, double undisturbed) {
  const Drive& drive = mix_->array->drive;
  choices_ = 1 + waiting * entries_per_io_;
  const double spread = kQueueSpread * (choices_ - 1);
  for (size_t p = 0; p < visits_.size(); ++p) {
    const Phase& phase = *mix_->phases[p].phase;
    const Streams& streams = mix_->phases[p].streams;
    Visit& visit = visits_[p];
    const double access = drive.access[phase.writes];
    const double transfer = phase.bytes_per_drive * drive.time_per_byte[phase.writes];
    double mean = access + transfer;
    double variance = access * access * drive.cv * drive.cv;
    if (drive.mechanics) {
      const PositioningCurve& curve = mix_->positioning[phase.writes];
      const double scale = phase.writes ? drive.mechanics->write_positioning : 1;
      const double positioning =
          scale * (curve.Mean(choices_ + spread) + curve.Mean(choices_ - spread)) / 2;
      // A rewrite that finds the head where its read left it waits for the platter to come round.
      // A stream's rewrites go back once for each clump, and a long clump is half way round by
      // then.
      double moves = 1 - phase.rewrites * undisturbed;
      double returns = 1 - moves;
      double turn = scale * drive.mechanics->revolution;
      if (streams.count > 0) {
        moves = visit.runs.positioned;
        returns = phase.rewrites * std::max(1 / streams.clump - moves, 0.0);
        turn *= (1 + 1 / streams.clump) / 2;
      }
      const double start = positioning + (streams.read_ahead - 1) * transfer * streams.passed_over;
      const double passing = transfer * (streams.passed_over - 1) * (visit.runs.served - moves);
      const double extra = moves * start + returns * turn;
      mean = visit.runs.served * mean + passing + extra;
      variance += moves * (start * start + positioning * positioning * curve.squared_cv()) +
                  returns * turn * turn - extra * extra;
    }
    visit.service = mean / member_.speed;
    visit.variance = std::max(variance, 0.0) / (member_.speed * member_.speed);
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
    for (size_t p = 0; p < visits_.size(); ++p) {
      const DrivePhase& phase = mix_->phases[p];
      if (phase.owner != c) continue;
      const double ios = phase.frequency * visits_[p].ios;
      rate += ios;
      width += ios * phase.phase->drives * phase.phase->copies;
      queueing += ios * visits_[p].runs.waiting;
      paced = phase.paced;
      if (phase.streams.count > 0)
        in_step += ios * phase.streams.order * phase.streams.share / channels;
    }
    stage[c] = {.population = crowds[c].population, .unseen = crowds[c].Unseen(utilization)};
    if (rate == 0) continue;
    stage[c].width = width / rate;
    // A disk's requests come back at steadier intervals, so fewer come back early.
    stage[c].queueing = queueing / rate * (mix_->array->drive.mechanics ? 0.5 : 1);
    // A stream meets its own I/Os in its bursts and laps, not at random.
    stage[c].unseen += (1 - stage[c].unseen) * in_step / rate;
    stage[c].regularity = paced ? 1 : 0;
  }
}

// A stream's rate at this drive, and its mean time in one stage, over all the phases that it has to
// get through.
DriveLane::StreamLoad DriveLane::LoadOf(const Streams& streams, double Visit::* time) const {
  double work = 0;
  double rate = 0;
  for (size_t p = 0; p < visits_.size(); ++p) {
    if (mix_->phases[p].streams.id != streams.id) continue;
    work += visits_[p].rate * visits_[p].*time;
    rate += visits_[p].rate;
  }
  return {rate / streams.count, rate > 0 ? work / rate : 0};
}

// Returns the stage's idle share.
double DriveLane::LoadChannel() {
  const Drive& drive = mix_->array->drive;
  for (size_t c = 0; c < mix_->classes; ++c) {
    channel_[c].load = {};
    channel_[c].burst_backlog = 0;
  }
  for (size_t p = 0; p < visits_.size(); ++p) {
    const DrivePhase& phase = mix_->phases[p];
    Visit& visit = visits_[p];
    Visitors& visitors = channel_[phase.owner];
    const double squared_cv = SquaredCv(visit);
    const double channel_rate = visit.rate / drive.channels;
    visitors.load.Add(channel_rate, visit.service, std::sqrt(squared_cv));
    if (phase.streams.count == 0 || phase.paced) continue;
    const auto [rate, service] = LoadOf(phase.streams, &Visit::service);
    const double servers = drive.channels * phase.phase->copies;
    // A disk positions before a burst, not at random within it.
    visit.channel_burst = BurstWait(phase.streams, rate / drive.channels, service,
                                    drive.mechanics ? 0 : squared_cv, servers);
    visit.lap =
        LapWait(phase.streams, rate / drive.channels, service, std::min(squared_cv, 1.0)) / servers;
    visitors.burst_backlog += channel_rate * visit.service * (visit.channel_burst + visit.lap);
  }
  // Choosing the shortest of several queues is nearly as good as sharing one.
  return channel_.FindWaits(1 + (copies_ - 1) / drive.channels);
}

double DriveLane::WaitingInChannel() const {
  double waiting = 0;
  for (size_t p = 0; p < visits_.size(); ++p)
    waiting += visits_[p].rate * (channel_[mix_->phases[p].owner].wait + visits_[p].channel_burst);
  return waiting;
}

// The head stays put if the disk is otherwise idle before the read, during it, and after it.
double DriveLane::Undisturbed() {
  const auto rewrites = [](const DrivePhase& phase) { return phase.phase->rewrites > 0; };
  if (std::ranges::none_of(mix_->phases, rewrites)) return 0;
  SetServices(0, 0);
  double busy = 0;
  double unseen = 0;
  for (size_t p = 0; p < visits_.size(); ++p) {
    busy += visits_[p].rate * visits_[p].service;
    if (!mix_->phases[p].paced)
      unseen += visits_[p].rate * visits_[p].service * channel_[mix_->phases[p].owner].unseen;
  }
  return std::pow(std::clamp(1 - busy + unseen, 0.0, 1.0), 3);
}

// A longer queue makes a disk faster, which makes the queue shorter. One length is consistent, and
// it is at least the length at which the disk keeps up.
void DriveLane::FindDiskWaits(const Mechanics& mechanics) {
  const double undisturbed = Undisturbed();
  const auto shortfall = [&](double waiting) {
    SetServices(waiting, undisturbed);
    const double idle = LoadChannel();
    return std::max((WaitingInChannel() - waiting) * idle, channel_.work() - 1);
  };
  const double longest = FullQueue(mechanics);
  // The search for the array's rate closes in, so the last length found is usually nearly right.
  if (!RefineRoot(shortfall, longest, waiting_)) {
    waiting_ = numeric::FallingRoot(shortfall, 0, longest);
    shortfall(waiting_);
  }
  const double missing = waiting_ - WaitingInChannel();
  for (size_t c = 0; missing > 0 && c < mix_->classes; ++c) channel_[c].wait += missing / rate_;
}

void DriveLane::LoadCeiling() {
  for (size_t p = 0; p < visits_.size(); ++p) {
    const DrivePhase& phase = mix_->phases[p];
    Visit& visit = visits_[p];
    Visitors& visitors = ceiling_[phase.owner];
    visitors.load.Add(visit.rate, visit.ceiling, 0);
    if (phase.streams.count == 0 || phase.paced) continue;
    const auto [rate, service] = LoadOf(phase.streams, &Visit::ceiling);
    visit.ceiling_burst = BurstWait(phase.streams, rate, service, 0, phase.phase->copies);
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
    FindDiskWaits(*drive.mechanics);
  } else {
    LoadChannel();
  }
  if (!has_ceiling_) return;
  Describe(ceiling_, crowds, least_demand_[1], 1);
  LoadCeiling();
}

}  // namespace stripewise::array
