#include "advisor/scaling/modelled_array.h"

#include <cmath>
#include <map>
#include <tuple>

#include "absl/strings/strip.h"
#include "advisor/array/analysis.h"
#include "advisor/messages/network_messages.h"
#include "advisor/prediction/prediction.h"
#include "snapshot/validation.h"

namespace stripewise::scaling {
namespace {

class Modelled : public Device {
 public:
  // The scenario is one array's share of the stated load. `blocks` counts, for each of its streams,
  // the blocks of a request.
  Modelled(Part part, messages::Scenario scenario, std::vector<ByWorkload> blocks)
      : Device({std::move(part)}), scenario_(std::move(scenario)), blocks_(std::move(blocks)) {
    double iops = 0;
    for (const array::Workload& stream : scenario_.workloads) iops += stream.iops;
    limit_ = array::Analyze(scenario_.array, scenario_.workloads, array::Percentiles::kSkip)
                 .limits.iops() /
             iops;
    unloaded_ = Latencies(kIdle * limit_);
    parts_[0].demands = Residence(unloaded_);
  }

  std::vector<PartState> Solve(double load, const Units& units) const override {
    const double share = static_cast<double>(parts_[0].units) / units[0];
    return {{.utilization = load * share / limit_,
             .saturating_load = limit_ / share,
             .residence = Residence(Latencies(load * share))}};
  }

  // The array model is no network. A queue with its unloaded times and its limit stands in.
  void AddTo(queueing::Network& network) const override {
    double servers = 0;
    std::vector<WorkloadVisit> visits;
    for (size_t s = 0; s < blocks_.size(); ++s) {
      servers += limit_ * scenario_.workloads[s].iops * unloaded_[s];
      for (size_t w = 0; w < blocks_[s].size(); ++w) {
        if (blocks_[s][w] > 0)
          visits.push_back({w, {.ratio = blocks_[s][w], .service = unloaded_[s]}});
      }
    }
    queueing::Station station{.name = parts_[0].name, .rate_multipliers = {1}};
    for (int jobs = 2; jobs < servers && jobs < messages::kMaxWidth; ++jobs)
      station.rate_multipliers.push_back(jobs);
    station.rate_multipliers.push_back(servers);
    if (servers > 0) AddCopies(station, parts_[0].units, visits, network);
  }

 private:
  // One for each stream.
  std::vector<double> Latencies(double load) const {
    std::vector<double> latencies(blocks_.size(), HUGE_VAL);
    if (Saturates(load, limit_)) return latencies;
    std::vector<array::Workload> streams = scenario_.workloads;
    for (array::Workload& stream : streams) stream.iops *= load;
    const array::Performance performance =
        array::Analyze(scenario_.array, streams, array::Percentiles::kSkip).performance;
    for (size_t s = 0; s < latencies.size() && !performance.overloaded; ++s)
      latencies[s] = performance.by_workload[s].latency;
    return latencies;
  }

  ByWorkload Residence(const std::vector<double>& latencies) const {
    ByWorkload residence(blocks_[0].size());
    for (size_t s = 0; s < blocks_.size(); ++s) {
      for (size_t w = 0; w < residence.size(); ++w)
        residence[w] += blocks_[s][w] > 0 ? blocks_[s][w] * latencies[s] : 0;
    }
    return residence;
  }

  messages::Scenario scenario_;
  std::vector<ByWorkload> blocks_;
  double limit_ = 0;
  std::vector<double> unloaded_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Device>> ModelledArray(const v1::DiskArray& message,
                                                      const std::string& path, Part part,
                                                      const ByWorkload& rates,
                                                      const std::vector<BlockWork>& work,
                                                      std::vector<std::string>& assumptions) {
  // Blocks of one direction, size and pattern are one stream to the array.
  std::map<std::tuple<bool, double, bool>, ByWorkload> streams;
  for (const auto& [workload, probability, use] : work) {
    for (const bool reads : {true, false}) {
      const double count = reads ? use->blocks_read() : use->blocks_written();
      if (count == 0) continue;
      const std::tuple key(reads, use->block_bytes(), use->pattern() == v1::PATTERN_SEQUENTIAL);
      streams.try_emplace(key, rates.size()).first->second[workload] += probability * count;
    }
  }
  v1::PredictRequest request;
  *request.mutable_scenario()->mutable_array() = message.array();
  if (message.has_model()) *request.mutable_model() = message.model();
  std::vector<ByWorkload> blocks;
  for (const auto& [key, counts] : streams) {
    const auto& [reads, bytes, sequential] = key;
    v1::Workload& stream = *request.mutable_scenario()->add_workloads();
    stream.set_iops(PerSecond(rates, counts) / part.units);
    stream.set_read_fraction(reads ? 1 : 0);
    stream.set_request_bytes(bytes);
    stream.set_pattern(sequential ? v1::PATTERN_SEQUENTIAL : v1::PATTERN_RANDOM);
    blocks.push_back(counts);
  }
  absl::StatusOr<messages::Scenario> scenario = prediction::CorrectedScenario(request);
  if (!scenario.ok()) {
    absl::string_view fault = absl::StripPrefix(scenario.status().message(), "scenario.");
    if (absl::StartsWith(fault, "workloads"))
      return snapshot::FieldError(path, "cannot take its processes' blocks as requests: ", fault);
    return absl::InvalidArgumentError(absl::StrCat(path, ".", fault));
  }
  for (const std::string& assumption : scenario->assumptions)
    assumptions.push_back(part.name + ": " + assumption);
  for (const std::string& assumption : message.model().assumptions())
    assumptions.push_back(part.name + ": " + assumption);
  return std::unique_ptr<Device>(
      std::make_unique<Modelled>(std::move(part), *std::move(scenario), std::move(blocks)));
}

}  // namespace stripewise::scaling
