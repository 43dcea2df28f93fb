#include "advisor/calibration/model_fit.h"

#include <algorithm>
#include <cmath>

#include "advisor/array/drive.h"
#include "advisor/calibration/model_messages.h"
#include "advisor/calibration/plateau.h"
#include "advisor/calibration/service_spread.h"
#include "advisor/calibration/tail_messages.h"
#include "advisor/messages/array_messages.h"
#include "advisor/messages/array_override.h"
#include "base/status_macros.h"
#include "base/wording.h"
#include "snapshot/validation.h"

namespace stripewise::calibration {
namespace {

// A parameter is identified once the runs have cut its spread to this share of the prior's.
constexpr double kIdentifiedSpread = 0.6;

double MeanRelativeError(const std::vector<double>& log_misses) {
  double sum = 0;
  for (const double miss : log_misses) sum += std::abs(std::expm1(-miss));
  return sum / static_cast<double>(log_misses.size());
}

// Keeps the usable runs in the model, evenly thinned if they are too many.
absl::StatusOr<std::vector<Observation>> KeepRuns(const std::vector<v1::Run>& runs,
                                                  v1::CalibrateResponse& response) {
  std::vector<std::pair<const v1::Run*, Observation>> usable;
  for (const v1::Run& run : runs) {
    ASSIGN_OR_RETURN(const auto observation,
                     ToObservation(run, run.name().empty() ? "snapshot.runs" : run.name()));
    if (observation) usable.emplace_back(&run, *observation);
  }
  if (usable.empty())
    return snapshot::FieldError("snapshot.runs",
                                "none has iops together with outstanding or latency_seconds");
  if (usable.size() < runs.size())
    response.add_assumptions(absl::StrCat(runs.size() - usable.size(),
                                          " runs without a measured rate and queue are left out"));
  const size_t count = std::min<size_t>(usable.size(), kMostRuns);
  if (count < usable.size())
    response.add_assumptions(
        absl::StrCat(count, " evenly spaced runs stand for all ", usable.size()));
  std::vector<Observation> observations;
  for (size_t i = 0; i < count; ++i) {
    const auto& [run, observation] = usable[i * usable.size() / count];
    KeepFittedPercentiles(*response.mutable_model()->add_runs() = *run);
    observations.push_back(observation);
  }
  return observations;
}

// Monitoring shows little more than one service time, which cannot tell the parts of a disk apart.
// Disks that spin faster also seek faster, so the priors move together to meet that time.
array::ArrayModel WithMechanicsNear(array::ArrayModel array,
                                    std::span<const Observation> observations) {
  const std::vector<double> logs = PhysicalModel(array, observations).LogThroughputs(array);
  std::vector<double> misses;
  for (size_t i = 0; i < logs.size(); ++i) {
    if (!observations[i].workload.sequential)
      misses.push_back(std::log(observations[i].iops) - logs[i]);
  }
  if (misses.empty()) return array;
  std::ranges::sort(misses);
  // From 15,000 rpm and short seeks to 5,400 rpm.
  const double speed = std::clamp(std::exp(misses[misses.size() / 2]), 0.6, 2.5);
  array.drive.mechanics = array::Faster(array.drive, speed).mechanics;
  return array;
}

void DescribeParameters(const PhysicalFit& fit, const Predictor& predictor, v1::Model& model) {
  for (size_t i = 0; i < fit.parameters.size(); ++i) {
    const Parameter& parameter = *fit.parameters[i];
    const double spread = predictor.RemainingSpread(i);
    const auto at = [&](double side) {
      return ShownValue(parameter,
                        Moved(fit.array, {&parameter}, std::array{side * kNinetyPercent * spread}));
    };
    v1::Parameter& described = *model.add_parameters();
    described.set_name(std::string(parameter.name));
    described.set_value(at(0));
    described.mutable_range()->set_lower(std::min(at(-1), at(1)));
    described.mutable_range()->set_upper(std::max(at(-1), at(1)));
    described.set_identified(spread < kIdentifiedSpread);
  }
}

void DescribeSpread(const ServiceSpread& spread, v1::Model& model) {
  v1::Parameter& described = *model.add_parameters();
  described.set_name("drive.service_cv");
  described.set_value(spread.cv);
  described.mutable_range()->set_lower(spread.lower);
  described.mutable_range()->set_upper(spread.upper);
  described.set_identified(spread.remaining < kIdentifiedSpread);
}

void StoreCorrection(const Correction& correction, v1::Correction& stored) {
  stored.set_noise(correction.noise);
  stored.set_amplitude(correction.amplitude);
  stored.mutable_length_scales()->insert(correction.length_scales.begin(),
                                         correction.length_scales.end());
}

void NoteDoubts(const PhysicalFit& fit, std::span<const Observation> observations,
                v1::CalibrateResponse& response) {
  const auto note = [&](const std::vector<Observation>& plateaus, const char* part) {
    if (plateaus.empty()) return;
    response.add_assumptions(
        absl::StrCat("the ", part, " are why the runs level off at ",
                     wording::Rounded(std::ranges::max(plateaus, {}, &Observation::iops).iops),
                     " IOPS, although a shared processor or link could be; runs with more ", part,
                     " would tell"));
  };
  const Doubts doubts = DoubtfulPlateaus(fit.array, fit.parameters, observations);
  if (fit.array.layout.drives > 1) note(doubts.of_drives, "drives");
  note(doubts.of_jobs, "jobs");
}

}  // namespace

absl::StatusOr<v1::CalibrateResponse> FitModel(const v1::Array& array,
                                               const std::vector<v1::Run>& runs,
                                               const std::function<bool(double)>& progress,
                                               LastFit* last) {
  v1::CalibrateResponse response;
  ASSIGN_OR_RETURN(const std::vector<Observation> observations, KeepRuns(runs, response));
  std::vector<std::string> unreported;
  ASSIGN_OR_RETURN(array::ArrayModel generic, messages::ToArrayModel(array, "stated", unreported));
  if (generic.drive.mechanics && runs[0].has_mean_outstanding() &&
      !messages::HasMechanics(array.drive()) && !messages::HasTiming(array.drive()))
    generic = WithMechanicsNear(generic, observations);
  // The number of steps is not known ahead, so each is taken to do a tenth of what is left.
  double done = 0;
  bool stopped = false;
  const auto go_on = [&] {
    done += 0.1 * (1 - done);
    stopped = stopped || (progress && !progress(done));
    return !stopped;
  };
  const auto fit_physical = [&] {
    return FitPhysical(generic, UnstatedParameters(array, generic), !array.has_stripe_unit_bytes(),
                       observations, go_on, last);
  };
  PhysicalFit fit = fit_physical();
  ASSIGN_OR_RETURN(const std::vector<TailObservation> tails, TailObservationsOf(response.model()));
  std::span<const TailObservation> of_spread = tails;
  if (stopped || array.drive().has_service_cv()) of_spread = {};
  const std::optional<ServiceSpread> spread = FitServiceSpread(fit.array, of_spread);
  if (spread) {
    generic.drive.cv = spread->cv;
    if (MovesThroughput(spread->cv, fit.array, observations)) fit = fit_physical();
  }
  if (!go_on()) return absl::CancelledError("the fit was cancelled");

  v1::Model& model = *response.mutable_model();
  model.set_format_version(snapshot::kFormatVersion);
  *model.mutable_array() = array;
  if (spread) model.mutable_array()->mutable_drive()->set_service_cv(spread->cv);
  for (const Parameter* parameter : fit.parameters)
    SetParameter(*parameter, fit.array, *model.mutable_array());
  if (fit.array.layout.stripe_unit != generic.layout.stripe_unit) {
    model.mutable_array()->set_stripe_unit_bytes(
        static_cast<std::uint32_t>(fit.array.layout.stripe_unit));
    response.add_assumptions(absl::StrCat("the stripe unit is ", fit.array.layout.stripe_unit >> 10,
                                          " KiB, which fits the runs best"));
  }
  // The correction must suit the array as it is read back.
  ASSIGN_OR_RETURN(fit.array, messages::ToArrayModel(model.array(), "model.array", unreported));

  NoteDoubts(fit, observations, response);

  const CorrectionFit corrected = FitCorrection(fit, observations);
  StoreCorrection(corrected.correction, *model.mutable_correction());
  DescribeParameters(fit, Predictor(fit.array, fit.parameters, observations, corrected.correction),
                     model);
  if (spread) DescribeSpread(*spread, model);
  if (const std::optional<Correction> of_tail = FitTailCorrection(fit.array, tails))
    StoreCorrection(*of_tail, *model.mutable_tail_correction());

  response.set_physical_error(MeanRelativeError(corrected.physical_misses));
  if (observations.size() > 1)
    response.set_cross_validated_error(MeanRelativeError(corrected.left_out_misses));
  for (int i = 0; i < model.runs_size(); ++i) {
    if (corrected.outliers[i]) response.add_outliers(model.runs(i).name());
  }
  return response;
}

}  // namespace stripewise::calibration
