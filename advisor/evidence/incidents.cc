#include "advisor/evidence/incidents.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>

#include "absl/strings/str_cat.h"
#include "advisor/evidence/activity.h"
#include "base/wording.h"

namespace stripewise::evidence {
namespace {

constexpr size_t kFewestMoments = 10;
// One exponential server takes this much longer when its load goes from 25% to 75% of its capacity.
constexpr double kUnusualRatio = 3;
// Below this, nobody notices.
constexpr double kUnusualExtraSeconds = 2e-3;
constexpr size_t kLongestLull = 2;

struct UsualLevel {
  double wait = 0;
  // Above this, a moment is unusual.
  double threshold = HUGE_VAL;
};

// The moments are ranked by load into quarters, and a quarter's usual wait is its lower quartile.
// An outage can fill the lightest quarter, which then takes the level of the next one up.
std::vector<UsualLevel> UsualLevels(const std::vector<Moment>& moments) {
  std::vector<size_t> ranked;
  for (size_t i = 0; i < moments.size(); ++i) {
    if (moments[i].loaded && moments[i].wait > 0) ranked.push_back(i);
  }
  std::vector<UsualLevel> levels(moments.size());
  if (ranked.size() < kFewestMoments) return levels;
  std::ranges::stable_sort(ranked, {}, [&](size_t i) { return moments[i].iops; });
  const size_t groups = std::clamp<size_t>(ranked.size() / kFewestMoments, 1, 4);
  UsualLevel level{.wait = HUGE_VAL};
  for (size_t group = groups; group-- > 0;) {
    const size_t from = group * ranked.size() / groups;
    const auto members =
        std::span(ranked).subspan(from, (group + 1) * ranked.size() / groups - from);
    std::vector<double> waits;
    for (const size_t i : members) waits.push_back(moments[i].wait);
    const double low = Quantile(waits, 0.25);
    // Where waits scatter by chance, the threshold is five deviations above the median: the lower
    // quartile of a normal variable is two thirds of one below it. A wider scatter is two levels.
    if (Median(waits) > kUnusualRatio * low)
      std::erase_if(waits, [&](double wait) { return wait > kUnusualRatio * low; });
    const double scatter = std::min(Median(waits) / low, kUnusualRatio / 2);
    const double threshold =
        std::max(low * std::max(kUnusualRatio, std::pow(scatter, 8.5)), low + kUnusualExtraSeconds);
    if (low < kUnusualRatio * level.wait) level = {low, threshold};
    for (const size_t i : members) levels[i] = level;
  }
  return levels;
}

// A moment or two can be chance, unless they were long or far out.
bool IsBeyondChance(std::span<const Moment> moments, const v1::Incident& incident) {
  constexpr double kGrossRatio = 10;
  constexpr double kGrossExtraSeconds = 0.02;
  constexpr double kLongSeconds = 60;
  int intervals = 0;
  for (const Moment& moment : moments) intervals += moment.intervals;
  const double usual = incident.usual_latency_seconds();
  return intervals >= 3 || incident.duration_seconds() >= kLongSeconds ||
         incident.latency_seconds() >= std::max(kGrossRatio * usual, usual + kGrossExtraSeconds);
}

template <class Figure>
double MeanOver(std::span<const Moment> moments, Figure figure) {
  double sum = 0;
  double time = 0;
  for (const Moment& moment : moments) {
    sum += std::invoke(figure, moment) * moment.duration;
    time += moment.duration;
  }
  return sum / time;
}

double DriveWait(const Moment& moment, size_t drive) {
  return moment.drives[drive] == nullptr ? 0 : snapshot::Wait(*moment.drives[drive]);
}

// The medians of the moments that were not unusual.
struct Ordinary {
  double iops = 0;
  double bytes_per_second = 0;
  double drive_bytes_per_second = 0;
  std::vector<double> drive_waits{};
};

Ordinary OrdinaryOf(const Trace& trace, const std::vector<UsualLevel>& levels) {
  const auto median = [&](auto figure) {
    std::vector<double> values;
    for (size_t i = 0; i < levels.size(); ++i) {
      const Moment& moment = trace.moments[i];
      if (moment.loaded && moment.wait <= levels[i].threshold)
        values.push_back(std::invoke(figure, moment));
    }
    return Median(std::move(values));
  };
  Ordinary ordinary{median(&Moment::iops), median(&Moment::bytes_per_second),
                    median(&Moment::drive_bytes_per_second)};
  for (size_t drive = 0; drive < trace.drives.size(); ++drive)
    ordinary.drive_waits.push_back(
        median([&](const Moment& moment) { return DriveWait(moment, drive); }));
  return ordinary;
}

// Those far slower than their peers and than their own habit, if they are no more than half.
std::vector<std::string> Laggards(const Trace& trace, std::span<const Moment> during,
                                  const Ordinary& ordinary) {
  std::vector<double> waits(trace.drives.size());
  for (size_t drive = 0; drive < waits.size(); ++drive)
    waits[drive] = MeanOver(during, [&](const Moment& moment) { return DriveWait(moment, drive); });
  const double peers = Median(waits);
  std::vector<std::string> names;
  for (size_t drive = 0; drive < waits.size(); ++drive) {
    if (waits[drive] > kUnusualRatio * std::max(peers, ordinary.drive_waits[drive]))
      names.push_back(trace.drives[drive]->name());
  }
  return names;
}

// Sets the cause, and returns it in words.
std::string Explain(const Trace& trace, std::span<const Moment> during, const Ordinary& ordinary,
                    v1::Incident& incident) {
  constexpr double kClearRise = 1.3;
  const auto rise = [&](double Moment::* figure, double usual) {
    return usual > 0 ? MeanOver(during, figure) / usual : 1;
  };
  const double load = std::max(rise(&Moment::iops, ordinary.iops),
                               rise(&Moment::bytes_per_second, ordinary.bytes_per_second));
  const double work = rise(&Moment::drive_bytes_per_second, ordinary.drive_bytes_per_second);
  if (!trace.of_drives && work >= kUnusualRatio * std::max(load, 1.0)) {
    incident.set_cause(v1::Incident::CAUSE_BACKGROUND_WORK);
    return absl::StrCat(
        "the drives moved ", wording::Rounded(work),
        " times their usual bytes, which the load did not ask for, as in a check or rebuild");
  }
  if (const std::vector<std::string> names = Laggards(trace, during, ordinary); !names.empty()) {
    incident.set_cause(v1::Incident::CAUSE_MEMBER);
    incident.mutable_devices()->Add(names.begin(), names.end());
    return absl::StrCat(wording::List(names), names.size() == 1 ? " was" : " were",
                        " far slower than the other drives");
  }
  if (load < kClearRise) return "the load was no heavier than usual, and no one drive stood out";
  if (trace.of_drives)
    return absl::StrCat("the drives had ", wording::Rounded(load),
                        " times their usual work, from the load or from a scrub");
  incident.set_cause(v1::Incident::CAUSE_LOAD);
  return absl::StrCat("the load was ", wording::Rounded(load), " times its usual size");
}

v1::Incident IncidentOver(std::span<const Moment> during, double usual) {
  v1::Incident incident;
  const Moment& first = during.front();
  const Moment& last = during.back();
  incident.set_offset_seconds(first.offset);
  incident.set_duration_seconds(last.offset + last.duration - first.offset);
  if (first.end_unix_seconds && last.end_unix_seconds) {
    incident.set_start_unix_seconds(*first.end_unix_seconds - first.duration);
    incident.set_end_unix_seconds(*last.end_unix_seconds);
  }
  incident.set_latency_seconds(MeanOver(during, &Moment::wait));
  incident.set_usual_latency_seconds(usual);
  return incident;
}

std::string When(const v1::Incident& incident) {
  const std::string length = absl::StrCat("For ", wording::Span(incident.duration_seconds()));
  if (incident.has_start_unix_seconds())
    return absl::StrCat(length, " from ", wording::Instant(incident.start_unix_seconds()));
  return absl::StrCat(length, ", starting ", wording::Span(incident.offset_seconds()),
                      " into the log");
}

}  // namespace

std::vector<Episode> FindEpisodes(const Trace& trace) {
  const std::vector<Moment>& moments = trace.moments;
  const std::vector<UsualLevel> levels = UsualLevels(moments);
  std::vector<Episode> stretches;
  for (size_t i = 0; i < moments.size(); ++i) {
    if (moments[i].wait <= levels[i].threshold) continue;
    // A lull counts in the log's own intervals, of which a moment may stand for many.
    size_t lull = stretches.empty() ? kLongestLull + 1 : 0;
    for (size_t at = i; lull <= kLongestLull && at-- > stretches.back().last + 1;)
      lull += moments[at].intervals;
    if (lull > kLongestLull) stretches.push_back({.first = i});
    stretches.back().last = i;
  }
  if (stretches.empty()) return {};

  const Ordinary ordinary = OrdinaryOf(trace, levels);
  std::vector<Episode> episodes;
  for (Episode& episode : stretches) {
    const auto during = std::span(moments).subspan(episode.first, episode.last - episode.first + 1);
    v1::Incident& incident = episode.incident = IncidentOver(during, levels[episode.first].wait);
    if (!IsBeyondChance(during, incident)) continue;
    incident.set_ongoing(episode.last + 1 == moments.size());
    const std::string cause = Explain(trace, during, ordinary, incident);
    incident.set_summary(
        absl::StrCat(When(incident), ", requests took ", wording::Time(incident.latency_seconds()),
                     " and not the usual ", wording::Time(incident.usual_latency_seconds()), ": ",
                     cause, ".", incident.ongoing() ? " It had not ended when the log did." : ""));
    episodes.push_back(std::move(episode));
  }
  return episodes;
}

double SizeOf(const v1::Incident& incident) {
  return incident.duration_seconds() *
         (incident.latency_seconds() - incident.usual_latency_seconds());
}

std::vector<v1::Incident> LargestIncidents(const std::vector<Episode>& episodes) {
  constexpr size_t kMostIncidents = 20;
  std::vector<v1::Incident> incidents;
  incidents.reserve(episodes.size());
  for (const Episode& episode : episodes) incidents.push_back(episode.incident);
  std::ranges::stable_sort(incidents, std::greater(), SizeOf);
  incidents.resize(std::min(incidents.size(), kMostIncidents));
  std::ranges::sort(incidents, {}, &v1::Incident::offset_seconds);
  return incidents;
}

}  // namespace stripewise::evidence
