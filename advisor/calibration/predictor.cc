#include "advisor/calibration/predictor.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "advisor/array/layout.h"

namespace stripewise::calibration {
namespace {

using array::ArrayModel;
using array::Layout;
using array::Workload;

// Features of the load always count, so that the correction fades along those that no observation
// varies. Features of the physical model's answer let it bend that answer alike for all loads.
enum class Use : std::uint8_t { kAlways, kIfJobsVary, kAnswer, kIfScattered, kIfMd, kIfZfs };

// A load, and what the physical model makes of it.
struct Case {
  Layout layout;
  Workload load;
  double log_iops = 0;
  int md_workers = 0;
  double record = 1;
};

struct Feature {
  const char* name;
  double typical_length;
  double (*value)(const Case&);
  Use use = Use::kAlways;
};

double Jobs(const Workload& workload) { return std::max(workload.jobs, 1); }

// What each drive moves in a second, parity and copies included. Unlike loads meet one limit there.
double LogDriveBandwidth(const Case& at) {
  const double redundancy = 1.0 * array::ParityUnits(at.layout) / array::DataUnits(at.layout);
  const double bytes = at.load.request_bytes * (1 + (1 - at.load.read_fraction) * redundancy);
  return at.log_iops + std::log(bytes / at.layout.drives);
}

constexpr auto kFeatures = std::to_array<Feature>({
    {"outstanding", 1.2, [](const Case& at) { return std::log(at.load.outstanding); }},
    {"read_fraction", 0.8, [](const Case& at) { return at.load.read_fraction; }},
    {"request_size", 3, [](const Case& at) { return std::log(at.load.request_bytes); }},
    {"pattern", 0.5, [](const Case& at) { return at.load.sequential ? 1.0 : 0.0; }},
    {"drive_count", 2, [](const Case& at) { return std::log(at.layout.drives); }},
    {"data_units", 4, [](const Case& at) { return std::log(array::DataUnits(at.layout)); }},
    {"parity_units", 4, [](const Case& at) { return 1.0 * array::ParityUnits(at.layout); }},
    {"jobs", 4, [](const Case& at) { return std::log(Jobs(at.load)); }, Use::kIfJobsVary},
    {"depth_per_job", 4,
     [](const Case& at) { return std::log(at.load.outstanding / Jobs(at.load)); },
     Use::kIfJobsVary},
    {"md_threads", 1, [](const Case& at) { return std::log1p(at.md_workers); }, Use::kIfMd},
    {"record_size", 2, [](const Case& at) { return std::log(at.record); }, Use::kIfZfs},
    {"sync", 0.5, [](const Case& at) { return at.load.sync ? 1.0 : 0.0; }, Use::kIfZfs},
    {"throughput", 1, [](const Case& at) { return at.log_iops; }, Use::kAnswer},
    {"bandwidth", 4, [](const Case& at) { return at.log_iops + std::log(at.load.request_bytes); },
     Use::kIfScattered},
    {"drive_bandwidth", 1.5, LogDriveBandwidth, Use::kIfScattered},
    {"bytes_per_data_unit", 2,
     [](const Case& at) { return std::log(at.load.request_bytes / array::DataUnits(at.layout)); },
     Use::kIfScattered},
    // Controllers' queues and stripe caches overflow at a few hundred requests, which a logarithm
    // squeezes together.
    {"deep_queue", 250, [](const Case& at) { return at.load.outstanding; }, Use::kIfScattered},
    {"depth_per_drive", 2,
     [](const Case& at) { return std::log(at.load.outstanding / at.layout.drives); },
     Use::kIfScattered},
});

Case CaseOf(const ArrayModel& array, const Observation& observation, double log_iops = 0) {
  const RunSettings& settings = observation.settings;
  return {observation.layout.value_or(array.layout), observation.workload, log_iops,
          settings.md_workers.value_or(array.md() != nullptr ? array.md()->workers : 0),
          settings.record.value_or(array.zfs() != nullptr ? array.zfs()->record : 1)};
}

constexpr double kTypicalNoise = 0.03;
constexpr double kTypicalAmplitude = 0.15;
constexpr double kOutlierDeviations = 4;
constexpr double kReadShareOfParity = 0.15;
// Throughput is about proportional to a parameter at most, so a steeper slope is a kink.
constexpr double kSteepestSlope = 3;

// For each observation: its features with the slope of its log throughput by each parameter, and
// the physical model's log miss.
struct Linearized {
  std::vector<numeric::Point> points;
  std::vector<double> misses;
};

Linearized Linearize(const ArrayModel& array, const Parameters& parameters,
                     const std::vector<size_t>& features,
                     std::span<const Observation> observations) {
  PhysicalModel model(array, observations);
  const std::vector<double> log_iops = model.LogThroughputs(array);
  const auto slopes =
      model.Slopes(array, parameters, std::vector<double>(parameters.size()), log_iops);
  Linearized linear;
  for (size_t i = 0; i < observations.size(); ++i) {
    const Case at = CaseOf(array, observations[i], log_iops[i]);
    numeric::Point& point = linear.points.emplace_back();
    for (const size_t f : features) point.features.push_back(kFeatures[f].value(at));
    for (const std::vector<double>& slope : slopes)
      point.basis.push_back(std::clamp(slope[i], -kSteepestSlope, kSteepestSlope));
    linear.misses.push_back(std::log(observations[i].iops) - log_iops[i]);
  }
  return linear;
}

std::vector<size_t> FeaturesOf(const Correction& correction) {
  std::vector<size_t> features;
  for (size_t f = 0; f < kFeatures.size(); ++f) {
    if (correction.length_scales.contains(kFeatures[f].name)) features.push_back(f);
  }
  return features;
}

void Cover(const Case& at, std::vector<std::pair<double, double>>& ranges) {
  for (size_t f = 0; f < kFeatures.size(); ++f) {
    const double value = kFeatures[f].value(at);
    ranges[f] = {std::min(ranges[f].first, value), std::max(ranges[f].second, value)};
  }
}

// Real misses have heavier tails than normal ones. The factor that makes the intervals hold 90% of
// the left-out observations, shrunk towards 1 when those are few.
double Widening(const std::vector<numeric::Normal>& left_out, const std::vector<double>& misses) {
  constexpr double kObservationsWorthOfPrior = 30;
  if (misses.empty()) return 1;
  std::vector<double> deviations;
  for (size_t i = 0; i < misses.size(); ++i)
    deviations.push_back(std::abs(misses[i] - left_out[i].mean) / std::sqrt(left_out[i].variance));
  std::ranges::sort(deviations);
  const auto count = static_cast<double>(misses.size());
  const double measured = deviations[misses.size() * 9 / 10] / kNinetyPercent;
  // The kernel was chosen to suit these same observations, which flatters them.
  const double optimism = 1 + 0.6 * kObservationsWorthOfPrior / (count + kObservationsWorthOfPrior);
  return optimism *
         std::lerp(measured, 1.0, kObservationsWorthOfPrior / (count + kObservationsWorthOfPrior));
}

bool AreScattered(std::span<const Observation> observations) {
  return std::ranges::any_of(observations, [&](const Observation& other) {
    return other.layout != observations[0].layout ||
           other.workload.request_bytes != observations[0].workload.request_bytes;
  });
}

Correction TypicalCorrection(std::span<const Observation> observations,
                             const CorrectionPrior& prior) {
  Correction typical{kTypicalNoise, kTypicalAmplitude, LoadLengths(observations)};
  // Across sizes and layouts, equal throughputs have less in common than they do within one sweep.
  const double of_answer = AreScattered(observations) ? 4 : 1;
  for (const Feature& feature : kFeatures) {
    if (feature.use == Use::kAnswer)
      typical.length_scales[feature.name] = feature.typical_length * of_answer;
    if (std::ranges::count(prior.features, feature.name) > 0)
      typical.length_scales[feature.name] = feature.typical_length;
  }
  for (auto& [name, length] : typical.length_scales) length *= prior.length_factor;
  return typical;
}

// Measured from the priors' centres, so that leaving an observation out also undoes its pull on the
// fit.
std::vector<double> FromCentres(std::vector<double> misses, const PhysicalFit& fit,
                                const std::vector<numeric::Point>& points) {
  for (size_t i = 0; i < misses.size(); ++i)
    misses[i] +=
        std::inner_product(fit.offsets.begin(), fit.offsets.end(), points[i].basis.begin(), 0.0);
  return misses;
}

// Of points that have every feature.
std::vector<numeric::Point> WithOnly(const std::vector<size_t>& features,
                                     std::vector<numeric::Point> points) {
  for (numeric::Point& point : points) {
    for (size_t i = 0; i < features.size(); ++i) point.features[i] = point.features[features[i]];
    point.features.resize(features.size());
  }
  return points;
}

}  // namespace

Predictor::Predictor(const ArrayModel& array, Parameters parameters,
                     std::span<const Observation> observations, const Correction& correction)
    : parameters_(std::move(parameters)),
      features_(FeaturesOf(correction)),
      ranges_(kFeatures.size(), {HUGE_VAL, -HUGE_VAL}),
      process_({}, {}, {}) {
  auto [points, misses] = Linearize(array, parameters_, features_, observations);
  process_ = {std::move(points), misses, KernelOf(correction)};
  widening_ = Widening(process_.left_out(), misses);
  for (const Observation& observation : observations) {
    Case at = CaseOf(array, observation);
    if (!observation.bare_drive) {
      Cover(at, ranges_);
      continue;
    }
    // A member's counters stand for its array, from idle up to that queue on every drive, and for
    // the mixes that a write's own reads turn into the member's.
    at.layout = array.layout;
    at.load.outstanding *= array.layout.drives;
    Cover(at, ranges_);
    at.load.outstanding = 1;
    at.load.read_fraction = std::min(at.load.read_fraction + kReadShareOfParity, 1.0);
    Cover(at, ranges_);
  }
}

Adjustment Predictor::Adjust(const ArrayModel& array, const Workload& workload) const {
  constexpr double kMargin = 0.05;
  const Observation load{.workload = workload};
  const numeric::Normal miss =
      process_.Predict(Linearize(array, parameters_, features_, {&load, 1}).points[0]);
  Adjustment adjustment{.speed = std::exp(miss.mean),
                        .factor = std::exp(kNinetyPercent * widening_ * std::sqrt(miss.variance))};
  const Case at = CaseOf(array, load);
  for (size_t f = 0; f < kFeatures.size(); ++f) {
    const double value = kFeatures[f].value(at);
    const bool outside = value < ranges_[f].first - kMargin || value > ranges_[f].second + kMargin;
    if (outside && kFeatures[f].use == Use::kAlways)
      adjustment.outside.emplace_back(kFeatures[f].name);
  }
  return adjustment;
}

double Predictor::RemainingSpread(size_t parameter) const {
  return std::sqrt(process_.WeightVariance(parameter));
}

std::vector<std::string> OptionalFeatures() {
  std::vector<std::string> names;
  for (const Feature& feature : kFeatures) {
    if (feature.use == Use::kIfScattered) names.emplace_back(feature.name);
  }
  return names;
}

CorrectionPrior ChosenPrior() {
  return {.features = {"bandwidth", "drive_bandwidth"}, .spread = 0.5, .length_factor = 2};
}

CorrectionFit FitCorrection(const PhysicalFit& fit, std::span<const Observation> observations) {
  const CorrectionPrior prior = AreScattered(observations) ? ChosenPrior() : CorrectionPrior{};
  const Correction typical = TypicalCorrection(observations, prior);
  const auto [points, misses] =
      Linearize(fit.array, fit.parameters, FeaturesOf(typical), observations);
  const std::vector<double> targets = FromCentres(misses, fit, points);
  CorrectionFit result{.correction = Refitted(typical, points, targets, prior.spread),
                       .physical_misses = misses,
                       .left_out_misses = {},
                       .outliers = {}};
  const numeric::GaussianProcess process(points, targets, KernelOf(result.correction));
  for (size_t i = 0; i < targets.size(); ++i) {
    result.left_out_misses.push_back(targets[i] - process.left_out()[i].mean);
    result.outliers.push_back(std::abs(result.left_out_misses[i]) >
                              kOutlierDeviations * std::sqrt(process.left_out()[i].variance));
  }
  return result;
}

std::vector<std::vector<double>> MissesByPrior(const PhysicalFit& fit,
                                               std::span<const Observation> observations,
                                               std::span<const Observation> tested,
                                               std::span<const CorrectionPrior> priors) {
  std::vector<size_t> all(kFeatures.size());
  std::iota(all.begin(), all.end(), 0);
  const auto [fitted_points, misses] = Linearize(fit.array, fit.parameters, all, observations);
  const auto [tested_points, tested_misses] = Linearize(fit.array, fit.parameters, all, tested);
  const std::vector<double> targets = FromCentres(misses, fit, fitted_points);
  std::vector<std::vector<double>> by_prior(priors.size(), tested_misses);
  for (size_t p = 0; p < priors.size(); ++p) {
    const Correction typical = TypicalCorrection(observations, priors[p]);
    const std::vector<numeric::Point> points = WithOnly(FeaturesOf(typical), fitted_points);
    const numeric::GaussianProcess process(
        points, misses, KernelOf(Refitted(typical, points, targets, priors[p].spread)));
    const std::vector<numeric::Point> unseen = WithOnly(FeaturesOf(typical), tested_points);
    for (size_t i = 0; i < unseen.size(); ++i) by_prior[p][i] -= process.Predict(unseen[i]).mean;
  }
  return by_prior;
}

std::map<std::string, double> LoadLengths(std::span<const Observation> observations) {
  const bool jobs_vary = std::ranges::any_of(observations, [&](const Observation& other) {
    return Jobs(other.workload) != Jobs(observations[0].workload);
  });
  const auto stated = [&](auto setting) {
    return std::ranges::any_of(
        observations, [&](const Observation& run) { return (run.settings.*setting).has_value(); });
  };
  std::map<std::string, double> lengths;
  for (const Feature& feature : kFeatures) {
    if (feature.use == Use::kAlways || (feature.use == Use::kIfJobsVary && jobs_vary) ||
        (feature.use == Use::kIfMd && stated(&RunSettings::md_workers)) ||
        (feature.use == Use::kIfZfs && stated(&RunSettings::record)))
      lengths[feature.name] = feature.typical_length;
  }
  return lengths;
}

numeric::Point PointOfLoad(const ArrayModel& array, const Observation& observation,
                           const Correction& correction) {
  const Case at = CaseOf(array, observation);
  numeric::Point point;
  for (const size_t f : FeaturesOf(correction)) point.features.push_back(kFeatures[f].value(at));
  return point;
}

numeric::Kernel KernelOf(const Correction& correction) {
  numeric::Kernel kernel{correction.noise, correction.amplitude};
  for (const size_t f : FeaturesOf(correction))
    kernel.length_scales.push_back(correction.length_scales.at(kFeatures[f].name));
  return kernel;
}

Correction Refitted(Correction typical, const std::vector<numeric::Point>& points,
                    const std::vector<double>& targets, double spread) {
  const numeric::Kernel kernel = numeric::FitKernel(points, targets, KernelOf(typical), spread);
  // Runs from a formula have no noise at all.
  typical.noise = std::clamp(kernel.noise, kLeastInCorrection, kMostInCorrection);
  typical.amplitude = std::min(kernel.amplitude, kMostInCorrection);
  const std::vector<size_t> features = FeaturesOf(typical);
  for (size_t i = 0; i < features.size(); ++i)
    typical.length_scales[kFeatures[features[i]].name] =
        std::max(kernel.length_scales[i], kLeastInCorrection);
  return typical;
}

}  // namespace stripewise::calibration
