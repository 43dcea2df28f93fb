#include "advisor/evidence/drive_evidence.h"

#include <algorithm>
#include <cmath>

namespace stripewise::evidence {
namespace {

struct Figures {
  double ios = 0;
  double latency = 0;
  double busy = 0;
  // Busy time for each I/O.
  double service = 0;
  double read_fraction = 0;
  double bytes = 0;
};

Figures FiguresOf(const DriveEvidence& drive) {
  Figures figures{.read_fraction = drive.mean.reads_per_second() / Iops(drive.mean),
                  .bytes = MeanBytes(drive.mean).value_or(1)};
  for (const ServicePoint& point : drive.points) figures.ios += point.weight;
  for (const ServicePoint& point : drive.points) {
    const double share = point.weight / figures.ios;
    figures.latency += share * point.service * point.queue;
    figures.busy += share * point.busy;
    figures.service += share * point.service;
  }
  return figures;
}

// The median of each figure.
Figures TypicalOf(const std::vector<Figures>& all) {
  Figures typical;
  for (const auto field : {&Figures::ios, &Figures::latency, &Figures::busy, &Figures::service,
                           &Figures::read_fraction, &Figures::bytes}) {
    std::vector<double> values;
    values.reserve(all.size());
    for (const Figures& figures : all) values.push_back(figures.*field);
    typical.*field = Median(std::move(values));
  }
  return typical;
}

// The share of its intervals in which it took longer than the median drive. 1 if they do not line
// up.
double Consistency(const DriveEvidence& drive, const std::vector<DriveEvidence>& drives) {
  double slower = 0;
  for (size_t i = 0; i < drive.points.size(); ++i) {
    std::vector<double> peers;
    for (const DriveEvidence& peer : drives) {
      if (&peer != &drive && peer.points.size() == drive.points.size())
        peers.push_back(peer.points[i].service * peer.points[i].queue);
    }
    slower += drive.points[i].service * drive.points[i].queue > Median(std::move(peers)) ? 1 : 0;
  }
  return slower / static_cast<double>(drive.points.size());
}

bool IsLikeWork(const Figures& own, const Figures& peers) {
  return std::abs(own.read_fraction - peers.read_fraction) <= 0.25 &&
         own.bytes <= 1.5 * peers.bytes;
}

// Requests that go out one after another, or in bursts, wait longer at some drives than at others.
// Only a drive that is itself slow is also busy for longer, unless all are always busy.
bool IsBusierForEachIo(const Figures& own, const Figures& peers) {
  return own.service >= 1.15 * peers.service || peers.busy >= 0.95;
}

bool Matters(const Figures& own, const Figures& peers) {
  return own.latency - peers.latency >= 1e-3 || own.busy >= 0.5;
}

// No mix of work makes a sound drive look like this.
bool IsGross(double ratio, const Figures& own, const Figures& peers) {
  return ratio >= 3 && own.latency - peers.latency >= 5e-3 && own.bytes <= 1.5 * peers.bytes;
}

}  // namespace

bool StandsOut(double ratio, double ios) {
  // Drives of one model differ by a few percent, and so do a minute's counters.
  constexpr double kClearRatio = 1.24;
  return ratio >= std::max(kClearRatio, 1 + 3 / std::sqrt(ios));
}

void JudgeSlowness(bool maintained, std::vector<DriveEvidence>& drives) {
  constexpr double kMostOfTheIntervals = 0.7;
  std::vector<Figures> all;
  all.reserve(drives.size());
  for (const DriveEvidence& drive : drives) all.push_back(FiguresOf(drive));
  const Figures peers = TypicalOf(all);
  for (size_t i = 0; i < drives.size(); ++i) {
    DriveEvidence& drive = drives[i];
    const Figures& own = all[i];
    const double ratio = 1 / drive.speed;
    if (!StandsOut(ratio, own.ios) || !Matters(own, peers) || !IsBusierForEachIo(own, peers))
      continue;
    const bool gross = IsGross(ratio, own, peers);
    if (!gross && (maintained || !IsLikeWork(own, peers))) continue;
    if (Consistency(drive, drives) < kMostOfTheIntervals) continue;
    drive.slowness = gross || drive.points.size() > 1 ? Slowness::kClear : Slowness::kPossible;
  }
}

}  // namespace stripewise::evidence
