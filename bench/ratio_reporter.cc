#include "bench/ratio_reporter.h"

#include <algorithm>
#include <iomanip>
#include <map>

#include "benchmark/benchmark.h"

namespace stripewise::bench {
namespace {

// Google Benchmark 1.8 renamed it.
template <class Run>
bool HasFailed(const Run& run) {
  if constexpr (requires { run.skipped; }) {
    return static_cast<bool>(run.skipped);
  } else {
    return run.error_occurred;
  }
}

class FastestTimes : public benchmark::ConsoleReporter {
 public:
  FastestTimes() : ConsoleReporter(OO_Tabular) {}

  void ReportRuns(const std::vector<Run>& runs) override {
    ConsoleReporter::ReportRuns(runs);
    for (const Run& run : runs) {
      failed = failed || HasFailed(run);
      if (HasFailed(run) || run.run_type != Run::RT_Iteration) continue;
      const double total =
          run.run_name.time_type.empty() ? run.cpu_accumulated_time : run.real_accumulated_time;
      const double time = total / static_cast<double>(run.iterations);
      double& best = seconds.try_emplace(run.run_name.str(), time).first->second;
      best = std::min(best, time);
    }
  }

  std::map<std::string, double> seconds;
  bool failed = false;
};

}  // namespace

int RunWithRatios(int argc, char** argv, const std::vector<Ratio>& ratios) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  FastestTimes times;
  benchmark::RunSpecifiedBenchmarks(&times);
  for (const auto& [contender, baseline] : ratios) {
    if (!times.seconds.contains(contender) || !times.seconds.contains(baseline)) continue;
    times.GetOutputStream() << contender << " is " << std::setprecision(3)
                            << times.seconds[baseline] / times.seconds[contender]
                            << " times as fast as " << baseline << '\n';
  }
  return times.failed || times.seconds.empty() ? 1 : 0;
}

}  // namespace stripewise::bench
