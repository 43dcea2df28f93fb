// The real program under a fleet's load on loopback: 5,000 hosts with an array of 24 drives, each
// on its own connection and reporting once a minute, and 16 consoles that query and watch. Beside
// them are a host of 1,000 disks and four hopeless calls, and every two seconds a drive fails.
// Fails on any error, or if the server takes 1 GB; never because it is slow.
//
// Usage: fleet_bench PROGRAM [MINUTES]    (default: 1)

#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <deque>
#include <map>
#include <mutex>
#include <random>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "bench/server/server_process.h"
#include "grpcpp/create_channel.h"
#include "stripewise/v1/fleet.grpc.pb.h"
#include "stripewise/v1/service.grpc.pb.h"
#include "tests/support/hopeless.h"

namespace stripewise::bench {
namespace {

using Clock = std::chrono::steady_clock;

constexpr int kHosts = 5000;
constexpr int kDrives = 24;
constexpr int kConsoles = 16;
constexpr int kHopelessCalls = 4;
constexpr int kDisksOfTheLargeHost = 1000;
constexpr int kPushThreads = 8;
constexpr int kPeriodSeconds = 60;
constexpr double kMeanPauseSeconds = 0.05;
constexpr double kMostMegabytes = 1000;

const auto kStart = static_cast<double>(std::time(nullptr));

class Timings {
 public:
  template <class Call>
  void Time(const char* name, const Call& call) {
    const Clock::time_point start = Clock::now();
    const grpc::Status status = call();
    const std::chrono::duration<double, std::milli> taken = Clock::now() - start;
    const std::scoped_lock lock(mutex_);
    milliseconds_[name].push_back(taken.count());
    if (!status.ok() && errors_++ == 0)
      std::printf("%s: %s\n", name, status.error_message().c_str());
  }

  // Gives the number of errors.
  int Print() {
    std::printf("%-10s %7s %10s %10s %10s %16s\n", "call", "count", "median ms", "p99 ms",
                "most ms", "median / empty");
    for (const auto& [name, times] : milliseconds_) {
      std::printf("%-10s %7zu %10.3f %10.3f %10.3f %16.2f\n", name.c_str(), times.size(),
                  Quantile(name, 0.5), Quantile(name, 0.99), std::ranges::max(times),
                  Quantile(name, 0.5) / Quantile("empty", 0.5));
    }
    return errors_;
  }

 private:
  double Quantile(const std::string& name, double share) {
    std::vector<double>& times = milliseconds_.at(name);
    std::ranges::sort(times);
    return times[static_cast<size_t>(share * static_cast<double>(times.size()))];
  }

  std::mutex mutex_;
  std::map<std::string, std::vector<double>> milliseconds_;
  int errors_ = 0;
};

std::shared_ptr<grpc::Channel> OwnConnection(const std::string& address) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  return grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments);
}

void DescribeArray(v1::Array& array) {
  array.set_name("md0");
  array.set_level(v1::RAID_LEVEL_RAID6);
  array.set_drive_count(kDrives);
}

// Each drive is an M/M/1 queue of 8 ms.
v1::PushSnapshotsRequest Report(const std::string& host, int round, std::mt19937& random) {
  v1::PushSnapshotsRequest request;
  v1::Snapshot& snapshot = *request.mutable_snapshot();
  snapshot.set_host_name(host);
  DescribeArray(*snapshot.add_arrays());
  const double mean_busy = std::uniform_real_distribution(0.1, 0.7)(random);
  for (int drive = 0; drive < kDrives; ++drive) {
    v1::Device& device = *snapshot.add_devices();
    device.set_name(absl::StrCat("disk", drive));
    device.mutable_drive()->set_kind(v1::DRIVE_KIND_HDD);
    snapshot.mutable_arrays(0)->add_members()->set_name(device.name());
    const double busy = mean_busy * std::uniform_real_distribution(0.95, 1.05)(random);
    v1::Sample& sample = *device.add_samples();
    sample.set_end_unix_seconds(kStart + round * kPeriodSeconds);
    sample.set_duration_seconds(kPeriodSeconds);
    sample.set_busy_fraction(busy);
    sample.set_reads_per_second(0.7 * busy / 0.008);
    sample.set_writes_per_second(0.3 * busy / 0.008);
    sample.set_read_bytes_per_second(8192 * sample.reads_per_second());
    sample.set_write_bytes_per_second(8192 * sample.writes_per_second());
    sample.set_read_latency_seconds(0.008 / (1 - busy));
    sample.set_write_latency_seconds(0.008 / (1 - busy));
  }
  return request;
}

struct Pusher {
  explicit Pusher(const std::string& address)
      : stub(OwnConnection(address)), stream(stub.PushSnapshots(&context)) {}

  grpc::Status Push(const v1::PushSnapshotsRequest& request) const {
    v1::PushSnapshotsResponse receipt;
    const bool stored =
        stream->Write(request) && stream->Read(&receipt) &&
        std::cmp_greater_equal(receipt.stored_samples(), request.snapshot().devices_size());
    return stored ? grpc::Status::OK : grpc::Status(grpc::UNKNOWN, "no receipt for every drive");
  }

  v1::FleetService::Stub stub;
  grpc::ClientContext context;
  std::unique_ptr<grpc::ClientReaderWriter<v1::PushSnapshotsRequest, v1::PushSnapshotsResponse>>
      stream;
};

struct Run {
  bool GoesOn() const { return pushes < rounds * kHosts; }

  std::string address;
  int rounds = 0;
  Clock::time_point start = Clock::now();
  std::atomic<int> pushes = 0;
  std::atomic<int> news = 0;
  Timings timings{};
  std::deque<std::unique_ptr<Pusher>> pushers = std::deque<std::unique_ptr<Pusher>>(kHosts);
};

void Push(int first_host, Run& run) {
  std::mt19937 random(first_host);
  for (int turn = first_host; turn < run.rounds * kHosts; turn += kPushThreads) {
    const v1::PushSnapshotsRequest request =
        Report(absl::StrCat("host", turn % kHosts), turn / kHosts, random);
    std::this_thread::sleep_until(run.start +
                                  turn * std::chrono::milliseconds(1000 * kPeriodSeconds / kHosts));
    std::unique_ptr<Pusher>& pusher = run.pushers[turn % kHosts];
    if (pusher == nullptr) pusher = std::make_unique<Pusher>(run.address);
    run.timings.Time("push", [&] { return pusher->Push(request); });
    ++run.pushes;
  }
}

void Console(int seed, Run& run) {
  const std::shared_ptr<grpc::Channel> channel = OwnConnection(run.address);
  v1::FleetService::Stub fleet(channel);
  v1::AdvisorService::Stub advisor(channel);
  grpc::ClientContext watching;
  const std::jthread watcher([&] {
    const auto stream = fleet.WatchAdvice(&watching, {});
    for (v1::WatchAdviceResponse news; stream->Read(&news);) ++run.news;
    if (const grpc::Status end = stream->Finish(); end.error_code() != grpc::CANCELLED)
      run.timings.Time("watch", [&] { return end; });
  });

  std::mt19937 random(seed);
  // A pause comes before each call, so that none finds the threads woken by the one before.
  const auto call =
      [&]<class Stub, class Request, class Response>(
          const char* name, Stub& stub,
          grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&, Response*),
          const Request& request) {
        std::this_thread::sleep_for(std::chrono::duration<double>(
            std::exponential_distribution(1 / kMeanPauseSeconds)(random)));
        Response response;
        run.timings.Time(name, [&] {
          grpc::ClientContext context;
          return (stub.*method)(&context, request, &response);
        });
        return response;
      };
  v1::PredictRequest predict;
  DescribeArray(*predict.mutable_scenario()->mutable_array());
  predict.mutable_scenario()->mutable_array()->mutable_drive()->set_kind(v1::DRIVE_KIND_HDD);
  v1::Workload& load = *predict.mutable_scenario()->add_workloads();
  load.set_read_fraction(0.7);
  v1::ListArraysRequest list;
  v1::GetAdviceRequest advice;
  advice.set_max_age_seconds(60);
  while (run.GoesOn()) {
    call("empty", fleet, &v1::FleetService::Stub::GetAccess, v1::GetAccessRequest());
    load.set_iops(std::uniform_real_distribution(100.0, 800.0)(random));
    call("predict", advisor, &v1::AdvisorService::Stub::Predict, predict);
    const v1::ListArraysResponse page =
        call("list", fleet, &v1::FleetService::Stub::ListArrays, list);
    list.set_page_token(page.next_page_token());
    if (page.arrays().empty()) continue;
    advice.set_name(
        page.arrays(std::uniform_int_distribution(0, page.arrays_size() - 1)(random)).name());
    // It would wait for seconds, and ask nothing else meanwhile.
    if (advice.name().starts_with("large/")) continue;
    call("advice", fleet, &v1::FleetService::Stub::GetAdvice, advice);
  }
  watching.TryCancel();
}

void ReportLargeHost(Run& run) {
  const Pusher pusher(run.address);
  constexpr int kFirstSamples = 30;
  for (int samples = kFirstSamples; run.GoesOn(); ++samples) {
    v1::PushSnapshotsRequest request;
    *request.mutable_snapshot() = testing::LoneDisks(kDisksOfTheLargeHost, samples);
    request.mutable_snapshot()->set_host_name("large");
    for (v1::Device& disk : *request.mutable_snapshot()->mutable_devices())
      disk.mutable_samples()->DeleteSubrange(0, samples == kFirstSamples ? 0 : samples - 1);
    run.timings.Time("large push", [&] { return pusher.Push(request); });
    std::this_thread::sleep_for(std::chrono::seconds(10));
  }
}

// Each is asked again when its deadline has passed.
void AskHopelessly(int kind, Run& run) {
  v1::AdvisorService::Stub advisor(OwnConnection(run.address));
  const v1::PredictRequest requests[] = {
      testing::BesideARebuild(16, v1::PATTERN_SEQUENTIAL, "analytic"),
      testing::BesideARebuild(64, v1::PATTERN_RANDOM, "analytic"), testing::ManyRuns(60'000)};
  while (run.GoesOn()) {
    run.timings.Time("hopeless", [&] {
      grpc::ClientContext context;
      context.set_deadline(std::chrono::system_clock::now() + std::chrono::seconds(5));
      v1::PredictResponse prediction;
      v1::PlanResponse plan;
      const grpc::Status status = kind < std::ssize(requests)
                                      ? advisor.Predict(&context, requests[kind], &prediction)
                                      : advisor.Plan(&context, testing::PlanForStreams(16), &plan);
      return status.error_code() == grpc::DEADLINE_EXCEEDED ? grpc::Status::OK : status;
    });
  }
}

// Times each from the push that tells of it until the list does.
void FailDrives(Run& run) {
  Pusher pusher(run.address);
  std::mt19937 random(1);
  v1::ListArraysRequest first;
  first.set_page_size(1);
  for (int count = 0; run.GoesOn(); ++count) {
    // Its name sorts before all others.
    const std::string host = absl::StrCat("failing", 999'999 - count);
    run.timings.Time("push", [&] { return pusher.Push(Report(host, -1, random)); });
    std::this_thread::sleep_for(std::chrono::seconds(2));
    v1::PushSnapshotsRequest failed = Report(host, 0, random);
    failed.mutable_snapshot()->mutable_arrays(0)->mutable_members(0)->set_role(
        v1::Member::ROLE_FAILED);
    run.timings.Time("failure", [&] {
      grpc::Status status = pusher.Push(failed);
      for (v1::ListArraysResponse page;
           status.ok() && (page.arrays().empty() || page.arrays(0).verdict() != "degraded");) {
        grpc::ClientContext context;
        status = pusher.stub.ListArrays(&context, first, &page);
      }
      return status;
    });
  }
}

int Measure(const char* program, int minutes) {
  ServerProcess server(program);
  Run run = {.address = server.address(), .rounds = std::max(minutes, 1)};
  {
    std::vector<std::jthread> threads(kPushThreads + kConsoles);
    for (int i = 0; i < std::ssize(threads); ++i)
      threads[i] = std::jthread(i < kPushThreads ? Push : Console, i, std::ref(run));
    for (int i = 0; i < kHopelessCalls; ++i) threads.emplace_back(AskHopelessly, i, std::ref(run));
    threads.emplace_back(ReportLargeHost, std::ref(run));
    threads.emplace_back(FailDrives, std::ref(run));
  }
  const std::chrono::duration<double> elapsed = Clock::now() - run.start;
  const int errors = run.timings.Print();
  const ServerProcess::Usage usage = server.Stop();
  std::printf(
      "%d pushes in %.1f s, %d watched changes, %d errors\nserver: %.0f MB at most, %.2f cores, "
      "exit %d\n",
      run.pushes.load(), elapsed.count(), run.news.load(), errors, usage.peak_megabytes,
      usage.processor_seconds / elapsed.count(), usage.wait_status);
  return errors == 0 && usage.wait_status == 0 && usage.peak_megabytes < kMostMegabytes
             ? EXIT_SUCCESS
             : EXIT_FAILURE;
}

}  // namespace
}  // namespace stripewise::bench

int main(int argc, char** argv) {
  if (argc < 2) return EXIT_FAILURE;
  return stripewise::bench::Measure(argv[1], argc > 2 ? std::atoi(argv[2]) : 1);
}
