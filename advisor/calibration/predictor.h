// A fitted physical model with a smooth correction of its misses, which fades away from the
// observations. The same process gives each prediction's uncertainty: near the fit, the physical
// model is linear in its parameters, so their priors add to its covariance.

#ifndef STRIPEWISE_ADVISOR_CALIBRATION_PREDICTOR_H_
#define STRIPEWISE_ADVISOR_CALIBRATION_PREDICTOR_H_

#include <map>
#include <span>
#include <string>
#include <vector>

#include "advisor/calibration/observation.h"
#include "advisor/calibration/physical_fit.h"
#include "advisor/numeric/gaussian_process.h"

namespace stripewise::calibration {

// 90% of a normal variable is within this many deviations of its mean.
inline constexpr double kNinetyPercent = 1.645;

// Its noise and lengths are at least the first, and its noise and amplitude at most the second.
inline constexpr double kLeastInCorrection = 1e-4;
inline constexpr double kMostInCorrection = 10;

struct Correction {
  double noise = 0;
  double amplitude = 0;
  std::map<std::string, double> length_scales{};  // By feature.
};

struct Adjustment {
  // The array is this many times as fast as the physical model says.
  double speed = 1;
  // With 90% probability, the truth is within this factor of that.
  double factor = 1;
  // The features in which the load lies outside the observations.
  std::vector<std::string> outside{};
};

class Predictor {
 public:
  // With no observations, only the priors of the parameters remain.
  Predictor(const array::ArrayModel& array, Parameters parameters,
            std::span<const Observation> observations, const Correction& correction);

  // For one closed load on `array`, which may differ from the fitted one.
  Adjustment Adjust(const array::ArrayModel& array, const array::Workload& workload) const;

  // The share of its prior's spread that a parameter still has.
  double RemainingSpread(size_t parameter) const;

 private:
  Parameters parameters_;
  std::vector<size_t> features_;
  std::vector<std::pair<double, double>> ranges_;  // Of every feature.
  numeric::GaussianProcess process_;
  double widening_ = 1;
};

struct CorrectionFit {
  Correction correction;
  // For each observation: the physical model's log miss, and the corrected one's when it is left
  // out.
  std::vector<double> physical_misses;
  std::vector<double> left_out_misses;
  std::vector<bool> outliers;
};

// What a correction's fit starts from, for runs that vary in size or layout.
struct CorrectionPrior {
  // Which of OptionalFeatures it uses.
  std::vector<std::string> features;
  // The fitted kernel is within a factor of about e^spread of the typical one.
  double spread = 1;
  double length_factor = 1;  // On the features' typical lengths.

  bool operator==(const CorrectionPrior&) const = default;
};

std::vector<std::string> OptionalFeatures();

// From tools/accuracy/choose_correction, whose best few are too close to tell apart; see
// docs/accuracy.md.
CorrectionPrior ChosenPrior();

CorrectionFit FitCorrection(const PhysicalFit& fit, std::span<const Observation> observations);

// For each prior, the log misses on `tested` of a correction that is fitted to `observations`. The
// physical model is solved once for all of them.
std::vector<std::vector<double>> MissesByPrior(const PhysicalFit& fit,
                                               std::span<const Observation> observations,
                                               std::span<const Observation> tested,
                                               std::span<const CorrectionPrior> priors);

// For a correction of something other than throughput: the typical lengths of the features that
// describe these loads, and where a load lies along a correction's features.
std::map<std::string, double> LoadLengths(std::span<const Observation> observations);
numeric::Point PointOfLoad(const array::ArrayModel& array, const Observation& observation,
                           const Correction& correction);

numeric::Kernel KernelOf(const Correction& correction);

// The most probable correction, from `typical`, whose features the points have.
Correction Refitted(Correction typical, const std::vector<numeric::Point>& points,
                    const std::vector<double>& targets, double spread);

}  // namespace stripewise::calibration

#endif  // STRIPEWISE_ADVISOR_CALIBRATION_PREDICTOR_H_
