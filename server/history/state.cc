#include "server/history/state.h"

#include <map>
#include <string>
#include <utility>

#include "snapshot/members.h"

namespace stripewise::server::history {
namespace {

void Note(bool differs, bool worse, StateChange& change) {
  change.any = change.any || differs || worse;
  change.for_the_worse = change.for_the_worse || worse;
}

void CompareArray(const v1::Array& was, const v1::Array& is, StateChange& change) {
  const auto set_in = [&](bool (v1::ArrayHealth::*fault)() const) {
    return (is.health().*fault)() && !(was.health().*fault)();
  };
  Note(snapshot::DrivesOut(is) != snapshot::DrivesOut(was) ||
           is.maintenance() != was.maintenance() ||
           (!was.owner().empty() && !is.owner().empty() && is.owner() != was.owner()) ||
           is.health().SerializeAsString() != was.health().SerializeAsString(),
       snapshot::DrivesOut(is) > snapshot::DrivesOut(was) || set_in(&v1::ArrayHealth::offline) ||
           set_in(&v1::ArrayHealth::degraded) || set_in(&v1::ArrayHealth::data_errors),
       change);
}

bool Fails(const v1::Identity& identity) { return identity.has_healthy() && !identity.healthy(); }

}  // namespace

bool TellsHealth(const v1::Identity& identity) {
  return identity.has_healthy() || !identity.defects().empty() || identity.has_endurance_used();
}

bool TellsState(const v1::Array& array) {
  return array.level() != v1::RAID_LEVEL_UNSPECIFIED || array.drive_count() > 0 ||
         !array.members().empty() || array.has_failed_drive_count() || array.has_health();
}

StateChange CompareState(const Snapshot& snapshot, const Inventory& inventory) {
  std::map<std::pair<Entry::ThingCase, std::string>, const Entry*> entries;
  for (const Entry& entry : inventory.entries())
    entries[{entry.thing_case(), NameOf(entry)}] = &entry;
  const auto known = [&](Entry::ThingCase kind, const std::string& name) -> const Entry& {
    const auto found = entries.find({kind, name});
    return found == entries.end() ? Entry::default_instance() : *found->second;
  };
  StateChange change;
  for (const v1::Array& array : snapshot.arrays()) {
    if (TellsState(array)) CompareArray(known(Entry::kArray, array.name()).array(), array, change);
  }
  for (const Device& device : snapshot.devices()) {
    const v1::Identity& is = device.identity();
    const v1::Identity& was = known(Entry::kDevice, device.name()).device().identity();
    if (!TellsHealth(is)) continue;
    Note(Fails(is) != Fails(was) || is.defects_size() != was.defects_size(),
         (Fails(is) && !Fails(was)) || is.defects_size() > was.defects_size(), change);
  }
  for (const v1::MeasuredController& is : snapshot.controllers()) {
    const bool had_failed = known(Entry::kController, is.name()).controller().failed();
    Note(is.failed() != had_failed, is.failed() && !had_failed, change);
  }
  return change;
}

}  // namespace stripewise::server::history
