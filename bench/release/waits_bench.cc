// What users wait for, through the public API alone. Each case leaves its `answer` as a counter,
// which tools/bench-release holds against that of an earlier release.

#include <cmath>
#include <cstdlib>
#include <random>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "advisor/advisor.h"
#include "bench/ratio_reporter.h"
#include "benchmark/benchmark.h"
#include "google/protobuf/text_format.h"

#if __has_include("advisor/running_advisor.h")
#include "advisor/running_advisor.h"
#else
namespace stripewise {
struct RunningAdvisor {
  auto Advise(const v1::AdviseRequest& request) { return stripewise::Advise(request); }
};
}  // namespace stripewise
#endif

namespace stripewise {
namespace {

constexpr double kServiceSeconds = 0.008;

// A minute of an M/M/1 queue. Intervals are random, so no two disks have the same fit.
void AddInterval(double busy, double service, v1::Device& disk) {
  v1::Sample& sample = *disk.add_samples();
  sample.set_end_unix_seconds(1.7e9 + 60 * disk.samples_size());
  sample.set_duration_seconds(60);
  sample.set_busy_fraction(busy);
  sample.set_reads_per_second(0.8 * busy / service);
  sample.set_writes_per_second(0.2 * busy / service);
  sample.set_latency_seconds(service / (1 - busy));
}

// An array has one slow member.
v1::AdviseRequest Disks(int count, int intervals, bool in_one_array) {
  v1::AdviseRequest request;
  v1::Snapshot& snapshot = *request.mutable_snapshot();
  if (in_one_array) {
    snapshot.add_arrays()->set_name("md0");
    snapshot.mutable_arrays(0)->set_level(v1::RAID_LEVEL_RAID60);
    snapshot.mutable_arrays(0)->set_group_count(count / 10);
  }
  for (int i = 0; i < count; ++i) {
    v1::Device& disk = *snapshot.add_devices();
    disk.set_name(absl::StrCat("disk", i));
    disk.mutable_drive()->set_kind(v1::DRIVE_KIND_HDD);
    if (in_one_array) snapshot.mutable_arrays(0)->add_members()->set_name(disk.name());
    std::mt19937 random(in_one_array ? 0 : i);
    const double slowness = in_one_array && i == 7 ? 1.5 : 1;
    for (int interval = 0; interval < intervals; ++interval)
      AddInterval(slowness * std::uniform_real_distribution(0.2, 0.6)(random),
                  slowness * kServiceSeconds, disk);
  }
  return request;
}

double MeanLimit(const v1::AdviseResponse& response) {
  double sum = 0;
  for (const v1::ArrayAdvice& advice : response.arrays()) sum += advice.saturation().iops();
  return sum / response.arrays_size();
}

void Advice(benchmark::State& state, int disks, bool in_one_array) {
  const v1::AdviseRequest request = Disks(disks, 12, in_one_array);
  v1::AdviseResponse response;
  while (state.KeepRunning()) response = Advise(request).value();
  state.counters["answer"] = MeanLimit(response);
  // A disk that reorders its queue is faster when full, but not by half.
  const double each = MeanLimit(response) * kServiceSeconds;
  if (!in_one_array && !(each > 0.9 && each < 2)) state.SkipWithError("not such a disk's limit");
}
BENCHMARK_CAPTURE(Advice, array_of_60, 60, true)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(Advice, 1000_lone_disks, 1000, false)->Unit(benchmark::kMillisecond);

// Each iteration has one interval more than the last.
void OneMoreInterval(benchmark::State& state) {
  std::vector<v1::AdviseRequest> requests;
  for (int i = 0; i <= state.max_iterations; ++i) requests.push_back(Disks(60, 12 + i, true));
  RunningAdvisor advisor;
  auto request = requests.begin();
  v1::AdviseResponse response = advisor.Advise(*request).value();
  while (state.KeepRunning()) response = advisor.Advise(*++request).value();
  state.counters["answer"] = MeanLimit(response);
  if (std::abs(MeanLimit(response) / MeanLimit(Advise(*request).value()) - 1) > 0.03)
    state.SkipWithError("the limit is not that of a new fit");
}
BENCHMARK(OneMoreInterval)->Iterations(8)->Unit(benchmark::kMillisecond);

v1::PredictRequest Scenario(const std::string& text, const std::string& method) {
  v1::PredictRequest request;
  if (!google::protobuf::TextFormat::ParseFromString(text, request.mutable_scenario()))
    std::abort();
  request.set_method(method);
  return request;
}

void TwoStreams(benchmark::State& state, const std::string& method) {
  const v1::PredictRequest request = Scenario(
      R"pb(array {
             level: RAID_LEVEL_RAID6
             drive_count: 12
             failed_drive_count: 1
             maintenance: MAINTENANCE_REBUILD
             drive { kind: DRIVE_KIND_HDD }
           }
           workloads {
             pattern: PATTERN_SEQUENTIAL
             outstanding: 8
             request_bytes: 4096
             read_fraction: 0.5
           }
           workloads {
             pattern: PATTERN_SEQUENTIAL
             outstanding: 128
             request_bytes: 4096
             read_fraction: 0.7
           }
      )pb",
      method);
  v1::PredictResponse response;
  while (state.KeepRunning()) response = Predict(request).value();
  // The default method is free to choose another model.
  if (!method.empty()) state.counters["answer"] = response.iops();
}
BENCHMARK_CAPTURE(TwoStreams, default, "")->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(TwoStreams, analytic, "analytic")->Unit(benchmark::kMillisecond);

void Simulation(benchmark::State& state, const std::string& array, int outstanding) {
  constexpr int kRequests = 200'000;
  v1::PredictRequest request =
      Scenario(absl::StrCat("array {", array,
                            "} workloads { read_fraction: 0.7 outstanding: ", outstanding, "}"),
               "simulate");
  request.mutable_simulation()->set_cycles(kRequests);
  v1::PredictResponse response;
  while (state.KeepRunning()) response = Predict(request).value();
  state.SetItemsProcessed(state.iterations() * kRequests);
  state.counters["answer"] = response.iops();
}
BENCHMARK_CAPTURE(Simulation, raid6_of_disks,
                  "level: RAID_LEVEL_RAID6 drive_count: 12 drive { kind: DRIVE_KIND_HDD }", 32)
    ->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(Simulation, raid5_of_flash,
                  "level: RAID_LEVEL_RAID5 drive_count: 8 drive { kind: DRIVE_KIND_SSD }", 64)
    ->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(Simulation, raid10_of_disks,
                  "level: RAID_LEVEL_RAID10 drive_count: 24 drive { kind: DRIVE_KIND_HDD }", 128)
    ->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace stripewise

int main(int argc, char** argv) {
  return stripewise::bench::RunWithRatios(argc, argv,
                                          {{"OneMoreInterval/iterations:8", "Advice/array_of_60"}});
}
