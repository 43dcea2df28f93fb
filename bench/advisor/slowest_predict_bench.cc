// A seeded search for the slowest legal Predict: random requests, and then changes to the slowest
// so far. It prints that one, and its processor time over the median of the random ones.
//
// Usage: slowest_predict_bench [REQUESTS [SEED]]

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <random>
#include <vector>

#include "absl/strings/numbers.h"
#include "advisor/advisor.h"

namespace stripewise {
namespace {

constexpr double kGiveUpSeconds = 20;

class Requests {
 public:
  explicit Requests(int seed) : random_(seed) {}

  v1::PredictRequest Draw() {
    v1::PredictRequest request;
    for (int part = 0; part < kParts; ++part) Redraw(part, request);
    return request;
  }

  v1::PredictRequest Changed(v1::PredictRequest request) {
    Redraw(Below(kParts), request);
    return request;
  }

 private:
  static constexpr int kParts = 7;

  int Below(int count) { return static_cast<int>(random_() % count); }
  // Each doubling is as likely as the next.
  int UpTo(double most) {
    return static_cast<int>(std::pow(most + 1, std::uniform_real_distribution()(random_)));
  }

  void Redraw(int part, v1::PredictRequest& request) {
    v1::Scenario& scenario = *request.mutable_scenario();
    v1::Array& array = *scenario.mutable_array();
    switch (part) {
      case 0:
        array.set_level(static_cast<v1::RaidLevel>(2 + Below(11)));
        return array.set_stack(static_cast<v1::Stack>(Below(4)));
      case 1:
        array.set_drive_count(4 * UpTo(Below(8) == 0 ? 2500 : 16));
        return array.set_stripe_unit_bytes(4096 << Below(9));
      case 2:
        array.mutable_cache()->set_write_back(Below(3) == 0);
        return array.mutable_drive()->set_kind(static_cast<v1::DriveKind>(1 + Below(2)));
      case 3:
        array.set_maintenance(static_cast<v1::Maintenance>(Below(3)));
        return array.set_failed_drive_count(array.maintenance() == v1::MAINTENANCE_REBUILD ? 1 : 0);
      case 4:
        return request.set_method(Below(3) == 0 ? "analytic" : "");
      case 5:
        scenario.clear_workloads();
        for (int left = UpTo(64); left > 0; --left) *scenario.add_workloads() = Workload();
        return;
      default:
        *scenario.mutable_workloads(Below(scenario.workloads_size())) = Workload();
    }
  }

  v1::Workload Workload() {
    v1::Workload load;
    load.set_pattern(Below(3) == 0 ? v1::PATTERN_SEQUENTIAL : v1::PATTERN_RANDOM);
    load.set_request_bytes(4096.0 * UpTo(Below(16) == 0 ? 1 << 18 : 256));
    load.set_read_fraction(0.25 * Below(5));
    load.set_sync(Below(8) == 0);
    load.set_outstanding(UpTo(Below(16) == 0 ? 65'536 : 64));
    if (Below(4) == 0) load.set_iops(UpTo(100));
    return load;
  }

  std::mt19937 random_;
};

double ProcessorSeconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

// 0 if the request is not legal.
double SecondsFor(const v1::PredictRequest& request) {
  const double start = ProcessorSeconds();
  const auto response = Predict(
      request, [&](double /*done*/) { return ProcessorSeconds() < start + kGiveUpSeconds; });
  const double seconds = ProcessorSeconds() - start;
  if (response.ok() && !(response->iops() > 0 && response->saturation().iops() > 0)) {
    std::printf("%s\nthat request has no rate or no limit\n", request.ShortDebugString().c_str());
    std::abort();
  }
  return absl::IsInvalidArgument(response.status()) ? 0 : seconds;
}

int Search(int count, int seed) {
  Requests requests(seed);
  v1::PredictRequest slowest;
  double most = 0;
  const auto time = [&](const v1::PredictRequest& request) {
    const double seconds = SecondsFor(request);
    if (seconds > most) slowest = request;
    most = std::max(most, seconds);
    return seconds;
  };
  std::vector<double> times;
  while (std::ssize(times) < count) {
    if (const double seconds = time(requests.Draw()); seconds > 0) times.push_back(seconds);
  }
  for (int i = 0; i < count / 4; ++i) time(requests.Changed(slowest));
  std::ranges::sort(times);
  const double median = times[times.size() / 2];
  std::printf("%s\nmedian %.3g s, slowest %.3g s: %.0f times the median\n",
              slowest.ShortDebugString().c_str(), median, most, most / median);
  if (most < kGiveUpSeconds) return 0;
  std::puts("that request was given up");
  return 1;
}

}  // namespace
}  // namespace stripewise

int main(int argc, char** argv) {
  int count = 5;
  int seed = 1;
  if ((argc > 1 && !absl::SimpleAtoi(argv[1], &count)) ||
      (argc > 2 && !absl::SimpleAtoi(argv[2], &seed)) || count < 1) {
    std::fputs("Usage: slowest_predict_bench [REQUESTS [SEED]]\n", stderr);
    return 2;
  }
  return stripewise::Search(count, seed);
}
