#include "collectors/runs/fio_disks.h"

#include <cmath>
#include <cstddef>
#include <string_view>

#include "collectors/logs/disk_counters.h"
#include "snapshot/sample_rules.h"
#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::collectors {
namespace {

// fio lists a tree depth first without marking where a device's members end. They end where their
// mean agrees with the device's aggr_* figures. `ends` gives the end of each later subtree.
std::vector<size_t> FindMembers(std::span<const FioDisk> disks, size_t parent,
                                std::span<const size_t> ends) {
  std::vector<size_t> members;
  if (!disks[parent].mean_member_requests) return members;
  double requests = 0;
  size_t agreeing = 0;
  for (size_t member = parent + 1; member < disks.size(); member = ends[member]) {
    members.push_back(member);
    requests += static_cast<double>(disks[member].counters.reads + disks[member].counters.writes);
    const double mean = requests / static_cast<double>(members.size());
    // fio rounds the mean reads and the mean writes down.
    if (std::abs(mean - *disks[parent].mean_member_requests) < 2) agreeing = members.size();
  }
  if (agreeing > 0) members.resize(agreeing);
  return members;
}

bool IsMd(std::string_view name) { return name.substr(name.rfind(':') + 1).starts_with("md"); }

}  // namespace

FioTopology FindTopology(std::span<const FioDisk> disks) {
  FioTopology topology;
  std::vector<size_t> ends(disks.size());
  for (size_t disk = disks.size(); disk-- > 0;) {
    const std::vector<size_t> members = FindMembers(disks, disk, ends);
    ends[disk] = members.empty() ? disk + 1 : ends[members.back()];
    if (members.empty() || !IsMd(disks[disk].name)) continue;
    v1::Array& array = *topology.arrays.emplace(topology.arrays.begin());
    array.set_name(disks[disk].name);
    for (const size_t member : members) array.add_members()->set_name(disks[member].name);
    array.set_drive_count(array.members_size());
  }
  for (size_t top = 0; top < disks.size(); top = ends[top])
    topology.tops.push_back(disks[top].name);
  return topology;
}

v1::Device ToDevice(const FioDisk& disk, double seconds, std::optional<double> end_unix_seconds) {
  v1::Sample sample = SampleOver(disk.counters, seconds);
  if (end_unix_seconds) sample.set_end_unix_seconds(*end_unix_seconds);
  sample.set_busy_fraction(disk.busy_fraction);
  if (!disk.has_sectors) {
    sample.clear_read_bytes_per_second();
    sample.clear_write_bytes_per_second();
  }
  v1::Device device;
  device.set_name(disk.name);
  *device.add_samples() = snapshot::WithoutUnmeasured(sample);
  return device;
}

}  // namespace stripewise::collectors
