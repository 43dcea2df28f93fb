// The batch bounds kernel against the scalar functions, on each instruction set at hand.

#include <hwy/targets.h>

#include <array>
#include <cmath>
#include <random>
#include <string>
#include <vector>

#include "advisor/queueing/bounds.h"
#include "advisor/queueing/bounds_batch.h"
#include "bench/ratio_reporter.h"
#include "benchmark/benchmark.h"

namespace stripewise::queueing {
namespace {

// A screening pass works through blocks of candidates that stay in the cache.
constexpr size_t kCandidates = 1000;

struct Table {
  Table() {
    std::mt19937 random(1);
    std::uniform_real_distribution<double> unit(0, 1);
    for (size_t i = 0; i < kCandidates; ++i) {
      const double drive = 1e-3 * (1 + unit(random));
      const double controller = 1e-4 * (1 + unit(random));
      unloaded[i] = controller + 8 * drive;
      sum[i] = controller + drive;
      average[i] = sum[i] / 2;
      bottleneck[i] = drive;
      jobs[i] = std::ceil(64 * unit(random));
      think[i] = 0.01 * unit(random);
    }
  }

  using Column = std::array<double, kCandidates>;
  alignas(64) Column unloaded{}, sum{}, average{}, bottleneck{}, jobs{}, think{};
  alignas(64) std::array<Column, 4> bounds{};
};

void RunScalar(Table& table) {
  for (size_t i = 0; i < kCandidates; ++i) {
    const Demands demands{table.unloaded[i], table.sum[i], table.average[i], table.bottleneck[i]};
    const ClosedLoad load{table.jobs[i], table.think[i]};
    const Interval asymptotic = AsymptoticThroughput(demands, load);
    const Interval balanced = BalancedThroughput(demands, load);
    table.bounds[0][i] = asymptotic.lower;
    table.bounds[1][i] = asymptotic.upper;
    table.bounds[2][i] = balanced.lower;
    table.bounds[3][i] = balanced.upper;
  }
}

void RunBatch(Table& table) {
  BatchThroughputBounds(
      {table.unloaded, table.sum, table.average, table.bottleneck, table.jobs, table.think},
      {table.bounds[0], table.bounds[1], table.bounds[2], table.bounds[3]});
}

void Measure(benchmark::State& state, void (*run)(Table&), std::int64_t target) {
  hwy::SetSupportedTargetsForTest(target);
  Table table;
  Table expected;
  RunScalar(expected);
  while (state.KeepRunning()) {
    run(table);
    benchmark::DoNotOptimize(table);
  }
  state.SetItemsProcessed(state.iterations() * static_cast<std::int64_t>(kCandidates));
  for (size_t i = 0; i < 4 * kCandidates; ++i) {
    if (!(std::abs(table.bounds[i % 4][i / 4] / expected.bounds[i % 4][i / 4] - 1) < 1e-12)) {
      state.SkipWithError("the answers differ");
      return;
    }
  }
}

int Run(int argc, char** argv) {
  benchmark::RegisterBenchmark("scalar", Measure, RunScalar, 0);
  std::vector<bench::Ratio> ratios;
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    const std::string name = std::string("batch/") + hwy::TargetName(target);
    benchmark::RegisterBenchmark(name.c_str(), Measure, RunBatch, target);
    ratios.push_back({name, "scalar"});
  }
  return bench::RunWithRatios(argc, argv, ratios);
}

}  // namespace
}  // namespace stripewise::queueing

int main(int argc, char** argv) { return stripewise::queueing::Run(argc, argv); }
