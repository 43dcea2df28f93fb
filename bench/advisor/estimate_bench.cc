// The variance-aware estimate, percentile and bounds included, against simulating the same network.

#include "advisor/queueing/solve.h"
#include "advisor/simulation/network_simulator.h"
#include "bench/ratio_reporter.h"
#include "benchmark/benchmark.h"

namespace stripewise::queueing {
namespace {

constexpr double kTolerance = 0.03;

Network Array() {
  return {
      .stations = {{"controller"}, {"drives", StationKind::kForkJoin, 12}},
      .classes = {
          {.population = 32,
           .think = 0.01,
           .visits = {{.station = 0, .service = 2e-4},
                      {.station = 1, .ratio = 0.8, .service = 8e-3, .cv = 0.4, .forks = {{4}}}}}}};
}

void Estimate(benchmark::State& state) {
  const Network network = Array();
  while (state.KeepRunning()) benchmark::DoNotOptimize(Solve(network));
}

void Simulate(benchmark::State& state) {
  const Network network = Array();
  double throughput = 0;
  while (state.KeepRunning())
    throughput = simulation::Simulate(network, {.cycles = 100'000}).value().classes[0].throughput;
  if (std::abs(Solve(network).value().classes[0].throughput / throughput - 1) > kTolerance)
    state.SkipWithError("the answers differ");
}

BENCHMARK(Estimate);
BENCHMARK(Simulate);

}  // namespace
}  // namespace stripewise::queueing

int main(int argc, char** argv) {
  return stripewise::bench::RunWithRatios(argc, argv, {{"Estimate", "Simulate"}});
}
