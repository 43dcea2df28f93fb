#include "snapshot/counter_series.h"

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

#include "base/status_macros.h"
#include "google/protobuf/descriptor.h"
#include "google/protobuf/reflection.h"
#include "snapshot/validation.h"

namespace stripewise::snapshot {
namespace {

using Readings = google::protobuf::RepeatedPtrField<v1::CounterReading>;

absl::Status CheckReading(const v1::CounterSeries& series, int index, const std::string& path) {
  const v1::CounterReading& reading = series.readings(index);
  const auto error = [&](const std::string& field, const auto&... problem) {
    return FieldError(absl::StrCat(ElementPath(path + ".readings", index), ".", field), problem...);
  };
  const auto& reflection = *v1::CounterReading::GetReflection();
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  reflection.ListFields(reading, &fields);
  for (const auto* field : fields) {
    if (field->type() != google::protobuf::FieldDescriptor::TYPE_UINT64) continue;
    if (field->name().ends_with("_ticks") && !series.has_ticks_per_second())
      return FieldError(path + ".ticks_per_second", "must be given, as there are ", field->name());
    // A clock may be wider than the counters.
    if (!series.has_width_bits() || series.width_bits() == 64 ||
        field->number() == v1::CounterReading::kClockTicksFieldNumber)
      continue;
    uint64_t bits = field->is_repeated() ? 0 : reflection.GetUInt64(reading, field);
    for (int i = 0; field->is_repeated() && i < reflection.FieldSize(reading, field); ++i)
      bits |= reflection.GetRepeatedUInt64(reading, field, i);
    if (bits >> series.width_bits() != 0) {
      return error(std::string(field->name()), "does not fit in the ", series.width_bits(),
                   " bits that width_bits gives");
    }
  }
  if (!series.of_controller() && !reading.core_busy_ticks().empty())
    return error("core_busy_ticks", "only a controller has cores; set of_controller");
  if (!reading.core_idle_ticks().empty() &&
      reading.core_idle_ticks_size() != reading.core_busy_ticks_size())
    return error("core_idle_ticks", "must have one for each of core_busy_ticks, or none");
  if (!reading.latency_counts().empty() &&
      reading.latency_counts_size() != series.latency_upper_seconds_size())
    return error("latency_counts", "must have one for each of latency_upper_seconds");
  if (!reading.has_unix_seconds() && !reading.has_clock_ticks() &&
      reading.core_idle_ticks().empty())
    return error("unix_seconds", "must be given, or else clock_ticks");
  return absl::OkStatus();
}

absl::Status CheckSeries(const v1::CounterSeries& series, const std::string& path) {
  if (const std::optional<Fault> fault = FindFault(series))
    return FieldError(fault->path.empty() ? path : path + "." + fault->path, fault->problem);
  if (series.name().empty()) return FieldError(path + ".name", "must be given");
  if (series.has_ticks_per_second() && series.ticks_per_second() == 0)
    return FieldError(path + ".ticks_per_second", "must be above 0");
  if (series.has_width_bits() && (series.width_bits() < 8 || series.width_bits() > 64))
    return FieldError(path + ".width_bits", "must be from 8 to 64");
  const auto& bars = series.latency_upper_seconds();
  if (std::adjacent_find(bars.begin(), bars.end(), std::greater_equal<>()) != bars.end())
    return FieldError(path + ".latency_upper_seconds", "must rise");
  for (int i = 0; i < series.readings_size(); ++i) RETURN_IF_ERROR(CheckReading(series, i, path));
  return absl::OkStatus();
}

bool SameReading(const v1::CounterReading& left, const v1::CounterReading& right) {
  return left.unix_seconds() == right.unix_seconds() && left.clock_ticks() == right.clock_ticks() &&
         left.SerializeAsString() == right.SerializeAsString();
}

bool ReadEarlier(const v1::CounterReading* left, const v1::CounterReading* right) {
  return std::pair(left->unix_seconds(), left->clock_ticks()) <
         std::pair(right->unix_seconds(), right->clock_ticks());
}

void JoinReadings(Readings& added, v1::CounterSeries& series) {
  Readings& known = *series.mutable_readings();
  if (added.empty()) return;
  // Inputs mostly come in order.
  const bool follows = known.empty() || ReadEarlier(&*known.rbegin(), &added[0]);
  if (!follows && std::search(known.begin(), known.end(), added.begin(), added.end(),
                              SameReading) != known.end())
    return;
  // Without dates, a clock gives the order only if it has neither wrapped nor started again.
  const auto has_order = [&](const Readings& readings) {
    if (std::ranges::all_of(readings, &v1::CounterReading::has_unix_seconds)) return true;
    return (!series.has_width_bits() || series.width_bits() == 64) &&
           std::ranges::all_of(readings, &v1::CounterReading::has_clock_ticks) &&
           std::is_sorted(readings.pointer_begin(), readings.pointer_end(), ReadEarlier);
  };
  const bool sorts = !follows && has_order(known) && has_order(added);
  for (v1::CounterReading& reading : added) known.Add(std::move(reading));
  if (!sorts) return;
  std::sort(known.pointer_begin(), known.pointer_end(), ReadEarlier);
  known.erase(std::unique(known.begin(), known.end(), SameReading), known.end());
}

}  // namespace

absl::Status CheckCounters(const CounterList& counters, const std::string& path) {
  for (int i = 0; i < counters.size(); ++i)
    RETURN_IF_ERROR(CheckSeries(counters[i], ElementPath(path, i)));
  return absl::OkStatus();
}

absl::Status CheckCounterSample(const std::string& name, const v1::Sample& sample) {
  const std::optional<Fault> fault = FindFault(sample);
  if (!fault) return absl::OkStatus();
  return FieldError("snapshot.counters", "those of ", name, " give a ", fault->path, " that ",
                    fault->problem, "; check their times and ticks_per_second");
}

std::string SeriesKey(const v1::CounterSeries& series) {
  v1::CounterSeries key;
  key.set_name(series.name());
  key.set_of_controller(series.of_controller());
  if (!series.of_controller()) key.set_reporter(series.reporter());
  if (series.has_ticks_per_second()) key.set_ticks_per_second(series.ticks_per_second());
  key.set_width_bits(series.has_width_bits() ? series.width_bits() : 64);
  *key.mutable_latency_upper_seconds() = series.latency_upper_seconds();
  return key.SerializeAsString();
}

void CounterJoiner::Add(v1::CounterSeries series) {
  for (; indexed_ < counters_.size(); ++indexed_)
    by_key_.emplace(SeriesKey(counters_[indexed_]), &counters_[indexed_]);
  const auto known = by_key_.find(SeriesKey(series));
  if (known == by_key_.end()) return counters_.Add(std::move(series));
  JoinReadings(*series.mutable_readings(), *known->second);
}

}  // namespace stripewise::snapshot
