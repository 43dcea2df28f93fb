#include "server/history/inventory.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "server/history/unmentioned.h"
#include "snapshot/field_rules.h"
#include "snapshot/validation.h"

namespace stripewise::server::history {
namespace {

constexpr double kForgottenAfterSeconds = 30 * 86'400;
constexpr int kMostRuns = 500;

template <class Predicate>
void EraseIf(Inventory& inventory, Predicate predicate) {
  auto& entries = *inventory.mutable_entries();
  entries.erase(std::remove_if(entries.begin(), entries.end(), predicate), entries.end());
}

class Index {
 public:
  explicit Index(Inventory& inventory) : inventory_(inventory) {
    for (Entry& entry : *inventory.mutable_entries())
      entries_[{entry.thing_case(), NameOf(entry)}] = &entry;
  }

  Entry& FindOrAdd(Entry::ThingCase kind, const std::string& name) {
    Entry*& entry = entries_[{kind, name}];
    if (entry == nullptr) entry = inventory_.add_entries();
    return *entry;
  }

 private:
  Inventory& inventory_;
  std::map<std::pair<Entry::ThingCase, std::string>, Entry*> entries_;
};

template <class Thing>
void NoteSamples(const Thing& thing, Entry& entry, Inventory& inventory) {
  for (const Sample& sample : thing.samples()) {
    entry.set_sampled_unix_seconds(
        std::max(entry.sampled_unix_seconds(), sample.end_unix_seconds()));
    inventory.set_newest_unix_seconds(
        std::max(inventory.newest_unix_seconds(), sample.end_unix_seconds()));
  }
}

// False for a late description.
bool TakeIfLatest(double time, Entry& entry) {
  if (time < entry.described_unix_seconds()) return false;
  entry.set_described_unix_seconds(time);
  return true;
}

// A late description still tells what no later one did.
template <class Thing>
void LayUnder(const Thing& late, Thing& known) {
  Thing both;
  snapshot::LayOver(late, both);
  snapshot::LayOver(known, both);
  known = both;
}

void UpdateController(const v1::MeasuredController& controller, double time, Entry& entry) {
  v1::MeasuredController& known = *entry.mutable_controller();
  if (TakeIfLatest(time, entry)) return snapshot::LayOver(controller, known);
  const bool had_failed = known.failed();
  LayUnder(controller, known);
  if (!had_failed && known.failed()) known.clear_failed();
}

// An array whose member a later one has taken was dismantled or renamed.
void DropReplacedArrays(Inventory& inventory) {
  std::map<std::string, double> claimed;
  const auto members = [](const Entry& entry) {
    std::vector<std::string> names;
    for (const v1::Member& member : entry.array().members()) {
      if (member.role() <= v1::Member::ROLE_ACTIVE && !member.name().empty())
        names.push_back(member.name());
    }
    return names;
  };
  for (const Entry& entry : inventory.entries()) {
    for (const std::string& name : members(entry))
      claimed[name] = std::max(claimed[name], entry.described_unix_seconds());
  }
  EraseIf(inventory, [&](const Entry& entry) {
    return std::ranges::any_of(members(entry), [&](const std::string& name) {
      return claimed[name] > entry.described_unix_seconds();
    });
  });
}

// And silent controllers. Takes with each device the array or cache of its name.
void DropSilentDevices(Inventory& inventory) {
  std::set<std::pair<bool, std::string>> silent;
  const double horizon = inventory.newest_unix_seconds() - kForgottenAfterSeconds;
  for (const Entry& entry : inventory.entries()) {
    if (entry.has_sampled_unix_seconds() && entry.sampled_unix_seconds() < horizon)
      silent.emplace(entry.has_controller(), NameOf(entry));
  }
  EraseIf(inventory, [&](const Entry& entry) {
    return silent.contains({entry.has_controller(), NameOf(entry)}) &&
           entry.described_unix_seconds() < horizon;
  });
}

void AddRuns(const Snapshot& snapshot, Inventory& inventory) {
  if (snapshot.runs().empty()) return;
  std::set<std::string> known;
  for (const v1::Run& run : inventory.runs()) known.insert(run.SerializeAsString());
  for (const v1::Run& run : snapshot.runs()) {
    if (!known.contains(run.SerializeAsString())) *inventory.add_runs() = run;
  }
  inventory.mutable_runs()->DeleteSubrange(0, std::max(inventory.runs_size() - kMostRuns, 0));
}

}  // namespace

void Outdate(double time, Inventory& inventory) {
  for (Entry& entry : *inventory.mutable_entries()) {
    entry.set_described_unix_seconds(
        std::min(entry.described_unix_seconds(), std::nextafter(time, 0)));
  }
}

void Update(const Snapshot& snapshot, double time, double now, Inventory& inventory) {
  if (!snapshot.kernel_release().empty() && time >= inventory.newest_unix_seconds())
    inventory.set_kernel_release(snapshot.kernel_release());
  Index index(inventory);
  for (const Device& device : snapshot.devices()) {
    Entry& entry = index.FindOrAdd(Entry::kDevice, device.name());
    NoteSamples(device, entry, inventory);
    if (TakeIfLatest(time, entry)) {
      Redescribe(device, now, entry);
    } else {
      LayUnder(device, *entry.mutable_device());
    }
  }
  for (const v1::MeasuredController& controller : snapshot.controllers()) {
    Entry& entry = index.FindOrAdd(Entry::kController, controller.name());
    NoteSamples(controller, entry, inventory);
    UpdateController(controller, time, entry);
  }
  for (const v1::Array& array : snapshot.arrays()) {
    Entry& entry = index.FindOrAdd(Entry::kArray, array.name());
    if (TakeIfLatest(time, entry)) Redescribe(array, now, entry);
  }
  for (const v1::HostCache& cache : snapshot.caches()) {
    Entry& entry = index.FindOrAdd(Entry::kCache, cache.name());
    if (TakeIfLatest(time, entry)) *entry.mutable_cache() = cache;
  }
  DropReplacedArrays(inventory);
  DropSilentDevices(inventory);
  AddRuns(snapshot, inventory);
}

Snapshot Described(const std::string& host, const Inventory& inventory) {
  Snapshot snapshot;
  snapshot.set_format_version(snapshot::kFormatVersion);
  snapshot.set_host_name(host);
  snapshot.set_kernel_release(inventory.kernel_release());
  *snapshot.mutable_runs() = inventory.runs();
  for (const Entry& entry : inventory.entries()) {
    if (entry.has_device()) *snapshot.add_devices() = entry.device();
    if (entry.has_array()) *snapshot.add_arrays() = entry.array();
    if (entry.has_cache()) *snapshot.add_caches() = entry.cache();
    if (entry.has_controller()) *snapshot.add_controllers() = entry.controller();
  }
  return snapshot;
}

Snapshot Outlined(const std::string& host, const Inventory& inventory) {
  Snapshot snapshot = Described(host, inventory);
  auto device = snapshot.mutable_devices()->begin();
  for (const Entry& entry : inventory.entries()) {
    if (!entry.has_device()) continue;
    if (entry.has_sampled_unix_seconds()) device->add_samples();
    ++device;
  }
  return snapshot;
}

}  // namespace stripewise::server::history
