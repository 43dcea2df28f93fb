#include "tests/support/hopeless.h"

#include <random>

#include "absl/strings/str_cat.h"
#include "tests/support/text_message.h"

namespace stripewise::testing {
namespace {

v1::SolveRequest Crowded(const std::string& method, int classes, int population, int stations) {
  v1::SolveRequest request;
  request.set_method(method);
  v1::Network& network = *request.mutable_network();
  for (int k = 0; k < stations; ++k) {
    v1::Station& station = *network.add_stations();
    station.set_name(absl::StrCat("s", k));
    station.set_kind(v1::Station::QUEUE);
  }
  for (int c = 0; c < classes; ++c) {
    auto& job_class = *network.add_classes();
    job_class.set_name(absl::StrCat("c", c));
    job_class.set_population(population);
    for (int k = 0; k < stations; ++k) {
      auto& visit = *job_class.add_visits();
      visit.set_station(absl::StrCat("s", k));
      visit.set_service_seconds(0.001 * (1 + (7 * c + 3 * k) % 11));
    }
  }
  return request;
}

v1::CalibrateRequest ManyMeasuredRuns() {
  auto request = FromText<v1::CalibrateRequest>(
      "stated { level: RAID_LEVEL_RAID5 drive_count: 12 drive { kind: DRIVE_KIND_HDD } }");
  const v1::PredictRequest loads = ManyRuns(2000);
  for (v1::Run run : loads.runs()) {
    run.set_iops(1000.0 * run.outstanding() / (run.outstanding() + 10));
    *request.mutable_snapshot()->add_runs() = run;
  }
  return request;
}

v1::AdviseRequest AdviceOn(v1::Snapshot snapshot) {
  v1::AdviseRequest request;
  *request.mutable_snapshot() = std::move(snapshot);
  return request;
}

v1::CompareRequest ComparisonOf(const v1::Snapshot& snapshot) {
  v1::CompareRequest request;
  *request.mutable_before()->mutable_snapshot() = snapshot;
  *request.mutable_after()->mutable_snapshot() = snapshot;
  return request;
}

v1::ScaleRequest ManySites() {
  auto request = FromText<v1::ScaleRequest>("replication { foreground { disk_seconds: 1 } }");
  for (int i = 0; i < 125; ++i) {
    auto& site = *request.mutable_replication()->add_sites();
    site.set_name(absl::StrCat("site", i));
    site.set_count(8);
    site.set_users(1 + i);
  }
  return request;
}

template <class Make, class Ask>
Hopeless Call(std::string name, Ask ask, Make make, bool is_large = false) {
  return {std::move(name),
          [=] {
            return [ask, request = make()](const Progress& progress) {
              return ask(request, progress).status();
            };
          },
          is_large};
}

}  // namespace

v1::PredictRequest BesideARebuild(int count, v1::Pattern pattern, const std::string& method) {
  auto request = FromText<v1::PredictRequest>(R"pb(
    scenario {
      array {
        level: RAID_LEVEL_RAID6
        drive_count: 24
        failed_drive_count: 1
        maintenance: MAINTENANCE_REBUILD
        drive { kind: DRIVE_KIND_HDD }
      }
    })pb");
  request.set_method(method);
  for (int i = 0; i < count; ++i) {
    v1::Workload& load = *request.mutable_scenario()->add_workloads();
    load.set_pattern(pattern);
    load.set_outstanding(1 + i % 7);
    load.set_request_bytes(4096 * (1 + 5 * i));
    load.set_read_fraction(pattern == v1::PATTERN_SEQUENTIAL ? i % 2 : 0.1 * (i % 10));
  }
  return request;
}

v1::PredictRequest ManyRuns(int count) {
  auto request = FromText<v1::PredictRequest>(R"pb(
    scenario {
      array {
        level: RAID_LEVEL_RAID5
        drive_count: 12
        drive { kind: DRIVE_KIND_HDD }
      }
    })pb");
  for (int i = 0; i < count; ++i) {
    v1::Run& run = *request.add_runs();
    run.set_request_bytes(4096 * (1 + i % 97));
    run.set_read_fraction(0.1 * (i % 10));
    run.set_outstanding(1 + i % 61);
  }
  return request;
}

v1::PlanRequest PlanForStreams(int count) {
  v1::PlanRequest request;
  for (int i = 0; i < count; ++i) {
    v1::Workload& load = *request.add_workloads();
    load.set_pattern(v1::PATTERN_SEQUENTIAL);
    load.set_iops(20 + i);
    load.set_request_bytes(65536 * (1 + i));
    load.set_read_fraction(i % 2);
  }
  return request;
}

v1::Snapshot LoneDisks(int disks, int samples) {
  v1::Snapshot snapshot;
  std::mt19937 random(1);
  for (int disk = 0; disk < disks; ++disk) {
    v1::Device& device = *snapshot.add_devices();
    device.set_name(absl::StrCat("disk", disk));
    device.mutable_drive()->set_kind(v1::DRIVE_KIND_HDD);
    for (int i = 1; i <= samples; ++i) {
      // An M/M/1 queue of 8 ms.
      const double busy = std::uniform_real_distribution(0.1, 0.9)(random);
      v1::Sample& sample = *device.add_samples();
      sample.set_end_unix_seconds(1.7e9 + 60 * i);
      sample.set_duration_seconds(60);
      sample.set_busy_fraction(busy);
      sample.set_reads_per_second(busy / 0.008);
      sample.set_read_bytes_per_second(8192 * sample.reads_per_second());
      sample.set_read_latency_seconds(0.008 / (1 - busy));
    }
  }
  return snapshot;
}

std::vector<Hopeless> HopelessCalls() {
  const auto plan_on = [](int threads) {
    return [threads](const v1::PlanRequest& request, const Progress& progress) {
      return Plan(request, progress, threads);
    };
  };
  constexpr v1::Pattern kStream = v1::PATTERN_SEQUENTIAL;
  constexpr v1::Pattern kRandom = v1::PATTERN_RANDOM;
  return {
      Call("streams", Predict, [] { return BesideARebuild(16, kStream, ""); }),
      Call("streams_analytic", Predict, [] { return BesideARebuild(16, kStream, "analytic"); }),
      Call("random_loads", Predict, [] { return BesideARebuild(64, kRandom, ""); }),
      Call("random_analytic", Predict, [] { return BesideARebuild(64, kRandom, "analytic"); }),
      Call("runs", Predict, [] { return ManyRuns(60'000); }),
      Call("plan", plan_on(1), [] { return PlanForStreams(16); }),
      Call("plan_on_two", plan_on(2), [] { return PlanForStreams(16); }),
      Call("calibrate", Calibrate, ManyMeasuredRuns),
      Call("many_disks", Advise, [] { return AdviceOn(LoneDisks(10'000, 10)); }),
      Call(
          "long_log", Advise, [] { return AdviceOn(LoneDisks(2, 250'000)); }, /*is_large=*/true),
      Call(
          "compare", Compare, [] { return ComparisonOf(LoneDisks(2000, 100)); }, /*is_large=*/true),
      Call("scale", Scale, ManySites),
      Call("mva", Solve, [] { return Crowded("mva", 4, 90, 8); }),
      Call("mva_one_class", Solve, [] { return Crowded("mva", 1, 1'000'000, 2000); }),
      Call("convolution", Solve, [] { return Crowded("convolution", 3, 150, 8); }),
      Call(
          "schweitzer", Solve, [] { return Crowded("schweitzer", 1000, 10, 1000); },
          /*is_large=*/true),
      Call("linearizer", Solve, [] { return Crowded("linearizer", 120, 10, 120); }),
      Call(
          "default_solver", Solve, [] { return Crowded("", 500, 100, 500); }, /*is_large=*/true),
      Call("chain", Solve, [] {
        return FromText<v1::SolveRequest>(R"pb(
          method: "markov-chain"
          network {
            stations { name: "s" kind: FORK_JOIN width: 8 }
            classes {
              population: 22
              visits { station: "s" service_seconds: 1 }
            }
          })pb");
      })};
}

}  // namespace stripewise::testing
