#include "advisor/evidence/slowdown.h"

#include <algorithm>

#include "advisor/evidence/activity.h"
#include "base/interruption.h"
#include "base/wording.h"

namespace stripewise::evidence {
namespace {

// Before the slowdown, and in it.
constexpr int kFewestMomentsEachSide = 5;
// Flash pauses for seconds to collect its garbage.
constexpr double kShortestSlowdownSeconds = 60;
// A mean of this many exponential times is half as long again by chance once in fifty moments.
constexpr double kFewestTimedIos = 20;
constexpr double kSlowerRatio = 1.5;
// So four in five of the moments since must be slow ones.
constexpr int kWeightOfASoundMoment = 4;

struct Pace {
  double wait = 0;
  double busy_per_io = 0;  // Zero where busy time is not counted.
  double bytes_per_io = 0;
};

std::optional<Pace> PaceOf(const v1::Sample* sample, double seconds) {
  if (sample == nullptr || Iops(*sample) * seconds < kFewestTimedIos) return std::nullopt;
  const double wait = snapshot::Wait(*sample);
  if (wait <= 0) return std::nullopt;
  return Pace{wait, sample->busy_fraction() / Iops(*sample), MeanBytes(*sample).value_or(0)};
}

// The lower median of each figure, so that of two drives it is the quicker's.
Pace TypicalPace(std::vector<Pace> paces) {
  Pace typical;
  const auto middle = paces.begin() + (std::ssize(paces) - 1) / 2;
  for (const auto figure : {&Pace::wait, &Pace::busy_per_io, &Pace::bytes_per_io}) {
    std::ranges::nth_element(paces, middle, {}, figure);
    typical.*figure = (*middle).*figure;
  }
  return typical;
}

// A drive that only gets more or larger I/Os waits longer too, but is no busier for each.
bool IsSlower(const Pace& own, const Pace& peers) {
  return own.wait >= kSlowerRatio * peers.wait &&
         own.busy_per_io > kSlowerRatio * peers.busy_per_io &&
         own.bytes_per_io <= kSlowerRatio * peers.bytes_per_io;
}

// Page's cumulative sum, which starts again whenever the sound moments have outweighed the slow.
struct Streak {
  void Add(size_t moment, bool slow) {
    if (sum == 0) {
      first = moment;
      slow_before += slow_since;
      slow_since = 0;
      timed_before = timed;
    }
    ++timed;
    slow_since += slow ? 1 : 0;
    sum = std::max(sum + (slow ? 1 : -kWeightOfASoundMoment), 0);
  }

  bool IsNew() const {
    return sum >= kFewestMomentsEachSide && timed_before >= kFewestMomentsEachSide &&
           kWeightOfASoundMoment * slow_before < timed_before;
  }

  int sum = 0;
  size_t first = 0;
  int timed = 0;
  int timed_before = 0;
  int slow_before = 0;
  int slow_since = 0;
};

std::vector<Streak> StreaksOf(const Trace& trace) {
  std::vector<Streak> streaks(trace.drives.size());
  std::vector<size_t> timed;
  std::vector<Pace> paces;
  for (size_t at = 0; at < trace.moments.size(); ++at) {
    CheckpointAt(at);
    const Moment& moment = trace.moments[at];
    timed.clear();
    paces.clear();
    for (size_t drive = 0; drive < streaks.size(); ++drive) {
      const std::optional<Pace> pace = PaceOf(moment.drives[drive], moment.duration);
      if (!pace) continue;
      timed.push_back(drive);
      paces.push_back(*pace);
    }
    if (paces.size() < 2) continue;
    const Pace peers = TypicalPace(paces);
    for (size_t i = 0; i < timed.size(); ++i) streaks[timed[i]].Add(at, IsSlower(paces[i], peers));
  }
  return streaks;
}

std::string StartOf(const Moment& moment) {
  return moment.end_unix_seconds ? wording::Instant(*moment.end_unix_seconds - moment.duration)
                                 : wording::Span(moment.offset) + " into the log";
}

}  // namespace

std::optional<Slowdown> FindSlowdown(const Trace& trace, std::vector<Episode>& episodes) {
  if (trace.drives.size() < 2 || (!episodes.empty() && episodes.back().incident.ongoing()))
    return std::nullopt;
  const std::vector<Streak> streaks = StreaksOf(trace);
  std::optional<Slowdown> latest;
  for (size_t drive = 0; drive < streaks.size(); ++drive) {
    const Streak& streak = streaks[drive];
    if (!streak.IsNew() || (latest && streak.first <= latest->first)) continue;
    const Moment& first = trace.moments[streak.first];
    const Moment& last = trace.moments.back();
    if (last.offset + last.duration - first.offset >= kShortestSlowdownSeconds)
      latest = {trace.drives[drive]->name(), streak.first, StartOf(first)};
  }
  if (!latest) return std::nullopt;
  std::erase_if(episodes, [&slowdown = *latest](const Episode& episode) {
    const auto& blamed = episode.incident.devices();
    return episode.last >= slowdown.first && blamed.size() == 1 && blamed[0] == slowdown.drive;
  });
  return latest;
}

}  // namespace stripewise::evidence
