#include "advisor/topology/device_graph.h"

#include <algorithm>
#include <utility>

#include "snapshot/device_kind.h"
#include "snapshot/device_names.h"

namespace stripewise::topology {

DeviceGraph::DeviceGraph(const v1::Snapshot& snapshot) : snapshot_(snapshot) {
  for (const v1::Device& device : snapshot.devices()) {
    for (const std::string& alias : device.aliases()) {
      // An alias that two devices claim means neither.
      const auto [entry, is_new] = devices_.try_emplace(alias, &device);
      if (!is_new && entry->second != &device) entry->second = nullptr;
    }
  }
  for (const v1::Device& device : snapshot.devices()) devices_[device.name()] = &device;
  for (const v1::Array& array : snapshot.arrays()) arrays_[array.name()] = &array;
  for (const v1::Device& device : snapshot.devices()) {
    if (!device.parent().empty()) partitions_[device.parent()].push_back(&device);
    if (device.samples().empty()) continue;
    for (const std::string& lower : device.lower_devices()) volumes_[lower].push_back(&device);
  }
  for (const v1::MeasuredController& controller : snapshot.controllers()) {
    controllers_[controller.name()] = &controller;
    // Another host's has that host's name before its own.
    if (stripewise::snapshot::HostOf(controller.name()).empty() &&
        (controller.is_host() || snapshot.controllers_size() == 1))
      controllers_.try_emplace("", &controller);
  }
  for (const v1::Array& array : snapshot.arrays()) {
    if (array.level() != v1::RAID_LEVEL_RAID0) continue;
    for (const v1::Member& member : array.members())
      units_above_[Base(member.name())] = array.stripe_unit_bytes();
  }
  for (const v1::HostCache& cache : snapshot.caches()) {
    caches_[cache.name()] = &cache;
    Names& behind = behind_caches_.emplace_back();
    for (const std::string& backing : cache.backing_devices()) behind.merge(Reach(backing));
  }
}

const v1::Device* DeviceGraph::Find(const std::string& name) const {
  const auto found = devices_.find(name);
  return found == devices_.end() ? nullptr : found->second;
}

std::string DeviceGraph::OwnName(const std::string& name) const {
  const v1::Device* device = arrays_.contains(name) ? nullptr : Find(name);
  return device == nullptr ? name : device->name();
}

const v1::Array* DeviceGraph::FindArray(const std::string& name) const {
  const auto found = arrays_.find(OwnName(name));
  return found == arrays_.end() ? nullptr : found->second;
}

v1::DeviceKind DeviceGraph::KindOf(const std::string& name) const {
  const v1::Device* device = Find(name);
  return device != nullptr && device->name() == name ? snapshot::KindOf(*device)
                                                     : snapshot::KindByName(name);
}

std::vector<const v1::Device*> DeviceGraph::PartitionsOf(const std::string& name) const {
  const auto found = partitions_.find(name);
  return found == partitions_.end() ? std::vector<const v1::Device*>() : found->second;
}

std::vector<const v1::Device*> DeviceGraph::VolumesOn(const std::string& name) const {
  const auto found = volumes_.find(name);
  return found == volumes_.end() ? std::vector<const v1::Device*>() : found->second;
}

const v1::MeasuredController* DeviceGraph::FindController(const std::string& name) const {
  const auto found = controllers_.find(name);
  return found == controllers_.end() ? nullptr : found->second;
}

std::uint32_t DeviceGraph::StripeUnitAbove(const std::string& name) const {
  const auto found = units_above_.find(name);
  return found == units_above_.end() ? 0 : found->second;
}

bool DeviceGraph::IsSampled(const std::string& name) const {
  const v1::Device* device = Find(name);
  return device != nullptr && !device->samples().empty();
}

std::string DeviceGraph::NextBelow(const std::string& name) const {
  if (arrays_.contains(name)) return "";
  if (const auto cache = caches_.find(name);
      cache != caches_.end() && cache->second->backing_devices_size() == 1) {
    return cache->second->backing_devices(0);
  }
  const v1::Device* device = Find(name);
  if (device == nullptr) return "";
  return device->lower_devices_size() == 1 ? device->lower_devices(0) : device->parent();
}

std::vector<std::string> DeviceGraph::Chain(const std::string& name) const {
  constexpr size_t kDeepest = 16;
  std::vector<std::string> chain = {OwnName(name)};
  for (std::string next = NextBelow(chain.back()); !next.empty() && chain.size() < kDeepest;
       next = NextBelow(chain.back())) {
    chain.push_back(OwnName(next));
  }
  return chain;
}

std::string DeviceGraph::Base(const std::string& name) const {
  const std::vector<std::string> chain = Chain(name);
  if (arrays_.contains(chain.back())) return chain.back();
  const auto sampled = std::find_if(chain.rbegin(), chain.rend(),
                                    [&](const std::string& each) { return IsSampled(each); });
  return sampled == chain.rend() ? chain.back() : *sampled;
}

DeviceGraph::Names DeviceGraph::Reach(const std::string& name) const {
  Names reached;
  for (std::vector<std::string> pending = {name}; !pending.empty();) {
    const std::string next = OwnName(pending.back());
    pending.pop_back();
    if (next.empty() || !reached.insert(next).second) continue;
    if (const v1::Device* device = Find(next)) {
      pending.push_back(device->parent());
      pending.insert(pending.end(), device->lower_devices().begin(), device->lower_devices().end());
    }
    if (const v1::Array* array = FindArray(next)) {
      for (const v1::Member& member : array->members()) pending.push_back(member.name());
    }
  }
  return reached;
}

std::vector<const v1::HostCache*> DeviceGraph::CachesBefore(const v1::Array& array) const {
  const bool is_pool =
      array.level() >= v1::RAID_LEVEL_RAIDZ1 && array.level() <= v1::RAID_LEVEL_RAIDZ3;
  std::vector<const v1::HostCache*> caches;
  for (int i = 0; i < snapshot_.caches_size(); ++i) {
    const v1::HostCache& cache = snapshot_.caches(i);
    if (behind_caches_[i].contains(array.name()) || (is_pool && snapshot::ServesEveryPool(cache)))
      caches.push_back(&cache);
  }
  return caches;
}

}  // namespace stripewise::topology
