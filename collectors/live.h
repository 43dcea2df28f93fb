// Samples this host from the kernel's statistics files. Never opens a device and never writes.

#ifndef STRIPEWISE_COLLECTORS_LIVE_H_
#define STRIPEWISE_COLLECTORS_LIVE_H_

#include <functional>
#include <string>

#include "absl/status/statusor.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::collectors {

struct LiveOptions {
  // The folder that holds proc/ and sys/.
  std::string root = "/";
  // How many samples to take of each device.
  int intervals = 3;
  // The pause between readings. A sample's own duration is measured.
  double interval_seconds = 1;
  // Seconds since 1970 UTC. When empty, the system's steady clock, set by its wall clock.
  std::function<double()> now = nullptr;
  // Waits for the given seconds. When empty, the calling thread sleeps.
  std::function<void(double)> sleep = nullptr;
};

// Blocks for about intervals x interval_seconds. Thread-safe if the options' functions are.
// Bad options, or a root without a readable proc/diskstats, are kInvalidArgument.
absl::StatusOr<v1::Snapshot> CollectLive(const LiveOptions& options);

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_LIVE_H_
