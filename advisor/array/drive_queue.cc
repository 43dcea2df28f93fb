#include "advisor/array/drive_queue.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "advisor/array/layout.h"
#include "advisor/array/profile_sampling.h"
#include "base/interruption.h"

namespace stripewise::array {
namespace {

// A ceiling's times are constant, but the channels before it shuffle its arrivals a little.
constexpr double kCeilingSquaredCv = 0.01;
double SpeedOf(const ArrayModel& array, int drive) {
  return array.speeds.empty() ? 1 : array.speeds[drive];
}

Member MemberAt(const ArrayModel& array, int drive) {
  Member member{.speed = SpeedOf(array, drive), .affected = IsAffected(array, drive)};
  if (array.speeds.empty() || !IsMirror(array.layout.level)) return member;
  double sum = 0;
  double copies = 0;
  double slowest = member.speed;
  for (int other = 0; other < array.layout.drives; ++other) {
    if (!ShareStripes(array.layout, drive, other) ||
        std::ranges::count(array.state.failed, other) > 0)
      continue;
    sum += SpeedOf(array, other);
    slowest = std::min(slowest, SpeedOf(array, other));
    ++copies;
  }
  member.lead = member.speed * copies / sum - 1;
  member.worst_lag = 1 - slowest * copies / sum;
  return member;
}

// The chance that an I/O of `other` at one of `own`'s drives has a sibling at another of them.
double Overlap(const Layout& layout, int working, const Phase& own, const Phase& other) {
  if (own.drives <= 1) return 0;
  const double group = HasGroups(layout.level) || layout.level == Level::kRaid10
                           ? DataUnits(layout) + ParityUnits(layout)
                           : working;
  const int pool = own.drives <= group && (own.writes || own.scattered || IsRaidz(layout.level))
                       ? std::min<int>(group, working)
                       : working;
  const double others = std::min<double>(other.drives, pool);
  if (own.scattered || other.scattered || pool < 2) return (others - 1) / std::max(pool - 1, 1);
  return queueing::Overlap(std::min(static_cast<int>(std::ceil(own.drives - 1e-9)), pool), others,
                           pool);
}

}  // namespace

DriveQueues::DriveQueues(DriveMix mix) : mix_(std::move(mix)), trial_rates_(size()) {
  AddLanes();
  longest_.reserve(size());
  forks_.reserve(size() * mix_.classes);
  for (const DrivePhase& phase : mix_.phases) AddForks(phase);
}

// Drives of one speed whose loads are within a few percent make one lane.
void DriveQueues::AddLanes() {
  const ArrayModel& array = *mix_.array;
  mix_.working = array.layout.drives - static_cast<int>(array.state.failed.size());
  std::vector<double> ios(size());
  const auto even = [](const DrivePhase& phase) { return phase.phase->shares.empty(); };
  if (array.speeds.empty() && array.state.failed.empty() &&
      std::ranges::all_of(mix_.phases, even)) {
    for (size_t p = 0; p < size(); ++p) ios[p] = mix_.phases[p].phase->drives / mix_.working;
    lanes_.emplace_back(mix_, mix_.working, Member{}, ios);
    return;
  }
  constexpr double kLoadStep = 0.08;
  std::map<std::pair<Member, long>, std::pair<int, std::vector<double>>> alike;
  for (int drive = 0; drive < array.layout.drives; ++drive) {
    if (std::ranges::count(array.state.failed, drive) > 0) continue;
    double load = 0;
    double even_load = 0;
    for (size_t p = 0; p < size(); ++p) {
      const Phase& phase = *mix_.phases[p].phase;
      ios[p] = phase.drives * (phase.shares.empty() ? 1.0 / mix_.working : phase.shares[drive]);
      load += mix_.phases[p].frequency * ios[p];
      even_load += mix_.phases[p].frequency * phase.drives / mix_.working;
    }
    auto& [count, sums] =
        alike[{MemberAt(array, drive), load > 0 ? std::lround(load / even_load / kLoadStep) : 0}];
    ++count;
    sums.resize(size());
    for (size_t p = 0; p < size(); ++p) sums[p] += ios[p];
  }
  for (auto& [key, lane] : alike) {
    for (double& sum : lane.second) sum /= lane.first;
    lanes_.emplace_back(mix_, lane.first, key.first, lane.second);
  }
}

void DriveQueues::AddForks(const DrivePhase& phase) {
  Checkpoint();
  const Drive& drive = mix_.array->drive;
  const double width = phase.phase->drives;
  longest_.emplace_back(width);
  for (size_t c = 0; c < mix_.classes; ++c) {
    // Each I/O moves two queues together, or apart, by the square of its time.
    std::array<double, 2> squares{};
    std::array<double, 2> shared{};
    for (size_t p = 0; width > 1 && p < size(); ++p) {
      const DrivePhase& other = mix_.phases[p];
      if (other.owner != c) continue;
      const DriveLane::Visit& visit = lanes_[0].visit(p);
      const double ios = other.frequency * other.phase->drives;
      const double overlap = Overlap(mix_.array->layout, mix_.working, *phase.phase, *other.phase);
      const double in_channel = ios * (visit.service * visit.service + visit.variance);
      const double at_ceiling = ios * visit.ceiling * visit.ceiling;
      squares = {squares[0] + in_channel, squares[1] + at_ceiling};
      shared = {shared[0] + in_channel * overlap / drive.channels,
                shared[1] + at_ceiling * overlap};
    }
    const auto fork = [&](int stage, double squared_cv) {
      const bool loaded = squares[stage] > 0;
      return queueing::ForkWait(loaded ? width : 1, loaded ? shared[stage] / squares[stage] : 0,
                                squared_cv, queueing::FittedConstants());
    };
    forks_.push_back(
        {fork(0, drive.mechanics ? mix_.positioning.read.squared_cv() : drive.cv * drive.cv),
         fork(1, kCeilingSquaredCv)});
  }
}

double DriveQueues::Capacity(std::span<const double> fixed, std::span<const double> scaled) {
  // With the service times as they are at that multiple.
  const auto capacity_at = [&](double fixed_share, double multiple) {
    for (size_t p = 0; p < size(); ++p)
      trial_rates_[p] = fixed_share * fixed[p] + multiple * scaled[p];
    double capacity = HUGE_VAL;
    for (DriveLane& lane : lanes_) {
      lane.SetRates(trial_rates_, /*saturated=*/true);
      const std::array<double, 2> used = lane.Demand(fixed);
      const std::array<double, 2> demand = lane.Demand(scaled);
      for (size_t stage = 0; stage < demand.size(); ++stage) {
        if (demand[stage] > 0) capacity = std::min(capacity, (1 - used[stage]) / demand[stage]);
      }
    }
    return capacity;
  };
  if (std::ranges::none_of(lanes_, &DriveLane::depends_on_mix) ||
      std::ranges::none_of(fixed, [](double rate) { return rate > 0; }))
    return std::max(capacity_at(0, 1), 0.0);
  const auto room = [&](double multiple) { return capacity_at(1, multiple) - multiple; };
  if (capacity_.Follow(room, 0, HUGE_VAL, mix_.tolerance)) return capacity_.root();
  double bound = capacity_at(0, 1);
  if (std::isinf(bound)) return std::max(bound, 0.0);
  bound = std::max(std::abs(bound), capacity_at(1, std::abs(bound)));
  for (int doublings = 0; doublings < 64 && room(bound) > 0; ++doublings) bound *= 2;
  return capacity_.Find(room, 0, bound, mix_.tolerance);
}

void DriveQueues::SetRates(std::span<const double> rates) {
  for (DriveLane& lane : lanes_) lane.SetRates(rates, /*saturated=*/false);
}

void DriveQueues::AddPresence(size_t owner, const Crowd& crowd, Presence& presence) const {
  for (const DriveLane& lane : lanes_) lane.AddPresence(owner, crowd, presence);
}

void DriveQueues::FindWaits(std::span<const Crowd> crowds) {
  for (DriveLane& lane : lanes_) lane.FindWaits(crowds);
}

// The phase's wait for the slowest of its drives, over its wait at one.
double DriveQueues::ForkFactor(size_t phase, const SharedStage& stage,
                               queueing::ForkWait Forks::* fork, double service, double cv) const {
  const size_t owner = mix_.phases[phase].owner;
  if (mix_.phases[phase].phase->drives <= 1 || stage[owner].wait <= 0) return 1;
  const SharedStage::View& view = stage.ViewOf(owner);
  queueing::CentreLoad seen = view.all;
  if (seen.second <= 0) return 1;
  seen.first = std::min(seen.first, 1.0);
  double independence = 0;
  const queueing::ForkWait* any = nullptr;
  for (size_t c = 0; c < mix_.classes; ++c) {
    const queueing::ForkWait& among = forks_[phase * mix_.classes + c].*fork;
    if (view.second_moments[c] <= 0 || !among.forks()) continue;
    independence += view.second_moments[c] * among.Independence(seen.first);
    any = &among;
  }
  return any == nullptr
             ? 1
             : 1 + independence / seen.second * any->IndependentExcess(seen, service, cv);
}

// The variance that reordering adds to a wait, over its squared mean.
double DriveQueues::Unfairness(const DriveLane& lane) const {
  const std::optional<Mechanics>& mechanics = mix_.array->drive.mechanics;
  if (!mechanics) return 0;
  const double window = std::min<double>(lane.choices(), mechanics->queue_depth);
  const double reordering = std::max(mechanics->reordering.read, mechanics->reordering.write);
  return mechanics->weights.passed_over * reordering * (window - 1) / lane.choices();
}

DriveQueues::LaneTime DriveQueues::TimeOn(size_t phase, const DriveLane& lane) const {
  const DriveLane::Visit& visit = lane.visit(phase);
  const double cv = visit.service > 0 ? std::sqrt(visit.variance) / visit.service : 0;
  // The disks of one request start and end their runs together, so those do not add to the longest.
  const double service = visit.service * (1 + longest_[phase](cv * visit.runs.positioned)) +
                         visit.ceiling + visit.excess;
  const double channel = visit.channel_wait;
  const double ceiling = visit.ceiling_wait;
  const double bursts = visit.own_waits();
  const double slowest = ForkFactor(phase, lane.channel(), &Forks::channel, visit.service, cv);
  const double wait =
      channel * slowest +
      ceiling * ForkFactor(phase, lane.ceiling(), &Forks::ceiling, visit.ceiling, 0) + bursts +
      (visit.lap + channel * Unfairness(lane)) * longest_[phase](1);
  return {.longest = {service, service + wait},
          .each = visit.service + visit.ceiling + std::min(channel + ceiling + bursts, wait)};
}

// Of the time on one drive.
double DriveQueues::VarianceOn(size_t phase, const DriveLane& lane) const {
  const DriveLane::Visit& visit = lane.visit(phase);
  const size_t owner = mix_.phases[phase].owner;
  const auto of_wait = [&](const SharedStage& stage, double wait) {
    const queueing::CentreLoad seen = stage.ViewOf(owner).all;
    if (wait <= 0 || seen.second <= 0 || seen.first <= 0) return 0.0;
    return WaitVariance(wait, stage.Held(), 2 * seen.third / (3 * seen.second),
                        seen.squared_cv() * seen.first / seen.rate);
  };
  const double channel = visit.channel_wait;
  // A place in a burst is uniform.
  const double bursts = visit.own_waits();
  return visit.variance + of_wait(lane.channel(), channel) + Unfairness(lane) * channel * channel +
         of_wait(lane.ceiling(), visit.ceiling_wait) + bursts * bursts / 3;
}

// One path for each lane, taken when that lane is the slowest that the phase touches. Its time is a
// power mean over the drives touched, which is exact both for like drives and for one far slower.
void DriveQueues::AddSlowest(size_t phase, std::span<const TimedLane> times, bool with_variance,
                             std::vector<std::pair<Path, double>>& paths) const {
  const double width = mix_.phases[phase].phase->drives;
  double ios_left = 0;
  for (const auto& [time, lane] : times) ios_left += lane->visit(phase).ios * lane->count();
  double untouched = ios_left / width;
  for (size_t i = 0; i < times.size() && untouched > 1e-9; ++i) {
    const auto& [time, lane] = times[i];
    const double ios = lane->visit(phase).ios * lane->count();
    const double touched =
        i + 1 == times.size()
            ? 1
            : 1 - std::pow(std::max(1 - ios / ios_left, 0.0), width) *
                      (1 - std::min(ios * width / ios_left / lane->count(), 1.0) * (1 - 1 / width));
    const double here = std::clamp(ios * width / ios_left / touched, 1.0, width);
    ios_left -= ios;
    const double power =
        std::log(width) / std::max(std::log(time.longest.total / time.each), std::log(width) / 100);
    double sum = here;
    for (size_t j = i + 1; j < times.size() && width > 1; ++j) {
      sum += (width - here) * times[j].second->visit(phase).ios * times[j].second->count() /
             ios_left * std::pow(times[j].first.longest.total / time.longest.total, power);
    }
    const double share = width > 1 ? std::pow(sum / width, 1 / power) : 1;
    paths.push_back(
        {{untouched * touched, share * time.longest.total, sum, time.each,
          with_variance ? VarianceOn(phase, *lane) : 0,
          lane->visit(phase).service + lane->visit(phase).ceiling, lane->visit(phase).variance},
         share * time.longest.service});
    untouched *= 1 - touched;
  }
}

std::vector<std::pair<Path, double>> DriveQueues::PathsAndServices(size_t phase,
                                                                   bool with_variance) const {
  // A RAID-Z record lies in one group, so it meets a degraded group's drives or the others.
  const bool in_one_group = IsRaidz(mix_.array->layout.level);
  std::vector<std::pair<Path, double>> paths;
  std::vector<TimedLane> times;
  for (const bool degraded_group : {false, true}) {
    times.clear();
    for (const DriveLane& lane : lanes_) {
      if (lane.visit(phase).ios > 0 && degraded_group == (in_one_group && lane.affected()))
        times.emplace_back(TimeOn(phase, lane), &lane);
    }
    std::ranges::sort(times, std::greater(),
                      [](const TimedLane& entry) { return entry.first.longest.total; });
    AddSlowest(phase, times, with_variance, paths);
  }
  return paths;
}

PhaseTime DriveQueues::Time(size_t phase) const {
  Checkpoint();
  if (lanes_.size() == 1) return TimeOn(phase, lanes_[0]).longest;
  PhaseTime time;
  for (const auto& [path, service] : PathsAndServices(phase, /*with_variance=*/false)) {
    time.service += path.weight * service;
    time.total += path.weight * path.mean;
  }
  return time;
}

void DriveQueues::AddPaths(size_t phase, std::vector<Path>& paths) const {
  for (const auto& [path, service] : PathsAndServices(phase, /*with_variance=*/true))
    paths.push_back(path);
}

double DriveQueues::Pairs() const {
  const auto in_streams = std::ranges::count_if(
      mix_.phases, [](const DrivePhase& phase) { return phase.streams.count > 0; });
  // A disk's streams are weighed again at each step of the search for its queue.
  constexpr int kQueueSteps = 3;
  const size_t others = mix_.classes + (mix_.array->drive.mechanics ? kQueueSteps * in_streams : 0);
  return static_cast<double>(lanes_.size() * size() * others);
}

double DriveQueues::utilization() const {
  return std::ranges::max_element(lanes_, {}, &DriveLane::utilization)->utilization();
}

double DriveQueues::BusiestShare(size_t phase) const {
  const DriveLane& lane = *std::ranges::max_element(lanes_, {}, &DriveLane::utilization);
  return std::min(lane.visit(phase).ios * lane.count(), 1.0);
}

}  // namespace stripewise::array
