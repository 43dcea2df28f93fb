// The part of array_messages.h that puts an array and its workloads together.

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "advisor/array/layout.h"
#include "advisor/array/space.h"
#include "advisor/array/stacks/md.h"
#include "advisor/array/stacks/zfs_blocks.h"
#include "advisor/array/write_cache.h"
#include "advisor/messages/array_messages.h"
#include "advisor/messages/drive_messages.h"
#include "base/interruption.h"
#include "base/status_macros.h"
#include "snapshot/validation.h"

namespace stripewise::messages {
namespace {

using snapshot::ElementPath;
using snapshot::FieldError;

constexpr int kMaxWorkloads = 64;
// A drive holds a little more than its label says.
constexpr double kCapacitySlack = 1.02;

std::string Gigabytes(double bytes) {
  return bytes < 1e12 ? absl::StrFormat("%.4g GB", bytes / 1e9)
                      : absl::StrFormat("%.4g TB", bytes / 1e12);
}

absl::Status FitSpan(const v1::Array& message, const array::ArrayModel& model,
                     const std::string& path, array::Workload& workload) {
  // A pool's room depends on its records, so a span is only refused if no records would fit it.
  const double usable = array::DataDrives(model.layout) * model.drive.capacity;
  if (workload.request_bytes > usable)
    return FieldError(path + ".request_bytes", "is more than the array's ", Gigabytes(usable));
  if (message.drive().has_capacity_bytes() && workload.span > kCapacitySlack * usable)
    return FieldError(path + ".span_bytes", "is more than the array's ", Gigabytes(usable));
  if (model.cache.write_back && workload.read_fraction < 1 &&
      model.cache.write_back_bytes < workload.request_bytes)
    return FieldError("scenario.array.cache.write_back_bytes", "must hold at least one request");
  workload.span = std::min(workload.span, array::UsableBytes(model));
  return absl::OkStatus();
}

void NoteWorkloadGaps(const v1::Scenario& message, Scenario& scenario) {
  const auto all = [&](auto has) { return std::ranges::all_of(message.workloads(), has); };
  std::vector<std::string> defaults;
  if (!all(&v1::Workload::has_request_bytes)) defaults.emplace_back("4 KiB");
  if (!all(&v1::Workload::has_read_fraction)) defaults.emplace_back("reads");
  if (defaults.empty()) return;
  scenario.assumptions.push_back(
      absl::StrCat("requests are ", absl::StrJoin(defaults, " "),
                   message.workloads_size() > 1 ? " unless stated" : ""));
}

// The gaps in the array that matter only to some loads.
void NoteArrayGaps(const v1::Array& message, Scenario& scenario) {
  const array::ArrayModel& model = scenario.array;
  bool large = false;
  bool writes = false;
  bool spanned = false;
  bool roams = false;
  bool narrow = false;
  bool copied = false;
  for (const array::Workload& workload : scenario.workloads) {
    large |= workload.request_bytes > array::kSmallIoBytes || workload.sequential;
    writes |= workload.read_fraction < 1;
    spanned |= workload.span > 0;
    narrow |= workload.span > 0 &&
              workload.span < static_cast<double>(model.layout.stripe_unit) * model.layout.drives;
    copied |= array::CopyTime(model, workload) > 0;
    roams |= workload.span == 0 && !workload.sequential;
  }
  const auto note = [&](bool applies, const std::string& text) {
    if (applies) scenario.assumptions.push_back(text);
  };
  const bool disks = model.drive.mechanics.has_value();
  note(large && model.zfs() == nullptr && array::IsStriped(model.layout.level) &&
           !message.has_stripe_unit_bytes(),
       "the stripe unit is 512 KiB");
  note(large && !disks && model.drive.time_per_byte.read + model.drive.ceiling_per_byte.read == 0,
       "a drive takes the same time for any size and pattern, as its transfer rate is not given");
  note(narrow && model.zfs() == nullptr && array::IsStriped(model.layout.level),
       "unless simulated, requests reach every drive, although the span is less than a stripe");
  note(disks && roams && !message.drive().has_service_seconds(), "requests span the whole array");
  note(!message.drive().has_capacity_bytes() &&
           ((disks && spanned) || model.state.maintenance != array::Maintenance::kNone),
       absl::StrCat("a drive holds ", Gigabytes(model.drive.capacity),
                    spanned ? ", and a span ends where the array does" : ""));
  note(writes && model.cache.write_back && !message.cache().has_write_back_bytes(),
       absl::StrCat("the write cache holds ", Gigabytes(model.cache.write_back_bytes)));
  note(copied,
       absl::StrCat("writes that stay in the cache are limited only by copying them, at ",
                    Gigabytes(array::kCopyBytesPerSecond), "/s, as no controller was stated"));
}

void NoteStackGaps(const v1::Array& message, Scenario& scenario) {
  const array::ArrayModel& model = scenario.array;
  const auto note = [&](const auto& applies, const char* text) {
    if (std::ranges::any_of(scenario.workloads, applies)) scenario.assumptions.emplace_back(text);
  };
  using Load = const array::Workload&;
  if (model.md() != nullptr) {
    const v1::Md& md = message.md();
    note(
        [&](Load load) {
          return load.read_fraction < 1 && array::ParityUnits(model.layout) > 0 &&
                 !md.has_bitmap_chunk_bytes();
        },
        "there is no write-intent bitmap, although mdadm may add one; give "
        "`md.bitmap_chunk_bytes`");
    note(
        [&](Load load) {
          return array::UsesMdThreads(model, load.read_fraction < 1) && !md.has_pass_seconds();
        },
        "md's threads run on a typical server's processor");
  }
  const array::Zfs* zfs = model.zfs();
  if (zfs == nullptr) return;
  const v1::Zfs& stated = message.zfs();
  const auto syncs = [&](Load load) {
    return load.read_fraction < 1 && array::WritesSync(*zfs, load);
  };
  note(
      [&](Load load) {
        return !stated.has_arc_bytes() && !message.cache().has_read_hit_ratio() &&
               load.read_fraction > 0;
      },
      "the ARC holds metadata but no data");
  note([&](Load load) { return load.read_fraction < 1 && array::FirstFill(*zfs, load) < 1; },
       "the file starts empty, so nothing is read to change a record, and its holes compress away");
  note([&](Load load) { return syncs(load) && zfs->log && !IsDescribed(stated.log_drive()); },
       "the log device is a generic NVMe drive, which takes 0.36 ms with its flush");
  note([&](Load load) { return syncs(load) && !zfs->log && !message.drive().has_flush_seconds(); },
       "a flush adds nothing to the drives' time for a write");
  note([&](Load /*load*/) { return zfs->special_records.has_value(); },
       "the special vdev takes no time");
  if (model.state.maintenance != array::Maintenance::kNone && !stated.has_allocated_fraction())
    scenario.assumptions.push_back(
        absl::StrFormat("the pool is %.3g%% full", 100 * zfs->allocated));
}

// A load that stays in memory would have no limit at all on a host with any number of cores.
void BoundCachedPool(Scenario& scenario) {
  constexpr int kTypicalCores = 16;
  array::ArrayModel& model = scenario.array;
  if (model.zfs() == nullptr || std::isfinite(model.host.cores)) return;
  const auto cached = [&](const array::Workload& load) {
    const bool reads = model.cache.read_hit_ratio == 1 || array::ArcShare(model, load) == 1;
    const bool writes = load.span > 0 && load.span <= model.zfs()->dirty_max;
    return array::OnSpecialVdev(*model.zfs()) || (load.read_fraction > 0 ? reads : writes);
  };
  if (std::ranges::none_of(scenario.workloads, cached)) return;
  model.host.cores = kTypicalCores;
  scenario.assumptions.push_back(
      absl::StrCat("the host has ", kTypicalCores, " cores, which limit what stays in memory"));
}

// The spans are the only data that is known of.
void AllocateSpans(const v1::Array& message, Scenario& scenario) {
  auto* zfs = std::get_if<array::Zfs>(&scenario.array.stack);
  const auto [least, most] = std::ranges::minmax(scenario.workloads, {}, &array::Workload::span);
  if (zfs != nullptr && !message.zfs().has_allocated_fraction() && least.span > 0)
    zfs->allocated = std::min(most.span / array::UsableBytes(scenario.array), 1.0);
}

}  // namespace

absl::Status CheckTakesTime(const Scenario& scenario) {
  const array::Controller& controller = scenario.array.controller;
  const bool reads_are_free =
      scenario.array.zfs() == nullptr && scenario.array.cache.read_hit_ratio == 1 &&
      controller.service.read + controller.time_per_byte + controller.link_time_per_byte.read == 0;
  const auto only_reads = [](const array::Workload& load) { return load.read_fraction == 1; };
  if (reads_are_free && std::ranges::any_of(scenario.workloads, only_reads)) {
    return FieldError("scenario.array.controller.service_seconds",
                      "is required when every request hits the cache");
  }
  return absl::OkStatus();
}

absl::StatusOr<Scenario> ToScenario(const v1::Scenario& message) {
  Checkpoint();
  Scenario scenario;
  ASSIGN_OR_RETURN(scenario.array,
                   ToArrayModel(message.array(), "scenario.array", scenario.assumptions));
  if (message.workloads().empty() || message.workloads_size() > kMaxWorkloads) {
    return FieldError("scenario.workloads", "needs 1 to ", kMaxWorkloads,
                      " workloads, each with `iops` or `outstanding`");
  }
  for (int i = 0; i < message.workloads_size(); ++i) {
    const std::string path = ElementPath("scenario.workloads", i);
    ASSIGN_OR_RETURN(array::Workload workload, ToWorkload(message.workloads(i), path));
    RETURN_IF_ERROR(FitSpan(message.array(), scenario.array, path, workload));
    scenario.workloads.push_back(workload);
    const std::string& name = message.workloads(i).name();
    scenario.names.push_back(name.empty() ? absl::StrCat("workload ", i + 1) : name);
  }
  RETURN_IF_ERROR(CheckTakesTime(scenario));
  AllocateSpans(message.array(), scenario);
  BoundCachedPool(scenario);
  // A stated rate has what the load takes from it already.
  if (const array::Md* md = scenario.array.md();
      md != nullptr && !message.array().has_maintenance_bytes_per_second())
    scenario.array.state.yields_above =
        array::MdYieldsAbove(*md, scenario.array, scenario.workloads);
  NoteArrayGaps(message.array(), scenario);
  NoteStackGaps(message.array(), scenario);
  NoteWorkloadGaps(message, scenario);
  return scenario;
}

}  // namespace stripewise::messages
