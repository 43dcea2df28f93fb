// Ten times the controllers, volumes, incidents, archive entries or runs, against the time for a
// tenth of them.

#include <archive.h>
#include <archive_entry.h>

#include <algorithm>
#include <memory>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "advisor/advisor.h"
#include "bench/advisor/busy_pairs.h"
#include "bench/ratio_reporter.h"
#include "benchmark/benchmark.h"
#include "collectors/archives.h"
#include "collectors/collect.h"

namespace stripewise {
namespace {

v1::AdviseResponse Timed(benchmark::State& state, const v1::AdviseRequest& request) {
  v1::AdviseResponse response;
  while (state.KeepRunning()) response = Advise(request).value();
  return response;
}

void Controllers(benchmark::State& state) {
  const int count = static_cast<int>(state.range(0));
  if (Timed(state, bench::BusyPairs({.pairs = count / 2})).controllers_size() != count)
    state.SkipWithError("a controller is missing");
}
BENCHMARK(Controllers)->Arg(100)->Arg(1000)->Unit(benchmark::kMillisecond);

void Volumes(benchmark::State& state) {
  const v1::AdviseResponse response =
      Timed(state, bench::BusyPairs({.volumes = static_cast<int>(state.range(0)) / 2}));
  if (response.arrays_size() != 2) state.SkipWithError("a volume was taken for an array");
}
BENCHMARK(Volumes)->Arg(900)->Arg(9000)->Unit(benchmark::kMillisecond);

// One disk, which stalls for two intervals in every twenty.
void Incidents(benchmark::State& state) {
  v1::AdviseRequest request;
  v1::Device& disk = *request.mutable_snapshot()->add_devices();
  disk.set_name("sda");
  for (int i = 0; i < 20 * state.range(0); ++i) {
    const bool stalls = i % 20 >= 18;
    v1::Sample& sample = *disk.add_samples();
    sample.set_end_unix_seconds(1.7e9 + i);
    sample.set_duration_seconds(1);
    sample.set_reads_per_second(stalls ? 5 : 40 + i % 7);
    sample.set_busy_fraction(stalls ? 1 : 0.008 * sample.reads_per_second());
    sample.set_latency_seconds(stalls ? 1.5 : 0.011);
  }
  if (Timed(state, request).arrays(0).incidents().empty()) state.SkipWithError("no incident");
}
BENCHMARK(Incidents)->Arg(500)->Arg(5000)->Unit(benchmark::kMillisecond);

// Each entry is a reading of the counters, as a script's loop would save it.
std::string TarOfReadings(int count) {
  std::string bytes;
  const std::unique_ptr<archive, int (*)(archive*)> writer(archive_write_new(), archive_write_free);
  archive_write_set_format_ustar(writer.get());
  const auto append = [](archive*, void* to, const void* piece, size_t size) {
    static_cast<std::string*>(to)->append(static_cast<const char*>(piece), size);
    return static_cast<la_ssize_t>(size);
  };
  archive_write_open(writer.get(), &bytes, nullptr, append, nullptr);
  for (int i = 1; i <= count; ++i) {
    const std::string reading =
        absl::StrCat(1'700'000'000 + i, "\n8 0 sda ", 50 * i, " 0 ", 400 * i, " ", 500 * i,
                     " 0 0 0 0 0 ", 400 * i, " ", 500 * i, "\n");
    const std::unique_ptr<archive_entry, void (*)(archive_entry*)> entry(archive_entry_new(),
                                                                         archive_entry_free);
    archive_entry_set_pathname(entry.get(), absl::StrCat("diskstats.", 1'000'000 + i).c_str());
    archive_entry_set_filetype(entry.get(), AE_IFREG);
    archive_entry_set_size(entry.get(), std::ssize(reading));
    archive_write_header(writer.get(), entry.get());
    archive_write_data(writer.get(), reading.data(), reading.size());
  }
  archive_write_close(writer.get());
  return bytes;
}

void ArchiveEntries(benchmark::State& state) {
  const std::string tar = TarOfReadings(static_cast<int>(state.range(0)));
  v1::Snapshot snapshot;
  while (state.KeepRunning()) {
    snapshot =
        collectors::CollectFileBytes("in.tar", tar, {.unpacker = collectors::ArchiveUnpacker()})
            .value();
  }
  double seconds = 0;
  for (const v1::Sample& sample : snapshot.devices(0).samples())
    seconds += sample.duration_seconds();
  if (seconds != static_cast<double>(state.range(0) - 1)) state.SkipWithError("a reading is lost");
}
BENCHMARK(ArchiveEntries)->Arg(1000)->Arg(10'000)->Unit(benchmark::kMillisecond);

void Runs(benchmark::State& state) {
  std::string table = "pattern,request_bytes,read_fraction,outstanding,iops\n";
  for (int i = 0; i < state.range(0); ++i)
    absl::StrAppend(&table, "random,4096,1,", 1 + i % 64, ",", 100 + i, "\n");
  v1::Snapshot snapshot;
  while (state.KeepRunning()) snapshot = collectors::CollectBytes("runs.csv", table).value();
  if (snapshot.runs_size() != state.range(0)) state.SkipWithError("a run is lost");
}
BENCHMARK(Runs)->Arg(5000)->Arg(50'000)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace stripewise

int main(int argc, char** argv) {
  return stripewise::bench::RunWithRatios(argc, argv,
                                          {{"Controllers/100", "Controllers/1000"},
                                           {"Volumes/900", "Volumes/9000"},
                                           {"Incidents/500", "Incidents/5000"},
                                           {"ArchiveEntries/1000", "ArchiveEntries/10000"},
                                           {"Runs/5000", "Runs/50000"}});
}
