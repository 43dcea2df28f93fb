#include "advisor/calibration/model_messages.h"

#include <algorithm>
#include <cmath>

#include "advisor/array/stacks/md.h"
#include "advisor/messages/array_messages.h"
#include "advisor/messages/stack_messages.h"
#include "base/status_macros.h"
#include "snapshot/runs.h"
#include "snapshot/validation.h"

namespace stripewise::calibration {
namespace {

using google::protobuf::FieldDescriptor;
using snapshot::FieldError;

// A parameter's name is "part.field".
std::pair<const FieldDescriptor*, const FieldDescriptor*> FieldsOf(std::string_view name) {
  const size_t dot = name.find('.');
  const FieldDescriptor* part =
      v1::Array::descriptor()->FindFieldByName(std::string(name.substr(0, dot)));
  return {part, part->message_type()->FindFieldByName(std::string(name.substr(dot + 1)))};
}

bool IsSet(const v1::Array& message, std::string_view name) {
  const auto [part, field] = FieldsOf(name);
  const google::protobuf::Message& inner = v1::Array::GetReflection()->GetMessage(message, part);
  return inner.GetReflection()->HasField(inner, field);
}

bool Suits(const Parameter& parameter, const array::ArrayModel& array) {
  if (parameter.part > Part::kFlash) return true;
  if (parameter.part == Part::kMd)
    return array.md() != nullptr && array::UsesMdThreads(array, /*writes=*/true);
  if (parameter.part == Part::kZfs) return array.zfs() != nullptr;
  if (array.drive.mechanics) return parameter.part == Part::kDisk;
  const bool plain = array.drive.ceiling_per_io.read == 0;
  return !plain && parameter.part == Part::kFlash;
}

// A stated value also settles those that the message derives from it.
bool IsSettled(const Parameter& parameter, const v1::Array& message) {
  const auto is = [&](std::string_view name) {
    return parameter.name.find(name) != std::string_view::npos;
  };
  if (IsSet(message, parameter.name)) return true;
  if (parameter.part == Part::kController && message.has_controller()) return true;
  if (parameter.part != Part::kDisk) return false;
  return ((is("seek") || is("rotational")) && message.drive().has_service_seconds()) ||
         (is("shortest_seek") && message.drive().has_seek_seconds());
}

}  // namespace

absl::StatusOr<std::optional<Observation>> ToObservation(const v1::Run& run,
                                                         const std::string& path) {
  if (run.iops() == 0) return std::nullopt;
  Observation observation{.workload = {},
                          .iops = run.iops(),
                          .bare_drive = run.has_mean_outstanding() && run.has_array(),
                          .monitored = run.has_mean_outstanding()};
  ASSIGN_OR_RETURN(observation.workload, messages::ToWorkload(snapshot::WorkloadOf(run), path));
  array::Workload& workload = observation.workload;
  if (!workload.closed()) {
    // By Little's law. A lone request at a time shows only its latency.
    const double present =
        run.has_mean_outstanding() ? run.mean_outstanding() : run.iops() * run.latency_seconds();
    if (present == 0) return std::nullopt;
    workload.iops = 0;
    workload.jobs = 0;
    workload.outstanding = std::clamp<double>(present, 1, messages::kMaxOutstanding);
    if (present < 1) observation.iops /= present;
  }
  RETURN_IF_ERROR(messages::CheckStack(run.array(), path + ".array"));
  const v1::Md& md = run.array().md();
  const v1::Zfs& zfs = run.array().zfs();
  if (md.has_worker_threads())
    observation.settings.md_workers = static_cast<int>(md.worker_threads());
  if (md.has_bitmap_chunk_bytes()) observation.settings.bitmap_chunk = md.bitmap_chunk_bytes();
  if (zfs.has_record_bytes()) observation.settings.record = zfs.record_bytes();
  if (zfs.has_log_device()) observation.settings.log_device = zfs.log_device();
  if (run.array().level() != v1::RAID_LEVEL_UNSPECIFIED) {
    RETURN_IF_ERROR(messages::CheckArray(run.array(), path + ".array"));
    ASSIGN_OR_RETURN(array::Layout layout, messages::ToLayout(run.array(), path + ".array"));
    if (!run.array().has_stripe_unit_bytes()) layout.stripe_unit = 0;
    observation.layout = layout;
  }
  return observation;
}

Parameters UnstatedParameters(const v1::Array& message, const array::ArrayModel& array) {
  Parameters parameters;
  for (const Parameter& parameter : AllParameters()) {
    if (Suits(parameter, array) && !IsSettled(parameter, message)) parameters.push_back(&parameter);
  }
  return parameters;
}

void SetParameter(const Parameter& parameter, const array::ArrayModel& array, v1::Array& message) {
  const auto [part, field] = FieldsOf(parameter.name);
  google::protobuf::Message* inner = v1::Array::GetReflection()->MutableMessage(&message, part);
  inner->GetReflection()->SetDouble(inner, field,
                                    std::clamp(ShownValue(parameter, array), 1e-20, 1e20));
}

absl::StatusOr<StoredFit> ToStoredFit(const v1::Model& model) {
  StoredFit fit;
  std::vector<std::string> unreported;
  ASSIGN_OR_RETURN(fit.array, messages::ToArrayModel(model.array(), "model.array", unreported));
  for (const Parameter& parameter : AllParameters()) {
    const auto named = [&](const v1::Parameter& fitted) { return fitted.name() == parameter.name; };
    if (Suits(parameter, fit.array) && std::ranges::any_of(model.parameters(), named))
      fit.parameters.push_back(&parameter);
  }
  if (model.runs_size() > kMostRuns)
    return FieldError("model.runs", "may have at most ", kMostRuns, " runs");
  for (int i = 0; i < model.runs_size(); ++i) {
    ASSIGN_OR_RETURN(const auto observation,
                     ToObservation(model.runs(i), snapshot::ElementPath("model.runs", i)));
    if (observation) fit.observations.push_back(*observation);
  }
  return fit;
}

absl::StatusOr<Correction> ToCorrection(const v1::Correction& stored, const std::string& path) {
  const Correction correction{stored.noise(),
                              stored.amplitude(),
                              {stored.length_scales().begin(), stored.length_scales().end()}};
  const bool usable = correction.noise >= kLeastInCorrection &&
                      std::max(correction.noise, correction.amplitude) <= kMostInCorrection &&
                      std::ranges::all_of(correction.length_scales, [&](const auto& entry) {
                        return entry.second >= kLeastInCorrection;
                      });
  if (!usable)
    return FieldError(path, "is missing or damaged; make the model again with calibrate");
  return correction;
}

absl::StatusOr<Predictor> ToPredictor(const v1::Model& model) {
  ASSIGN_OR_RETURN(const StoredFit fit, ToStoredFit(model));
  ASSIGN_OR_RETURN(const Correction correction,
                   ToCorrection(model.correction(), "model.correction"));
  return Predictor(fit.array, fit.parameters, fit.observations, correction);
}

}  // namespace stripewise::calibration
