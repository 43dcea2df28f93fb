#include "collectors/logs/storage_threads.h"

#include <algorithm>
#include <array>
#include <map>

#include "collectors/text/text.h"
#include "snapshot/host_processor.h"

namespace stripewise::collectors {
namespace {

// Those of md, device mapper, bcache and OpenZFS.
constexpr auto kThreadPrefixes = std::to_array<std::string_view>(
    {"raid5wq", "dmcrypt_write", "kcryptd", "kcopyd", "dm-thin", "dm-cache", "dm-integrity",
     "bcache", "z_", "txg_", "zvol", "dp_sync_taskq", "dp_zil_clean", "arc_evict", "arc_prune",
     "arc_reap", "l2arc_feed", "dbuf_evict"});
// What follows an md array's name.
constexpr auto kMdThreadRoles =
    std::to_array<std::string_view>({"_raid", "_resync", "_reshape", "_reclaim"});

}  // namespace

std::string_view StorageThreadName(std::string_view command) {
  // The kernel's own limit, in proc_task_name.
  constexpr size_t kLongestName = 64;
  if (command.starts_with("kworker/")) {
    // A plus marks the queue that the worker serves now, and a minus the one that it served last.
    const size_t mark = command.find_first_of("+-");
    command = mark == kNone ? "" : command.substr(mark + 1);
  }
  const auto starts = [command](std::string_view prefix) { return command.starts_with(prefix); };
  const auto has = [command](std::string_view role) { return Contains(command, role); };
  const auto is_plain = [](char c) { return c > ' ' && c <= '~' && c != '#'; };
  const bool is_known = std::ranges::any_of(kThreadPrefixes, starts) ||
                        (starts("md") && std::ranges::any_of(kMdThreadRoles, has));
  return is_known && command.size() <= kLongestName && std::ranges::all_of(command, is_plain)
             ? command
             : "";
}

void SetThreads(std::vector<ThreadShare> threads, v1::Sample& sample) {
  // Below what any tool prints.
  constexpr double kLeastShare = 1e-9;
  std::ranges::stable_sort(threads, std::greater(), &ThreadShare::busy_fraction);
  std::map<std::string_view, int> ranks;
  for (const ThreadShare& each : threads) {
    if (each.busy_fraction < kLeastShare) break;
    const int rank = ++ranks[each.name];
    v1::ThreadLoad& thread = *sample.add_threads();
    thread.set_name(rank == 1 ? each.name : Concat(each.name, "#", rank));
    // The kernel's tick and the reader's clock can disagree enough to pass 100%.
    thread.set_busy_fraction(std::min(each.busy_fraction, 1.0));
  }
  snapshot::KeepBusiestThreads(sample);
}

}  // namespace stripewise::collectors
