// How long each hopeless call can go without looking whether it was cancelled, and how long it then
// takes to return. Both are in the calling thread's processor time.
//
// Usage: cancel_bench [SECONDS [NAME]]    (default: each call is cancelled after 0.3 s)

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <ctime>

#include "tests/support/hopeless.h"

namespace {

double ThreadMilliseconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) * 1e3 + static_cast<double>(now.tv_nsec) / 1e6;
}

}  // namespace

int main(int argc, char** argv) {
  const double allowed = 1000 * (argc > 1 ? std::atof(argv[1]) : 0.3);
  bool failed = false;
  std::printf("%-18s %10s %16s %12s\n", "call", "ran, ms", "longest gap, ms", "to stop, ms");
  for (const stripewise::testing::Hopeless& call : stripewise::testing::HopelessCalls()) {
    if (argc > 2 && call.name != argv[2]) continue;
    const auto ask = call.prepare();
    const double start = ThreadMilliseconds();
    double last = start;
    double longest = 0;
    const absl::Status status = ask([&](double /*done*/) {
      const double now = ThreadMilliseconds();
      longest = std::max(longest, now - last);
      last = now;
      return now - start < allowed;
    });
    const double end = ThreadMilliseconds();
    std::printf("%-18s %10.0f %16.1f %12.1f  %s\n", call.name.c_str(), end - start, longest,
                end - last, absl::IsCancelled(status) ? "" : status.ToString().c_str());
    failed = failed || !(status.ok() || absl::IsCancelled(status));
  }
  return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
