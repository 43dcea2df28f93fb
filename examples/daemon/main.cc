// A small management daemon that links Stripewise as a library, without gRPC. It samples this
// host, asks for advice, logs a few lines for each array, and starts again.
//
// Usage: daemon [--once] [--root=FOLDER]

#include <cstdlib>
#include <iomanip>
#include <iostream>
#include <string_view>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "advisor/advisor.h"
#include "collectors/live.h"

namespace {

void Log(const stripewise::v1::ArrayAdvice& array) {
  std::cout << array.name() << ": " << array.verdict();
  // Without a saturation, the measurements could not tell.
  if (array.has_saturation()) {
    std::cout << "; headroom " << (array.saturation_is_minimum() ? "at least " : "about ")
              << std::fixed << std::setprecision(0) << array.saturation().headroom_iops()
              << " IOPS";
  }
  std::cout << '\n';
  for (const auto& finding : array.findings()) std::cout << "  " << finding.summary() << '\n';
  if (!array.recommendations().empty()) {
    std::cout << "  Best change: " << array.recommendations(0).summary() << '\n';
  }
}

absl::Status SampleAndAdvise(const stripewise::collectors::LiveOptions& options) {
  absl::StatusOr<stripewise::v1::Snapshot> snapshot = stripewise::collectors::CollectLive(options);
  if (!snapshot.ok()) return snapshot.status();

  // A real daemon would put what it knows of its array, such as the controller's cost, in `stated`.
  stripewise::v1::AdviseRequest request;
  *request.mutable_snapshot() = *std::move(snapshot);
  const absl::StatusOr<stripewise::v1::AdviseResponse> advice = stripewise::Advise(request);
  if (!advice.ok()) return advice.status();

  for (const auto& array : advice->arrays()) Log(array);
  std::cout.flush();
  return absl::OkStatus();
}

}  // namespace

int main(int argc, char** argv) {
  constexpr std::string_view kRootFlag = "--root=";
  stripewise::collectors::LiveOptions options;
  bool once = false;
  for (int i = 1; i < argc; ++i) {
    const std::string_view argument = argv[i];
    if (argument == "--once") {
      once = true;
    } else if (argument.starts_with(kRootFlag)) {
      options.root = argument.substr(kRootFlag.size());
    } else {
      std::cerr << "usage: daemon [--once] [--root=FOLDER]\n";
      return 2;
    }
  }

  // Sampling blocks, so it paces the loop.
  options.intervals = once ? 1 : 10;
  do {
    if (const absl::Status status = SampleAndAdvise(options); !status.ok()) {
      std::cerr << status.message() << '\n';
      return EXIT_FAILURE;
    }
  } while (!once);
  return EXIT_SUCCESS;
}
