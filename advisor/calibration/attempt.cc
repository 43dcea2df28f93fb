#include "advisor/calibration/attempt.h"

#include <algorithm>

#include "advisor/numeric/least_squares.h"

namespace stripewise::calibration {
namespace {

// A run is expected to be about this far from the best physical model, until the runs say
// otherwise.
constexpr double kTypicalScatter = 0.02;
constexpr double kRunsWorthOfPrior = 0.1;
// Intervals are pooled by their queues, which chance lengthens together with their service times.
// However smoothly such pools line up, they are no surer than this.
constexpr double kLeastScatterOfCounters = 0.05;
// Misses beyond this many scatters count less and less (Cauchy's loss).
constexpr double kTolerance = 2;
// Within this many deviations of the priors, the slopes change by a few percent at most.
constexpr double kReachOfSlopes = 0.03;

double Robust(double deviations) {
  return std::copysign(kTolerance * std::sqrt(std::log1p(std::pow(deviations / kTolerance, 2))),
                       deviations);
}

double RobustSlope(double deviations) {
  const double square = std::pow(deviations / kTolerance, 2);
  return square > 0 ? std::sqrt(square / std::log1p(square)) / (1 + square) : 1;
}

double ScatterOf(std::span<const double> misses, double earlier, bool of_counters) {
  double squares = kRunsWorthOfPrior * kTypicalScatter * kTypicalScatter;
  for (const double miss : misses)
    squares += miss * miss / (1 + std::pow(miss / earlier / (2 * kTolerance), 2));
  return std::max(std::sqrt(squares / (static_cast<double>(misses.size()) + kRunsWorthOfPrior)),
                  of_counters ? kLeastScatterOfCounters : 0);
}

double CostOfScatter(double scatter, size_t observations) {
  return 2 * (static_cast<double>(observations) + kRunsWorthOfPrior) * std::log(scatter);
}

// The model's misses as a function of the offsets. It solves nothing twice.
class Misses {
 public:
  Misses(const Attempt& attempt, std::span<const Observation> observations)
      : attempt_(attempt), observations_(observations), model_(attempt.centre, observations) {}

  const std::vector<double>& At(std::span<const double> offsets) {
    if (!misses_.empty() && std::ranges::equal(offsets, solved_at_)) return misses_;
    solved_at_.assign(offsets.begin(), offsets.end());
    misses_ = logs_ = model_.LogThroughputs(Moved(attempt_.centre, attempt_.parameters, offsets));
    for (size_t i = 0; i < logs_.size(); ++i)
      misses_[i] = std::log(observations_[i].iops) - logs_[i];
    return misses_;
  }

  // Those of the model's log throughputs, which the misses fall by.
  const std::vector<std::vector<double>>& SlopesNear(std::span<const double> offsets) {
    const auto near = [](double one, double other) {
      return std::abs(one - other) < kReachOfSlopes;
    };
    if (std::ranges::equal(offsets, sloped_at_, near)) return slopes_;
    At(offsets);
    sloped_at_ = solved_at_;
    return slopes_ = model_.Slopes(attempt_.centre, attempt_.parameters, offsets, logs_);
  }

 private:
  const Attempt& attempt_;
  std::span<const Observation> observations_;
  PhysicalModel model_;
  std::vector<double> solved_at_;
  std::vector<double> logs_;
  std::vector<double> misses_;
  std::vector<double> sloped_at_;
  std::vector<std::vector<double>> slopes_;
};

}  // namespace

Attempt Improve(Attempt attempt, std::span<const Observation> observations, int rounds,
                int iterations, const std::function<bool()>& go_on) {
  Misses misses(attempt, observations);
  const auto residuals = [&](std::span<const double> offsets) {
    std::vector<double> values = misses.At(offsets);
    for (double& value : values) value = Robust(value / attempt.scatter);
    values.insert(values.end(), offsets.begin(), offsets.end());
    return values;
  };
  const auto slopes = [&](std::span<const double> offsets) {
    std::vector<double> factors = misses.At(offsets);
    for (double& each : factors) each = -RobustSlope(each / attempt.scatter) / attempt.scatter;
    std::vector<std::vector<double>> rows = misses.SlopesNear(offsets);
    for (size_t p = 0; p < rows.size(); ++p) {
      for (size_t i = 0; i < factors.size(); ++i) rows[p][i] *= factors[i];
      rows[p].resize(factors.size() + rows.size());
      rows[p][factors.size() + p] = 1;
    }
    return rows;
  };
  for (int round = 0; round < rounds && go_on(); ++round) {
    if (!attempt.offsets.empty()) {
      attempt.offsets =
          numeric::LeastSquares(residuals, attempt.offsets, iterations, slopes).parameters;
    }
    const double earlier = attempt.scatter;
    attempt.scatter = ScatterOf(misses.At(attempt.offsets), earlier, observations[0].bare_drive);
  }
  attempt.cost = CostOfScatter(attempt.scatter, observations.size());
  for (const double residual : residuals(attempt.offsets)) attempt.cost += residual * residual;
  return attempt;
}

double LeastCost(std::span<const Observation> observations) {
  const std::vector<double> none(observations.size());
  return CostOfScatter(ScatterOf(none, 1, observations[0].bare_drive), observations.size());
}

}  // namespace stripewise::calibration
