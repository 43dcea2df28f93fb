#include "advisor/comparison/latency_shifts.h"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>
#include <vector>

#include "advisor/evidence/alignment.h"
#include "advisor/evidence/load_history.h"
#include "advisor/evidence/readings.h"
#include "snapshot/sample_lists.h"

namespace stripewise::comparison {
namespace {

// Two captures of one system differ by this much, however long they are.
constexpr double kLatencyDrift = 0.01;

struct Timing {
  double rate = 0;
  double reads = 0;
  double log_size = 0;
  // The logarithm of the stretch that a shared processor's load gives.
  double crowding = 0;
  double latency = 0;
};

std::vector<Timing> TimingsOf(const std::vector<const v1::Device*>& devices,
                              const system::Processor* processor) {
  std::vector<Timing> timings;
  if (devices.empty() || devices[0] == nullptr) return timings;
  const snapshot::Samples& clock = devices[0]->samples();
  std::vector<snapshot::Samples> together(clock.size());
  for (const v1::Device* device : devices) {
    const auto aligned = evidence::AlignedWith(clock, device->samples());
    for (size_t i = 0; i < aligned.size(); ++i)
      *together[i].Add() = aligned[i].value_or(v1::Sample());
  }
  const auto shared = evidence::AlignedWith(
      clock, processor == nullptr ? snapshot::Samples() : processor->controller->samples());
  for (size_t i = 0; i < together.size(); ++i) {
    const v1::Sample mean = snapshot::MeanOf(together[i]);
    const std::optional<double> latency = evidence::MeanLatency(mean);
    if (!latency || !evidence::IsLoaded(mean)) continue;
    const double busy = snapshot::MeanCoreBusy(shared[i].value_or(v1::Sample()));
    timings.push_back({evidence::Iops(mean), mean.reads_per_second() / evidence::Iops(mean),
                       std::log(evidence::MeanBytes(mean).value_or(1)),
                       -std::log(std::max(1 - busy, 0.01)), *latency});
  }
  return timings;
}

// Leaves those of each that the other has a like of.
void KeepMatched(std::vector<Timing>& first, std::vector<Timing>& second) {
  const auto keep_within = [](std::vector<Timing>& timings, const std::vector<Timing>& others) {
    if (others.empty()) return timings.clear();
    for (const auto& [figure, relative, slack] :
         {std::tuple(&Timing::rate, 0.03, 0.0), std::tuple(&Timing::reads, 0.0, 0.03),
          std::tuple(&Timing::log_size, 0.0, 0.05)}) {
      const auto [least, most] = std::ranges::minmax(others, {}, figure);
      const double lowest = least.*figure * (1 - relative) - slack;
      const double highest = most.*figure * (1 + relative) + slack;
      std::erase_if(timings, [lowest, highest, of = figure](const Timing& timing) {
        return timing.*of < lowest || timing.*of > highest;
      });
    }
  };
  keep_within(first, second);
  keep_within(second, first);
}

// Regresses log latency on the load, with one further term for being in the later state.
std::optional<Shift> MatchedShift(Shift shift, std::vector<Timing> timings,
                                  std::vector<Timing> later) {
  constexpr int kLeastFreedom = 4;
  constexpr double kLoneIntervalScatter = 0.05;
  KeepMatched(timings, later);
  if (timings.empty() || later.empty()) return std::nullopt;
  std::vector<double> latencies(timings.size());
  std::ranges::transform(timings, latencies.begin(), &Timing::latency);
  shift.before = evidence::Median(latencies);
  numeric::Column is_later(timings.size());
  timings.insert(timings.end(), later.begin(), later.end());
  is_later.resize(timings.size(), 1);

  const auto column = [&](auto figure) {
    numeric::Column values(timings.size());
    std::ranges::transform(timings, values.begin(), figure);
    return values;
  };
  const numeric::Column values =
      column([](const Timing& timing) { return std::log(timing.latency); });
  std::vector<numeric::Column> columns = {numeric::Column(timings.size(), 1), is_later};
  const double noise =
      timings.size() < 2 + kLeastFreedom ? kLoneIntervalScatter : kLatencyDrift / 10;
  std::optional<numeric::LinearFit> fit = numeric::FitLinear(columns, values, noise);
  for (numeric::Column& more : std::vector{
           column(&Timing::crowding), column(&Timing::rate), column(&Timing::reads),
           column(&Timing::log_size),
           column([](const Timing& timing) { return timing.rate * timing.rate; }),
           column([](const Timing& timing) { return timing.crowding * timing.crowding; })}) {
    columns.push_back(std::move(more));
    const std::optional<numeric::LinearFit> wider = numeric::FitLinear(columns, values, noise);
    // A figure that is one value before and another after would explain any change away.
    constexpr double kMostBlur = 3;
    if (fit && wider && wider->freedom >= kLeastFreedom &&
        wider->Deviation(1) < kMostBlur * std::max(fit->Deviation(1), kLatencyDrift)) {
      fit = wider;
    } else {
      columns.pop_back();
    }
  }
  if (!fit) return std::nullopt;
  shift.after = shift.before * std::exp(fit->coefficients[1]);
  shift.deviation = std::hypot(fit->Deviation(1), kLatencyDrift);
  shift.freedom = std::max(fit->freedom, kLeastFreedom);
  return shift;
}

std::vector<const v1::Device*> SampledDrives(const topology::Target& target) {
  std::vector<const v1::Device*> drives = target.drives;
  std::erase_if(drives, [&](const v1::Device* drive) {
    return drive == target.device || drive->samples().empty();
  });
  return drives;
}

}  // namespace

std::optional<Shift> ArrayLatencyShift(const Side& before, const Side& after) {
  const bool both_measured = before.processor != nullptr && after.processor != nullptr;
  // Where other arrays share the processor, its load is part of the load.
  const bool shared = both_measured && std::max(before.processor->targets.size(),
                                                after.processor->targets.size()) > 1;
  return MatchedShift({.name = "latency_seconds"},
                      TimingsOf({before.target.device}, shared ? before.processor : nullptr),
                      TimingsOf({after.target.device}, shared ? after.processor : nullptr));
}

std::optional<Shift> DriveLatencyShift(const Side& before, const Side& after) {
  return MatchedShift({.name = "drive_latency_seconds", .component = v1::COMPONENT_DRIVES},
                      TimingsOf(SampledDrives(before.target), nullptr),
                      TimingsOf(SampledDrives(after.target), nullptr));
}

std::optional<Shift> ClosedLoadShift(const Side& before, const Side& after) {
  const std::optional<int> outstanding =
      evidence::SteadyConcurrency(evidence::HistoryOf(before.target, 1));
  if (!outstanding ||
      outstanding != evidence::SteadyConcurrency(evidence::HistoryOf(after.target, 1)))
    return std::nullopt;
  std::vector<Timing> earlier = TimingsOf({before.target.device}, nullptr);
  std::vector<Timing> later = TimingsOf({after.target.device}, nullptr);
  // By Little's law, the time for a request then stands for the rate.
  for (std::vector<Timing>* timings : {&earlier, &later}) {
    for (Timing& timing : *timings) timing.latency = 1 / std::exchange(timing.rate, 1);
  }
  std::optional<Shift> shift =
      MatchedShift({.name = "iops", .more_is_better = true}, earlier, later);
  if (shift) {
    shift->before = 1 / shift->before;
    shift->after = 1 / shift->after;
  }
  return shift;
}

}  // namespace stripewise::comparison
