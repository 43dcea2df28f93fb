#include "report/snapshot_report.h"

#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "report/page.h"
#include "report/quantities.h"
#include "report/sections.h"
#include "snapshot/sample_lists.h"

namespace stripewise::report {
namespace {

constexpr char kNotMeasured[] = "-";

void AppendMember(std::string* list, const v1::Member& member) {
  list->append(member.name());
  if (member.role() == v1::Member::ROLE_UNSPECIFIED || member.role() == v1::Member::ROLE_ACTIVE) {
    return;
  }
  const std::string& role = v1::Member::Role_Name(member.role());
  absl::StrAppend(list, " (", absl::AsciiStrToLower(absl::StripPrefix(role, "ROLE_")), ")");
}

std::string MaintenanceText(const v1::Array& array) {
  const std::string work = absl::AsciiStrToLower(
      absl::StripPrefix(v1::Maintenance_Name(array.maintenance()), "MAINTENANCE_"));
  if (!array.has_maintenance_bytes_per_second()) return work;
  return absl::StrCat(work, " at ", Bytes(array.maintenance_bytes_per_second()), "/s a drive");
}

void AddControllerCounts(const v1::Snapshot& snapshot, Page& page) {
  if (snapshot.controllers().empty()) return;
  std::vector<Page::Row> rows = {{"processor", "partner", "samples", "busy at the end"}};
  for (const v1::MeasuredController& controller : snapshot.controllers()) {
    const v1::Sample& last = controller.samples().empty() ? v1::Sample::default_instance()
                                                          : *controller.samples().rbegin();
    const bool measured = last.has_busy_fraction() || !last.core_busy_fractions().empty();
    rows.push_back({controller.name(),
                    controller.partner().empty() ? kNotMeasured : controller.partner(),
                    absl::StrCat(controller.samples_size()),
                    measured ? Percent(stripewise::snapshot::MeanCoreBusy(last)) : kNotMeasured});
  }
  page.Gap();
  page.Table(rows);
}

void AddDevices(const v1::Snapshot& snapshot, Page& page) {
  std::vector<Page::Row> rows = {
      {"device", "samples", "reads/s", "read time", "writes/s", "write time", "busy"}};
  for (const v1::Device& device : snapshot.devices()) {
    if (device.samples().empty()) continue;
    const v1::Sample& last = *device.samples().rbegin();
    rows.push_back(
        {device.name(), absl::StrCat(device.samples_size()), Figure(last.reads_per_second()),
         last.has_read_latency_seconds() ? Time(last.read_latency_seconds()) : kNotMeasured,
         Figure(last.writes_per_second()),
         last.has_write_latency_seconds() ? Time(last.write_latency_seconds()) : kNotMeasured,
         last.has_busy_fraction() ? Percent(last.busy_fraction()) : kNotMeasured});
  }
  if (rows.size() == 1) return;
  page.Gap();
  page.Paragraph("", "Devices, in their last sample");
  page.Table(rows);
}

void AddDrives(const v1::Snapshot& snapshot, Page& page) {
  bool first = true;
  for (const v1::Device& device : snapshot.devices()) {
    const v1::Identity& identity = device.identity();
    std::vector<std::string> facts;
    if (!identity.model().empty()) facts.push_back(identity.model());
    if (const v1::DriveKind kind = device.drive().kind(); kind != v1::DRIVE_KIND_UNSPECIFIED)
      facts.emplace_back(absl::StripPrefix(v1::DriveKind_Name(kind), "DRIVE_KIND_"));
    if (device.drive().has_capacity_bytes())
      facts.push_back(Bytes(device.drive().capacity_bytes()));
    if (identity.has_healthy()) facts.emplace_back(identity.healthy() ? "healthy" : "FAILING");
    facts.insert(facts.end(), identity.defects().begin(), identity.defects().end());
    if (!device.lower_devices().empty())
      facts.push_back(absl::StrCat("on ", absl::StrJoin(device.lower_devices(), " and ")));
    if (facts.empty()) continue;
    if (std::exchange(first, false)) {
      page.Gap();
      page.Paragraph("", "Drives and volumes");
    }
    page.Field(device.name(), absl::StrJoin(facts, ", "));
  }
}

void AddCaches(const v1::Snapshot& snapshot, Page& page) {
  if (snapshot.caches().empty()) return;
  page.Gap();
  page.Paragraph("", "Caches in the host");
  for (const v1::HostCache& cache : snapshot.caches()) {
    std::vector<std::string> facts = {
        cache.has_read_hit_ratio() ? absl::StrCat("served ", Percent(cache.read_hit_ratio()),
                                                  " of ", Figure(cache.read_count()), " reads")
                                   : "hits not counted"};
    if (cache.has_size_bytes()) facts.push_back(Bytes(cache.size_bytes()));
    if (cache.write_back()) facts.emplace_back("write-back");
    if (!cache.backing_devices().empty())
      facts.push_back(
          absl::StrCat("in front of ", absl::StrJoin(cache.backing_devices(), " and ")));
    page.Field(cache.name(), absl::StrJoin(facts, ", "));
  }
}

void AddRuns(const v1::Snapshot& snapshot, Page& page) {
  if (snapshot.runs().empty()) return;
  std::vector<Page::Row> rows = {{"run", "reads", "size", "depth", "IOPS", "latency"}};
  for (const v1::Run& run : snapshot.runs()) {
    rows.push_back({run.name(), Percent(run.read_fraction()), Bytes(run.request_bytes()),
                    run.outstanding() > 0 ? absl::StrCat(run.outstanding()) : kNotMeasured,
                    run.iops() > 0 ? Figure(run.iops()) : kNotMeasured,
                    run.has_latency_seconds() ? Time(run.latency_seconds()) : kNotMeasured});
  }
  page.Gap();
  page.Paragraph("", "Benchmark runs");
  page.Table(rows);
}

}  // namespace

std::string SnapshotReport(const v1::Snapshot& snapshot) {
  Page page;
  page.Paragraph("", absl::StrCat(Count(snapshot.arrays_size(), "array"), ", ",
                                  Count(snapshot.devices_size(), "device"), ", ",
                                  Count(snapshot.runs_size(), "run")));
  page.Gap();
  for (const v1::Array& array : snapshot.arrays()) {
    page.Paragraph("", ArrayTitle(array.name(), array));
    if (!array.members().empty()) {
      page.Field("members", absl::StrJoin(array.members(), ", ", AppendMember));
    }
    if (array.maintenance() != v1::MAINTENANCE_UNSPECIFIED)
      page.Field("upkeep", MaintenanceText(array));
  }
  AddDrives(snapshot, page);
  AddCaches(snapshot, page);
  AddControllerCounts(snapshot, page);
  AddDevices(snapshot, page);
  AddRuns(snapshot, page);
  return page.text();
}

}  // namespace stripewise::report
