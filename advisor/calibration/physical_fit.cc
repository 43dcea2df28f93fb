#include "advisor/calibration/physical_fit.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>

#include "advisor/array/layout.h"
#include "advisor/array/write_cache.h"
#include "advisor/calibration/attempt.h"
#include "advisor/calibration/plateau.h"
#include "advisor/calibration/predictor.h"

namespace stripewise::calibration {
namespace {

using array::ArrayModel;

// The search for a starting point looks at no more runs than this.
constexpr size_t kRunsSearched = 64;
// The drop in cost that a controller or a host must bring: odds of about a thousand to one.
constexpr double kCostOfAnotherPart = 14;
// A run that keeps a part this busy shows its limit.
constexpr double kNearLimit = 0.75;

template <class Feature>
bool Varies(std::span<const Observation> observations, Feature feature) {
  return std::ranges::any_of(observations, [&](const Observation& other) {
    return feature(other) != feature(observations[0]);
  });
}

bool StripeUnitMatters(const ArrayModel& array, std::span<const Observation> observations) {
  constexpr double kSmallestUnit = 16 << 10;
  return std::ranges::any_of(observations, [&](const Observation& observation) {
    const array::Workload& workload = observation.workload;
    return array::IsStriped(observation.layout.value_or(array.layout).level) &&
           (workload.request_bytes > kSmallestUnit || workload.sequential);
  });
}

bool HostIsKnown(const ArrayModel& array) { return std::isfinite(array.host.cores); }

class Search {
 public:
  Search(const Parameters& free, bool stripe_unit_is_free,
         std::span<const Observation> observations, const std::function<bool()>& go_on)
      : free_(free),
        stripe_unit_is_free_(stripe_unit_is_free),
        go_on_(go_on),
        plateaus_(FindPlateaus(observations)) {
    const size_t count = std::min(observations.size(), kRunsSearched);
    for (size_t i = 0; i < count; ++i)
      sample_.push_back(observations[i * observations.size() / count]);
  }

  Attempt Best(const ArrayModel& generic) const {
    // Short of a plateau, one load on one layout cannot tell a controller or a host from the
    // drives.
    const bool layouts_vary = Varies(sample_, [](const Observation& run) { return run.layout; });
    const bool sizes_vary =
        Varies(sample_, [](const Observation& run) { return run.workload.request_bytes; });
    const bool jobs_vary =
        Varies(sample_, [](const Observation& run) { return run.workload.jobs; });
    const bool skips_drives = std::ranges::any_of(sample_, [&](const Observation& run) {
      return array::AbsorbedShare(generic.cache, run.workload) == 1;
    });
    std::vector<Part> parts;
    if ((layouts_vary || sizes_vary || skips_drives) && !sample_[0].bare_drive)
      parts.push_back(Part::kController);
    const bool with_host = jobs_vary || (sample_[0].workload.jobs > 0 && HostIsKnown(generic));
    if (with_host) parts.push_back(Part::kHost);

    Attempt best = Improved(Start(generic, parts), 2, 6);
    if (generic.drive.mechanics) TryFasterSpindles(best);
    if (stripe_unit_is_free_ && StripeUnitMatters(generic, sample_)) TryStripeUnits(best);
    // A limit that binds nowhere has no slope to follow, so try a start with slower drives too.
    Attempt slower = Start(best.centre, parts);
    for (size_t i = 0; i < slower.offsets.size(); ++i) {
      if (slower.parameters[i]->part == Part::kFlash &&
          slower.parameters[i]->scale == Scale::kPositive)
        slower.offsets[i] = 1;
    }
    if (!generic.drive.mechanics) Keep(Improved(slower, 2, 6), best);

    ArrayModel bare = generic;
    bare.layout = best.centre.layout;
    bare.drive = best.centre.drive;
    const Attempt simpler = parts.empty() ? best : Improved(Start(bare, {}), 2, 6);
    const bool parts_pay = best.cost + kCostOfAnotherPart < simpler.cost;
    if (plateaus_.empty()) return parts_pay ? best : simpler;
    // Runs over layouts and sizes that have found a busy controller need no more starts, which
    // would only fit their scatter. A host that was stated still gets its turn.
    if (parts_pay && layouts_vary && sizes_vary && !HostIsKnown(generic) &&
        Fits(best.parameters, Part::kController)) {
      const Standing standing = StandingOf(best, generic);
      if (!standing.overrules_stated_drives && !standing.invents_controller) return best;
    }

    // A plateau is one part's limit, and which part decides what more drives or jobs would bring.
    std::vector<Attempt> rivals = {best, simpler};
    if (parts.size() > 1) {
      for (const Part part : parts) rivals.push_back(Improved(Start(bare, {part}), 2, 6));
    }
    AddSaturatedControllers(bare, with_host, rivals);
    if (with_host) rivals.push_back(Improved(SaturatedHost(bare), 3, 6));
    std::vector<Standing> standings;
    for (const Attempt& rival : rivals) standings.push_back(StandingOf(rival, generic));
    return rivals[std::ranges::min_element(standings) - standings.begin()];
  }

  Attempt PlainStart(const ArrayModel& generic) const { return Start(generic, {}); }

 private:
  static bool Fits(const Parameters& parameters, Part part) {
    return std::ranges::count(parameters, part, &Parameter::part) > 0;
  }

  // Of two fits, the one with the lesser standing is kept.
  struct Standing {
    bool overrules_stated_drives;
    bool invents_controller;
    double cost;  // With that of its further parts.

    auto operator<=>(const Standing&) const = default;
  };

  Standing StandingOf(const Attempt& attempt, const ArrayModel& generic) const {
    const ArrayModel fitted = Moved(attempt.centre, attempt.parameters, attempt.offsets);
    const auto overruled = [&](const Observation& plateau) {
      return StatedDrivesOutrun(generic, free_, plateau) && DrivesExplain(fitted, plateau);
    };
    const bool controller = Fits(attempt.parameters, Part::kController);
    const int parts = (controller ? 1 : 0) + (Fits(attempt.parameters, Part::kHost) ? 1 : 0);
    return {std::ranges::any_of(plateaus_, overruled),
            controller && !RunsShowController(fitted, generic),
            attempt.cost + parts * kCostOfAnotherPart};
  }

  // A controller that no run keeps busy only mimics some delay, and its limit would cap predictions
  // for no reason. Nor is one needed for a limit that a known host's jobs could have set.
  bool RunsShowController(const ArrayModel& fitted, const ArrayModel& generic) const {
    const Attempt usual = Start(generic, {Part::kHost});
    const std::vector<double> slow(usual.offsets.size(), kNinetyPercent);
    const array::Host slow_host = Moved(usual.centre, usual.parameters, slow).host;
    std::set<double> cores_in_use;
    for (const Observation& run : sample_) {
      const array::Limits limits = LimitsAt(fitted, run);
      if (run.iops < kNearLimit * std::min(limits.controller.value_or(HUGE_VAL),
                                           limits.link.value_or(HUGE_VAL)))
        continue;
      if (!HostIsKnown(generic) || HostUtilization(slow_host, run) < kNearLimit) return true;
      cores_in_use.insert(std::min<double>(run.workload.jobs, generic.host.cores));
    }
    return cores_in_use.size() > 1;
  }

  // The slowest host that could have issued all the runs.
  Attempt SaturatedHost(const ArrayModel& bare) const {
    Attempt start = Start(bare, {Part::kHost});
    double busiest = 0;
    for (const Observation& run : sample_)
      busiest = std::max(busiest, HostUtilization(start.centre.host, run));
    for (size_t i = 0; i < start.offsets.size() && busiest > 0; ++i) {
      if (start.parameters[i]->part == Part::kHost)
        start.offsets[i] = -std::log(busiest) / start.parameters[i]->spread;
    }
    return start;
  }

  // A typical controller is far from its limit, where the fit has no slope to follow. So these
  // start at the plateau. Like spindles, they come in classes: one thread, a few cores, or many.
  void AddSaturatedControllers(const ArrayModel& bare, bool with_host,
                               std::vector<Attempt>& rivals) const {
    const auto shows_more_than_a_drive = [&](const Observation& plateau) {
      return plateau.layout.value_or(bare.layout).drives > 1 ||
             StatedDrivesOutrun(bare, free_, plateau);
    };
    if (!Fits(free_, Part::kController) || std::ranges::none_of(plateaus_, shows_more_than_a_drive))
      return;
    for (const double cores : {1, 4, 32}) {
      rivals.push_back(Improved(SaturatedStart(bare, {Part::kController}, cores), 3, 6));
      if (with_host) {
        rivals.push_back(
            Improved(SaturatedStart(bare, {Part::kController, Part::kHost}, cores), 3, 6));
      }
    }
  }

  Attempt SaturatedStart(const ArrayModel& bare, const std::vector<Part>& parts,
                         double cores) const {
    constexpr std::string_view kCores = "controller.cores";
    Attempt start = Start(bare, parts);
    start.centre.controller.cores = cores;
    if (cores == 1) {
      std::erase_if(start.parameters, [&](const Parameter* own) { return own->name == kCores; });
      start.offsets.resize(start.parameters.size());
    }
    double room = HUGE_VAL;
    for (const Observation& plateau : plateaus_)
      room = std::min(
          room, LimitsAt(start.centre, plateau).controller.value_or(plateau.iops) / plateau.iops);
    for (size_t i = 0; i < start.offsets.size(); ++i) {
      if (start.parameters[i]->follows == kCores)
        start.offsets[i] = std::log(room) / start.parameters[i]->spread;
    }
    return start;
  }

  Attempt Improved(const Attempt& attempt, int rounds, int iterations) const {
    return Improve(attempt, sample_, rounds, iterations, go_on_);
  }

  Attempt Start(const ArrayModel& generic, const std::vector<Part>& extra_parts) const {
    Attempt start{.centre = generic};
    for (const Parameter* parameter : free_) {
      // A drive's own counters say nothing of the stack.
      if (parameter->part < Part::kDisk && sample_[0].bare_drive) continue;
      if (parameter->part <= Part::kFlash || std::ranges::count(extra_parts, parameter->part) > 0)
        start.parameters.push_back(parameter);
    }
    start.centre = WithTypical(generic, start.parameters);
    start.offsets.resize(start.parameters.size());
    return start;
  }

  // Spindle speeds come in classes, which one normal prior cannot span. The faster ones also seek
  // faster, and are rarer.
  void TryFasterSpindles(Attempt& best) const {
    constexpr double kCostOfARarerDisk = 4;
    const auto is_free = [&](std::string_view name) {
      return std::ranges::count(best.parameters, name, &Parameter::name) > 0;
    };
    if (!is_free("drive.rotational_latency_seconds") || !is_free("drive.seek_seconds") ||
        !is_free("drive.shortest_seek_seconds"))
      return;
    if (best.cost - kCostOfARarerDisk <= LeastCost(sample_)) return;
    const Attempt usual = best;
    for (const auto& [rpm, seek] : {std::pair(10'000.0, 4.5e-3), {15'000.0, 3.5e-3}}) {
      Attempt other{.centre = usual.centre,
                    .parameters = usual.parameters,
                    .offsets = std::vector<double>(usual.offsets.size())};
      array::Mechanics& head = *other.centre.drive.mechanics;
      head.shortest_seek *= seek / head.average_seek;
      head.average_seek = seek;
      head.revolution = 60 / rpm;
      other = Improved(other, 2, 6);
      if (other.cost + kCostOfARarerDisk < usual.cost) Keep(other, best);
    }
  }

  // One step tells which units are promising, and the best of those gets a full fit.
  void TryStripeUnits(Attempt& best) const {
    Attempt challenger{.centre = best.centre};
    for (std::int64_t unit = 16 << 10; unit <= 1 << 20; unit *= 2) {
      Attempt other = best;
      other.centre.layout.stripe_unit = unit;
      if (unit != best.centre.layout.stripe_unit) Keep(Improved(other, 1, 2), challenger);
    }
    Keep(Improved(challenger, 2, 4), best);
  }

  static void Keep(const Attempt& other, Attempt& best) {
    if (other.cost < best.cost - 1) best = other;
  }

  const Parameters& free_;
  bool stripe_unit_is_free_;
  const std::function<bool()>& go_on_;
  std::vector<Observation> plateaus_;
  std::vector<Observation> sample_;
};

// Nothing if the observations have changed so much that another start might fit them better.
std::optional<Attempt> Resumed(Attempt start, const LastFit& last,
                               std::span<const Observation> observations,
                               const std::function<bool()>& go_on) {
  // About what a rival must gain in the search.
  constexpr double kMostAddedCost = 2;
  // So that chance in the early intervals does not decide for good.
  constexpr int kMostFitsWithoutSearch = 60;
  if (last.parameters.empty() || last.parameters != start.parameters ||
      last.fits_since_search >= kMostFitsWithoutSearch)
    return std::nullopt;
  start.offsets = last.offsets;
  start.scatter = last.scatter;
  // The same observations get the same answer.
  constexpr double kNoiseOfCost = 1e-5;
  Attempt resumed = Improve(start, observations, 0, 0, go_on);
  if (std::abs(resumed.cost - last.cost) < kNoiseOfCost) return resumed;
  resumed = Improve(std::move(start), observations, 1, 1, go_on);
  if (!(resumed.cost - LeastCost(observations) <= last.searched_excess + kMostAddedCost))
    return std::nullopt;
  return resumed;
}

bool HaveOneSpindle(const ArrayModel& one, const ArrayModel& other) {
  const auto revolution = [](const ArrayModel& array) {
    return array.drive.mechanics.value_or(array::Mechanics{}).revolution;
  };
  return revolution(one) == revolution(other);
}

PhysicalFit Outcome(const Attempt& best) {
  return {Moved(best.centre, best.parameters, best.offsets), best.parameters, best.offsets};
}

}  // namespace

PhysicalFit FitPhysical(const ArrayModel& generic, const Parameters& free, bool stripe_unit_is_free,
                        std::span<const Observation> observations,
                        const std::function<bool()>& go_on, LastFit* last) {
  const Search search(free, stripe_unit_is_free, observations, go_on);
  // Only with a drive's own counters does the search have no parts or layouts to choose between.
  if (!std::ranges::all_of(observations, &Observation::bare_drive)) last = nullptr;
  if (last != nullptr) {
    if (const auto resumed = Resumed(search.PlainStart(generic), *last, observations, go_on)) {
      *last = {resumed->parameters, resumed->offsets,      resumed->scatter,
               resumed->cost,       last->searched_excess, last->fits_since_search + 1};
      return Outcome(*resumed);
    }
  }
  // The scatter of a few runs takes more rounds to settle, and those rounds cost little.
  const int rounds = observations.size() < 16 ? 6 : 2;
  const Attempt best = Improve(search.Best(generic), observations, rounds, 4, go_on);
  if (last != nullptr) {
    *last = {best.parameters, best.offsets, best.scatter, best.cost,
             best.cost - LeastCost(observations)};
    if (!HaveOneSpindle(best.centre, generic)) *last = {};
  }
  return Outcome(best);
}

}  // namespace stripewise::calibration
