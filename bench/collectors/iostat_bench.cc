// Reading a long log of "iostat -xt", decoding and merging included, against only finding its
// lines.

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>

#include "absl/strings/str_format.h"
#include "bench/ratio_reporter.h"
#include "benchmark/benchmark.h"
#include "collectors/collect.h"

namespace stripewise::collectors {
namespace {

constexpr int kDevices = 24;
constexpr int kReports = 14'000;

double ReadsPerSecond(int report, int device) { return ((report * 37) + (device * 101)) % 1000; }

// Synthetic, in the layout of sysstat 12. About 67 MB.
const std::string& Log() {
  static const std::string* const kLog = [] {
    auto* log = new std::string("Linux 6.1.0 (host) \t01/01/24 \t_x86_64_\t(8 CPU)\n\n");
    for (int report = 0; report < kReports; ++report) {
      absl::StrAppendFormat(log, "01/01/24 %02d:%02d:%02d\n", report / 3600, report / 60 % 60,
                            report % 60);
      *log +=
          "avg-cpu:  %user   %nice %system %iowait  %steal   %idle\n"
          "           1.50    0.00    3.50    1.00    0.00   94.00\n\n"
          "Device            r/s     rkB/s   rrqm/s  %rrqm r_await rareq-sz     w/s     wkB/s   "
          "wrqm/s  %wrqm w_await wareq-sz     d/s     dkB/s   drqm/s  %drqm d_await dareq-sz     "
          "f/s f_await  aqu-sz  %util\n";
      for (int device = 0; device < kDevices; ++device) {
        const double reads = ReadsPerSecond(report, device);
        absl::StrAppendFormat(
            log,
            "sd%c           %7.2f %9.2f     0.00   0.00 %7.2f     8.00 %7.2f %9.2f"
            "     0.00   0.00 %7.2f    16.00    0.00      0.00     0.00   0.00    "
            "0.00     0.00    0.00    0.00 %7.2f %6.2f\n",
            'a' + device, reads, 8 * reads, 4 + (reads / 99), reads / 3, 16 * reads / 3,
            2 + (reads / 77), reads / 130, reads / 11);
      }
      *log += "\n\n";
    }
    return log;
  }();
  return *kLog;
}

void CountBytes(benchmark::State& state) {
  state.SetBytesProcessed(state.iterations() * static_cast<int64_t>(Log().size()));
}

void ReadIostat(benchmark::State& state) {
  const std::string& log = Log();
  v1::Snapshot snapshot;
  while (state.KeepRunning()) snapshot = CollectBytes("log", log).value();
  CountBytes(state);
  double reads = 0;
  for (const v1::Sample& sample : snapshot.devices(0).samples()) {
    reads += sample.reads_per_second() * sample.duration_seconds();
  }
  for (int report = 1; report < kReports; ++report) reads -= ReadsPerSecond(report, 0);
  if (std::abs(reads) > 1e-3) state.SkipWithError("the reads do not add up");
}

void ScanLines(benchmark::State& state) {
  const std::string& log = Log();
  while (state.KeepRunning()) {
    for (size_t at = log.find('\n'); at != std::string::npos; at = log.find('\n', at + 1)) {
      char line_end = log[at];
      benchmark::DoNotOptimize(line_end);
    }
  }
  CountBytes(state);
}

BENCHMARK(ReadIostat)->Unit(benchmark::kMillisecond);
BENCHMARK(ScanLines)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace stripewise::collectors

int main(int argc, char** argv) {
  return stripewise::bench::RunWithRatios(argc, argv, {{"ScanLines", "ReadIostat"}});
}
