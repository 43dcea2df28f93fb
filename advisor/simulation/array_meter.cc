#include "advisor/simulation/array_meter.h"

#include <algorithm>
#include <memory>
#include <utility>

#include "advisor/simulation/recorded_latencies.h"

namespace stripewise::simulation {

ArrayMeter::ArrayMeter(int workloads, Reading start)
    : start_(std::move(start)), by_workload_(workloads) {}

void ArrayMeter::Add(int workload, bool writes, double bytes, const RequestTimes& times) {
  double latency = 0;
  for (int c = 0; c < array::kComponents; ++c) {
    latency += times.residence.values[c];
    totals_.residence.values[c] += times.residence.values[c];
    totals_.service.values[c] += times.service.values[c];
  }
  FlowMeter& flow = by_workload_[workload][writes];
  flow.responses.Add(/*batch=*/0, latency);
  flow.bytes += bytes;
}

void ArrayMeter::FlowMeter::Add(const FlowMeter& other) {
  responses.Add(other.responses);
  bytes += other.bytes;
}

array::Flow ArrayMeter::FlowMeter::Summarize(double duration) const {
  if (responses.count() == 0) return {};
  return {.iops = responses.count() / duration,
          .bytes_per_second = bytes / duration,
          .latency = responses.Mean().value,
          .p99 = responses.Percentile(0.99),
          .distribution = std::make_shared<RecordedLatencies>(responses)};
}

array::Performance ArrayMeter::Summarize(const Reading& end) const {
  const double duration = end.time - start_.time;
  array::Performance performance{.maintenance_rate =
                                     (end.maintained_bytes - start_.maintained_bytes) / duration};
  FlowMeter all;
  array::ByDirection<FlowMeter> by_direction;
  for (const array::ByDirection<FlowMeter>& flows : by_workload_) {
    FlowMeter own;
    for (const bool writes : {false, true}) {
      for (FlowMeter* sum : {&all, &by_direction[writes], &own}) sum->Add(flows[writes]);
    }
    performance.by_workload.push_back(own.Summarize(duration));
  }
  performance.all = all.Summarize(duration);
  for (const bool writes : {false, true})
    performance.by_direction[writes] = by_direction[writes].Summarize(duration);

  performance.busy = ActivityBetween(start_.array, end.array, duration).busy;
  for (size_t i = 0; i < end.drives.size(); ++i)
    performance.drives.push_back(ActivityBetween(start_.drives[i], end.drives[i], duration));

  const double requests = std::max(all.responses.count(), 1.0);
  for (int c = 0; c < array::kComponents; ++c) {
    array::ComponentLoad& load = performance.components.values[c];
    const double residence = totals_.residence.values[c] / requests;
    load.service = std::min(totals_.service.values[c] / requests, residence);
    load.waiting = residence - load.service;
    for (size_t i = 0; i < end.busy_times.values[c].size(); ++i) {
      const double busy = end.busy_times.values[c][i] - start_.busy_times.values[c][i];
      load.utilization = std::clamp(busy / duration, load.utilization, 1.0);
    }
  }
  return performance;
}

}  // namespace stripewise::simulation
