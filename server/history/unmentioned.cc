#include "server/history/unmentioned.h"

#include <string>
#include <utility>

#include "server/history/state.h"
#include "snapshot/field_rules.h"

namespace stripewise::server::history {
namespace {

bool IsStale(const Entry& entry, double now) {
  return entry.has_reported_unix_seconds() &&
         now - entry.reported_unix_seconds() > kStaleAfterSeconds;
}

bool IsAnotherDrive(const v1::Identity& known, const v1::Identity& newer) {
  // The kernel and smartctl spell a model differently, so only the serial number tells.
  return !known.serial_number().empty() && !newer.serial_number().empty() &&
         known.serial_number() != newer.serial_number();
}

// The settings and hardware of `known`, under those of `newer`.
v1::Array WithFactsOf(const v1::Array& known, const v1::Array& newer) {
  v1::Array array;
  array.set_owner(known.owner());
  if (newer.stack() == v1::STACK_UNSPECIFIED || newer.stack() == known.stack()) {
    array.set_stack(known.stack());
    if (known.has_md()) *array.mutable_md() = known.md();
    if (known.has_zfs()) *array.mutable_zfs() = known.zfs();
  }
  if (!newer.zfs().vdev_allocated_bytes().empty())
    array.mutable_zfs()->clear_vdev_allocated_bytes();
  if (!newer.zfs().vdev_free_bytes().empty()) array.mutable_zfs()->clear_vdev_free_bytes();
  if (known.has_stripe_unit_bytes()) array.set_stripe_unit_bytes(known.stripe_unit_bytes());
  if (known.has_cache()) *array.mutable_cache() = known.cache();
  // Parts of two descriptions of these may not go together.
  if (known.has_drive() && !newer.has_drive()) *array.mutable_drive() = known.drive();
  if (known.has_host() && !newer.has_host()) *array.mutable_host() = known.host();
  if (known.has_controller() && !newer.has_controller()) {
    *array.mutable_controller() = known.controller();
    if (TellsState(newer)) array.mutable_controller()->clear_failed_over();
  }
  array.MergeFrom(newer);
  return array;
}

void CopyState(const v1::Array& known, v1::Array& array) {
  v1::Array whole = known;
  whole.clear_drive();
  whole.clear_host();
  whole.clear_controller();
  whole.clear_zfs();
  whole.MergeFrom(array);
  array = std::move(whole);
}

}  // namespace

void Redescribe(const Device& newer, double now, Entry& entry) {
  Device& device = *entry.mutable_device();
  v1::Identity identity = device.identity();
  if (IsAnotherDrive(identity, newer.identity())) identity.Clear();
  if (TellsHealth(newer.identity()) || IsStale(entry, now)) {
    identity.clear_healthy();
    identity.clear_defects();
    identity.clear_endurance_used();
    entry.clear_reported_unix_seconds();
  }
  identity.MergeFrom(newer.identity());
  snapshot::LayOver(newer, device);
  if (device.has_identity()) *device.mutable_identity() = identity;
  if (TellsHealth(identity) && !entry.has_reported_unix_seconds())
    entry.set_reported_unix_seconds(now);
}

void Redescribe(const v1::Array& newer, double now, Entry& entry) {
  const v1::Array& known = entry.array();
  const bool rebuilt =
      newer.level() != v1::RAID_LEVEL_UNSPECIFIED && newer.level() != known.level();
  v1::Array array = rebuilt || IsStale(entry, now) ? newer : WithFactsOf(known, newer);
  if (array.ByteSizeLong() == newer.ByteSizeLong() || !entry.has_reported_unix_seconds())
    entry.set_reported_unix_seconds(now);
  if (!TellsState(newer)) CopyState(known, array);
  *entry.mutable_array() = std::move(array);
}

}  // namespace stripewise::server::history
