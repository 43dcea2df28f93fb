#include "collectors/kernel/bcache.h"

#include <algorithm>
#include <iterator>
#include <set>
#include <string>
#include <vector>

#include "base/status_macros.h"
#include "collectors/facts/drive_facts.h"
#include "collectors/text/text.h"
#include "snapshot/entries.h"

namespace stripewise::collectors {
namespace {

// The other periods decay, so only the totals can be added or differenced.
constexpr std::string_view kTotals = "bcache/stats_total/";

bool HasTotals(const SysfsDevice& device) { return device.Has(Concat(kTotals, "cache_hits")); }

bool HoldsCachedData(const SysfsDevice& device) {
  return device.Has("bcache/priority_stats") || device.Has("bcache/cache_replacement_policy");
}

// Reads that bypass the cache are tallied apart, and its misses reach the backing device too.
absl::Status ReadFigures(const Source& source, const SysfsDevice& device, v1::HostCache& cache) {
  const std::string_view mode = device.Text("bcache/cache_mode");
  if (!mode.empty()) cache.set_write_back(mode == "writeback" || Contains(mode, "[writeback]"));
  if (!device.Has(Concat(kTotals, "cache_misses"))) {
    return source.Unusable(device.Line(Concat(kTotals, "cache_hits")),
                           "bcache's hits without its misses; capture all of stats_total/");
  }
  HitCounts first;
  HitCounts last;
  for (const std::string_view counter :
       {"cache_hits", "cache_bypass_hits", "cache_misses", "cache_bypass_misses"}) {
    const std::string attribute = Concat(kTotals, counter);
    if (!device.Has(attribute)) continue;
    const auto before = ParseCount(device.FirstText(attribute));
    const auto after = ParseCount(device.Text(attribute));
    if (!before || !after) return device.Unreadable(source, attribute);
    const auto tally = counter.ends_with("hits") ? &HitCounts::hits : &HitCounts::misses;
    first.*tally += static_cast<double>(*before);
    last.*tally += static_cast<double>(*after);
  }
  SetHitRatio(first, last, cache);
  return absl::OkStatus();
}

const SysfsDevice& Lookup(const SysfsTree& tree, const std::string& name) {
  static const SysfsDevice& none = *new SysfsDevice();
  return tree.contains(name) ? tree.at(name) : none;
}

// bcacheN's slaves are both its backing device and its cache.
void SortSlaves(const SysfsTree& tree, const SysfsDevice& device, v1::HostCache& cache) {
  const std::vector<std::string> slaves = device.NamesAfter("slaves/");
  std::string backing(device.Text("bcache/backing_dev_name"));
  for (const std::string& slave : slaves) {
    if (backing.empty() && (slaves.size() == 1 || HasTotals(Lookup(tree, slave)))) backing = slave;
  }
  if (backing.empty()) return;
  cache.add_backing_devices(backing);
  for (const std::string& slave : slaves) {
    if (slave != backing) cache.add_cache_devices(slave);
  }
}

void DescribeCacheDevice(const SysfsTree& tree, v1::HostCache& cache) {
  std::vector<std::string> holders;
  for (const auto& [name, device] : tree) {
    if (HoldsCachedData(device)) holders.push_back(name);
  }
  if (cache.cache_devices().empty() && holders.size() == 1) cache.add_cache_devices(holders[0]);
  if (cache.cache_devices_size() != 1) return;
  if (const auto sectors = ParseCount(Lookup(tree, cache.cache_devices(0)).Text("size")))
    cache.set_size_bytes(512 * static_cast<double>(*sectors));
}

}  // namespace

absl::Status AddBcaches(const Source& source, const SysfsTree& tree, v1::Snapshot& snapshot) {
  std::set<std::string> described;
  const auto add = [&](v1::HostCache cache, const SysfsDevice& figures) {
    if (!HasTotals(figures)) return absl::OkStatus();
    RETURN_IF_ERROR(ReadFigures(source, figures, cache));
    DescribeCacheDevice(tree, cache);
    described.insert(cache.backing_devices().begin(), cache.backing_devices().end());
    *snapshot.add_caches() = std::move(cache);
    return absl::OkStatus();
  };
  const auto named = [](const std::string& name) {
    v1::HostCache cache;
    cache.set_name(name);
    return cache;
  };
  // bcacheN/bcache links to the backing device's folder, so the same counts may show twice.
  for (const auto& [name, device] : tree) {
    if (!name.starts_with(kCacheSet) || name == kCacheSet) continue;
    v1::HostCache cache = named(name);
    SortSlaves(tree, device, cache);
    const bool use_own = HasTotals(device) || cache.backing_devices().empty();
    const SysfsDevice& figures = use_own ? device : Lookup(tree, cache.backing_devices(0));
    RETURN_IF_ERROR(add(cache, figures));
  }
  for (const auto& [name, device] : tree) {
    if (name.starts_with(kCacheSet) || described.contains(name)) continue;
    v1::HostCache cache = named(Concat("bcache@", name));
    cache.add_backing_devices(name);
    RETURN_IF_ERROR(add(cache, device));
  }
  if (!snapshot.caches().empty()) return absl::OkStatus();
  const std::string set(kCacheSet);
  return add(named(set), Lookup(tree, set));
}

}  // namespace stripewise::collectors
