#include "advisor/array/drive_queue.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "advisor/array/layout.h"
#include "advisor/array/shared_stage.h"
#include "advisor/numeric/root.h"

namespace stripewise::array {
namespace {

using queueing::CentreLoad;

constexpr double kEndlessQueue = 1e9;
constexpr double kNearlyFull = 1 - 1e-13;

double SpeedOf(const ArrayModel& array, int drive) {
  return array.speeds.empty() ? 1 : array.speeds[drive];
}

// Reads go to the shorter queue, so under load a mirror's copies share them by speed.
double MirrorShare(const ArrayModel& array, int drive) {
  if (array.speeds.empty() || DataUnits(array.layout) > 1) return 1;
  double sum = 0;
  double copies = 0;
  for (int other = 0; other < array.layout.drives; ++other) {
    if (!ShareStripes(array.layout, drive, other) ||
        std::ranges::count(array.state.failed, other) > 0)
      continue;
    sum += SpeedOf(array, other);
    ++copies;
  }
  return SpeedOf(array, drive) * copies / sum;
}

}  // namespace

DriveQueues::DriveQueues(const ArrayModel& array, double span) : array_(&array) {
  if (const auto& mechanics = array.drive.mechanics) {
    positioning_.read = PositioningCurve(*mechanics, span, mechanics->reordering.read);
    positioning_.write = mechanics->reordering.write == mechanics->reordering.read
                             ? positioning_.read
                             : PositioningCurve(*mechanics, span, mechanics->reordering.write);
  }
  if (array.speeds.empty() && array.state.failed.empty()) {
    lanes_ = {{.count = working_ = array.layout.drives}};
    return;
  }
  std::map<std::tuple<double, bool, double>, int> counts;
  for (int drive = 0; drive < array.layout.drives; ++drive) {
    if (std::ranges::count(array.state.failed, drive) > 0) continue;
    const bool affected = IsAffected(array, drive);
    ++counts[{SpeedOf(array, drive), affected, MirrorShare(array, drive)}];
    ++working_;
    affected_ += static_cast<int>(affected);
  }
  for (const auto& [key, count] : counts)
    lanes_.push_back({count, std::get<0>(key), std::get<1>(key), std::get<2>(key)});
}

int DriveQueues::Add(const Phase& phase, double positioned, double passed_over) {
  const Drive& drive = array_->drive;
  const int drives = static_cast<int>(std::ceil(phase.drives - 1e-9));
  const double overlap = queueing::Overlap(std::min(drives, working_), phase.drives, working_);
  const double squared_cv = drive.mechanics ? positioning_.read.squared_cv() : drive.cv * drive.cv;
  const auto& constants = queueing::FittedConstants();
  phases_.push_back({.phase = phase,
                     .positioned = drive.mechanics ? positioned : 0,
                     .fixed = drive.access[phase.writes] + phase.bytes_per_drive *
                                                               drive.time_per_byte[phase.writes] *
                                                               (drive.mechanics ? passed_over : 1),
                     .ceiling = CeilingTime(drive, phase.writes, phase.bytes_per_drive),
                     .longest = queueing::MaximumExcess(phase.drives),
                     .channel_fork = queueing::ForkWait(phase.drives, overlap / drive.channels,
                                                        squared_cv, constants),
                     .ceiling_fork = queueing::ForkWait(phase.drives, overlap, 0.05, constants)});
  for (Lane& lane : lanes_) {
    const double share = lane.affected ? phase.on_affected / affected_
                                       : (1 - phase.on_affected) / (working_ - affected_);
    lane.ios.push_back(phase.drives * share * (phase.copies > 1 ? lane.mirror_share : 1));
  }
  return size() - 1;
}

DriveQueues::Service DriveQueues::ChannelService(const PhaseCost& cost, const Lane& lane) const {
  const Drive& drive = array_->drive;
  const bool writes = cost.phase.writes;
  double mean = cost.fixed;
  double variance = drive.access[writes] * drive.access[writes] * drive.cv * drive.cv;
  if (cost.positioned > 0 && drive.mechanics) {
    const double scale = writes ? drive.mechanics->write_positioning : 1;
    // A rewrite that finds the head where its read left it waits only for the platter to come
    // round.
    const double stays = cost.phase.rewrites * lane.undisturbed;
    const double positioning = scale * ((1 - stays) * positioning_[writes].Mean(lane.queued) +
                                        stays * 0.75 * drive.mechanics->revolution);
    mean += cost.positioned * positioning;
    variance += cost.positioned * positioning * positioning *
                ((1 - stays / 2) * positioning_[writes].squared_cv() + 1 - cost.positioned);
  }
  return {mean / lane.speed, mean > 0 ? std::sqrt(variance) / mean : 0};
}

double DriveQueues::Capacity(std::span<const double> fixed, std::span<const double> scaled) const {
  double capacity = HUGE_VAL;
  for (const Lane& lane : lanes_) {
    const Lane full{.speed = lane.speed, .queued = kEndlessQueue, .undisturbed = 0};
    for (const bool at_ceiling : {false, true}) {
      double room = 1;
      double demand = 0;
      for (size_t p = 0; p < phases_.size(); ++p) {
        const double work = lane.ios[p] * (at_ceiling ? phases_[p].ceiling / lane.speed
                                                      : ChannelService(phases_[p], full).mean /
                                                            array_->drive.channels);
        room -= fixed[p] * work;
        demand += scaled[p] * work;
      }
      if (demand > 0) capacity = std::min(capacity, std::max(room, 0.0) / demand);
    }
  }
  return capacity;
}

void DriveQueues::LoadChannel(const DriveTraffic& traffic, Lane& lane) const {
  const double channels = array_->drive.channels;
  Stage& stage = lane.channel;
  double rate = 0;
  double choosing = 0;
  for (size_t p = 0; p < phases_.size(); ++p) {
    rate += traffic.rates[p] * lane.ios[p] / channels;
    choosing += traffic.rates[p] * lane.ios[p] / channels * phases_[p].phase.copies;
  }
  // Choosing the shortest of several queues is nearly as good as sharing one.
  const double copies = rate > 0 ? 1 + (choosing / rate - 1) / channels : 1;
  const auto load_at = [&](double waiting) {
    lane.queued = 1 + waiting;
    stage.seen = {};
    stage.utilization = 0;
    for (size_t p = 0; p < phases_.size(); ++p) {
      const Service service = ChannelService(phases_[p], lane);
      stage.seen.Add(traffic.seen_rates[p] * lane.ios[p] / channels, service.mean, service.cv);
      stage.utilization += traffic.rates[p] * lane.ios[p] / channels * service.mean;
    }
    return stage.seen.second / 2 *
           AllBusyFactor(copies, std::min(stage.seen.first, 1.0), traffic.others) / copies;
  };

  double waiting = 0;
  if (const auto& mechanics = array_->drive.mechanics) {
    lane.undisturbed = 0;
    load_at(0);
    lane.undisturbed = std::pow(std::max(1 - stage.seen.first, 0.0), 1.5);
    // A longer queue makes the disk faster, which makes the queue shorter. One length is
    // consistent, and it is at least the length at which the disk keeps up.
    const auto shortfall = [&](double length) {
      const double in_service = load_at(length);
      return std::max(rate * in_service - length * (1 - stage.seen.first), stage.utilization - 1);
    };
    if (mechanics->reordering.read + mechanics->reordering.write > 0)
      waiting = numeric::FallingRoot(shortfall, 0, mechanics->queue_depth - 1);
  }
  const double in_service = load_at(waiting);
  stage.wait = in_service / (1 - std::min(stage.seen.first, kNearlyFull));
  if (waiting > 0) stage.wait = std::max(stage.wait, waiting / rate);
}

void DriveQueues::LoadCeiling(const DriveTraffic& traffic, Lane& lane) const {
  Stage& stage = lane.ceiling = {};
  double rate = 0;
  double choosing = 0;
  for (size_t p = 0; p < phases_.size(); ++p) {
    if (phases_[p].ceiling == 0) continue;
    stage.seen.Add(traffic.seen_rates[p] * lane.ios[p], phases_[p].ceiling / lane.speed, 0);
    stage.utilization += traffic.rates[p] * lane.ios[p] * phases_[p].ceiling / lane.speed;
    rate += traffic.rates[p] * lane.ios[p];
    choosing += traffic.rates[p] * lane.ios[p] * phases_[p].phase.copies;
  }
  if (stage.seen.first == 0) return;
  const double copies = choosing / rate;
  const double utilization = std::min(stage.seen.first, kNearlyFull);
  // Requests that all return to one drive, after regular times, arrive regularly.
  const double regular = std::isinf(traffic.others) ? 0 : 0.5 * copies / working_;
  const double in_service =
      (stage.seen.second - regular * stage.seen.first * stage.seen.first / stage.seen.rate) / 2;
  stage.wait = std::max(in_service, 0.0) * AllBusyFactor(copies, utilization, traffic.others) /
               copies / (1 - utilization);
}

void DriveQueues::Load(const DriveTraffic& traffic) {
  others_ = traffic.others;
  for (Lane& lane : lanes_) {
    LoadChannel(traffic, lane);
    LoadCeiling(traffic, lane);
  }
}

DriveQueues::LaneTime DriveQueues::TimeOn(const PhaseCost& cost, const Lane& lane) const {
  const Service service = ChannelService(cost, lane);
  const double ceiling = cost.ceiling / lane.speed;
  LaneTime time{.longest = {.service = service.mean * (1 + cost.longest(service.cv)) + ceiling},
                .each = service.mean + ceiling,
                .variance = std::pow(service.mean * service.cv, 2)};
  time.longest.total = time.longest.service;
  const auto add_wait = [&](const Stage& stage, const queueing::ForkWait& fork, double mean,
                            double cv) {
    if (stage.wait == 0 || stage.seen.first == 0) return;
    CentreLoad seen = stage.seen;
    seen.first = std::min(seen.first, 1.0);
    time.longest.total += stage.wait * fork.Factor(seen, mean, cv);
    time.each += stage.wait;
    const double room = std::max(1 - stage.wait * seen.rate / stage.seen.first / others_, 0.0);
    time.variance += stage.wait * (room * room * stage.wait + 2 * seen.third / (3 * seen.second));
  };
  add_wait(lane.channel, cost.channel_fork, service.mean, service.cv);
  add_wait(lane.ceiling, cost.ceiling_fork, ceiling, 0);
  return time;
}

// One path for each lane, taken when that lane is the slowest that the phase touches. Its time is a
// power mean over the drives touched, which is exact both for like drives and for one far slower.
std::vector<std::pair<Path, double>> DriveQueues::PathsAndServices(int phase) const {
  const PhaseCost& cost = phases_[phase];
  const double width = cost.phase.drives;
  std::vector<std::pair<LaneTime, const Lane*>> times;
  for (const Lane& lane : lanes_) {
    if (lane.ios[phase] > 0) times.emplace_back(TimeOn(cost, lane), &lane);
  }
  std::ranges::sort(times, std::greater(),
                    [](const auto& entry) { return entry.first.longest.total; });

  std::vector<std::pair<Path, double>> paths;
  double untouched = 1;
  double ios_left = width;
  for (size_t i = 0; i < times.size() && untouched > 1e-9; ++i) {
    const auto& [time, lane] = times[i];
    const double ios = lane->ios[phase] * lane->count;
    const double touched =
        i + 1 == times.size()
            ? 1
            : 1 - std::pow(std::max(1 - ios / ios_left, 0.0), width) *
                      (1 - std::min(ios * width / ios_left / lane->count, 1.0) * (1 - 1 / width));
    const double here = std::clamp(ios * width / ios_left / touched, 1.0, width);
    ios_left -= ios;
    const double power =
        std::log(width) / std::max(std::log(time.longest.total / time.each), std::log(width) / 100);
    double sum = here;
    for (size_t j = i + 1; j < times.size() && width > 1; ++j) {
      sum += (width - here) * times[j].second->ios[phase] * times[j].second->count / ios_left *
             std::pow(times[j].first.longest.total / time.longest.total, power);
    }
    const double share = width > 1 ? std::pow(sum / width, 1 / power) : 1;
    paths.push_back(
        {{untouched * touched, share * time.longest.total, sum, time.each, time.variance},
         share * time.longest.service});
    untouched *= 1 - touched;
  }
  return paths;
}

PhaseTime DriveQueues::Time(int phase) const {
  if (lanes_.size() == 1) return TimeOn(phases_[phase], lanes_[0]).longest;
  PhaseTime time;
  for (const auto& [path, service] : PathsAndServices(phase)) {
    time.service += path.weight * service;
    time.total += path.weight * path.mean;
  }
  return time;
}

void DriveQueues::AddPaths(int phase, std::vector<Path>& paths) const {
  for (const auto& [path, service] : PathsAndServices(phase)) paths.push_back(path);
}

double DriveQueues::utilization() const {
  double busiest = 0;
  for (const Lane& lane : lanes_)
    busiest = std::max({busiest, lane.channel.utilization, lane.ceiling.utilization});
  return busiest;
}

double DriveQueues::BusiestShare(int phase) const {
  const Lane& lane = *std::ranges::max_element(lanes_, {}, [](const Lane& candidate) {
    return std::max(candidate.channel.utilization, candidate.ceiling.utilization);
  });
  return std::min(lane.ios[phase] * lane.count, 1.0);
}

}  // namespace stripewise::array
