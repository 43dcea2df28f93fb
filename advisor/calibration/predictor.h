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

CorrectionFit FitCorrection(const PhysicalFit& fit, std::span<const Observation> observations);

}  // namespace stripewise::calibration

#endif  // STRIPEWISE_ADVISOR_CALIBRATION_PREDICTOR_H_
