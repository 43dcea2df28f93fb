#include "advisor/scaling/replication.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <string>
#include <vector>

#include "advisor/queueing/demands.h"
#include "advisor/queueing/methods/dual_priority.h"
#include "advisor/queueing/overload.h"
#include "advisor/scaling/system.h"

namespace stripewise::scaling {
namespace {

// One site, which stands for `count` that are alike. Users work only at their own site, so by
// symmetry the others' updates can be spawned by its own users.
struct Group {
  const v1::Site* site;
  std::string name;
  int count;
};

// The processors or the disks of a site. Its times are for one page.
struct Resource {
  const char* suffix;
  v1::ResourceKind kind;
  int width;
  double foreground;
  double send;
  double receive;

  // The paper's T0: the mean of the background jobs' service times.
  double background() const { return (send + receive) / (send > 0 && receive > 0 ? 2 : 1); }
};

constexpr int kResources = 2;
using Resources = std::array<Resource, kResources>;

Resources ResourcesOf(const v1::Replication& replication, const v1::Site& site) {
  const auto resource = [&](const char* suffix, v1::ResourceKind kind, uint32_t count, double speed,
                            auto seconds) {
    const auto time = [&](const v1::PageCost& cost) {
      return (cost.*seconds)() / (speed > 0 ? speed : 1);
    };
    return Resource{suffix,
                    kind,
                    CountOrOne(count),
                    time(replication.foreground()),
                    time(replication.send()),
                    time(replication.receive())};
  };
  return {resource("/processors", v1::RESOURCE_KIND_PROCESSOR, site.processor_count(),
                   site.processor_speed(), &v1::PageCost::processor_seconds),
          resource("/disks", v1::RESOURCE_KIND_DISK, site.disk_count(), site.disk_speed(),
                   &v1::PageCost::disk_seconds)};
}

std::vector<Group> FirstSites(const v1::Replication& replication, int sites) {
  std::vector<Group> groups;
  for (const v1::Site& site : replication.sites()) {
    const int count = std::min(CountOrOne(site.count()), sites);
    if (count > 0) groups.push_back({&site, site.name(), count});
    sites -= count;
  }
  return groups;
}

void AddVisit(int station, double service, double demand, std::vector<queueing::Visit>& visits) {
  if (demand > 0)
    visits.push_back({.station = station, .ratio = demand / service, .service = service});
}

// Each group's resources in turn are the stations, and the network is the last.
queueing::Network NetworkOf(const v1::Replication& replication, const std::vector<Group>& groups,
                            int sites, int factor) {
  queueing::Network network;
  std::vector<Resources> resources;
  for (const Group& group : groups) {
    for (const Resource& each : resources.emplace_back(ResourcesOf(replication, *group.site))) {
      network.stations.push_back({.name = group.name + each.suffix,
                                  .kind = each.width > 1 ? queueing::StationKind::kForkJoin
                                                         : queueing::StationKind::kQueue,
                                  .width = each.width});
    }
  }
  const int wire = static_cast<int>(network.stations.size());
  network.stations.push_back({.name = "network"});

  const double pages = replication.has_pages() ? replication.pages() : 1;
  for (size_t g = 0; g < groups.size(); ++g) {
    const auto& [site, name, count] = groups[g];
    if (site->users() == 0) continue;
    queueing::JobClass users{.name = name,
                             .population = static_cast<int>(site->users()),
                             .think = site->think_seconds()};
    users.background.reserve(network.stations.size());
    const double sent =
        pages * (factor - 1) * (site->has_update_fraction() ? site->update_fraction() : 1);
    for (int station = 0; station < wire; ++station) {
      const Resource& each = resources[station / kResources][station % kResources];
      const int own = static_cast<size_t>(station / kResources) == g ? 1 : 0;
      const double received = sent * (count - own) / std::max(sites - 1, 1);
      AddVisit(station, each.foreground, own * pages * each.foreground, users.visits);
      AddVisit(station, each.background(), own * sent * each.send + received * each.receive,
               users.background);
    }
    AddVisit(wire, replication.network_seconds(), count * sent * replication.network_seconds(),
             users.background);
    network.classes.push_back(std::move(users));
  }
  return network;
}

void AddStations(const v1::Replication& replication, const std::vector<Group>& groups,
                 const queueing::Network& network, const std::vector<double>& throughputs,
                 v1::ReplicationPoint& point) {
  const std::vector<queueing::Utilization> loads = queueing::Utilizations(network, throughputs);
  for (size_t k = 0; k < loads.size(); ++k) {
    v1::StationLoad& station = *point.add_stations();
    station.set_name(network.stations[k].name);
    station.set_kind(v1::RESOURCE_KIND_LINK);
    station.set_foreground_utilization(loads[k].foreground);
    station.set_background_utilization(loads[k].background);
    // Equation 10 does not limit a station that only background work visits.
    station.set_backlog_grows(loads[k].background >= queueing::kFullUtilization);
    if (k + 1 == loads.size()) break;
    const Resource resource =
        ResourcesOf(replication, *groups[k / kResources].site)[k % kResources];
    station.set_kind(resource.kind);
    if (resource.foreground > 0 && resource.background() > 0)
      station.set_beta(resource.background() / resource.foreground);  // Equation 7.
  }
}

}  // namespace

int SiteCount(const v1::Replication& replication) {
  int count = 0;
  for (const v1::Site& site : replication.sites()) count += CountOrOne(site.count());
  return count;
}

queueing::Network WholeNetwork(const v1::Replication& replication) {
  std::vector<Group> groups;
  for (const v1::Site& site : replication.sites()) {
    for (int copy = 1; copy <= CountOrOne(site.count()); ++copy)
      groups.push_back(
          {&site, site.name() + (site.count() > 1 ? " #" + std::to_string(copy) : ""), 1});
  }
  return NetworkOf(replication, groups, SiteCount(replication), SiteCount(replication));
}

v1::ReplicationPoint SolveAtFactor(const v1::Replication& replication, int factor,
                                   bool& converged) {
  const int sites = replication.full_replication() ? factor : SiteCount(replication);
  const std::vector<Group> groups = FirstSites(replication, sites);
  const queueing::Network network = NetworkOf(replication, groups, sites, factor);
  const queueing::Solution solution = queueing::SolveDualPriority(network);
  converged &= solution.converged;

  v1::ReplicationPoint point;
  point.set_factor(factor);
  point.set_site_count(sites);
  double slowest = 0;
  std::vector<double> throughputs;
  for (size_t c = 0; c < solution.classes.size(); ++c) {
    const queueing::ClassState& state = solution.classes[c];
    v1::SiteResult& site = *point.add_sites();
    site.set_name(network.classes[c].name);
    site.set_commands_per_second(throughputs.emplace_back(state.throughput));
    if (std::isfinite(state.response())) site.set_response_seconds(state.response());
    slowest = std::max(slowest, state.response());
  }
  if (std::isfinite(slowest)) point.set_response_seconds(slowest);
  AddStations(replication, groups, network, throughputs, point);
  return point;
}

absl::StatusOr<v1::ReplicationStudy> StudyReplication(const v1::Replication& replication,
                                                      std::optional<double> target,
                                                      const std::function<bool(double)>& progress) {
  v1::ReplicationStudy study;
  if (target) study.set_response_target_seconds(*target);
  const int sites = SiteCount(replication);
  bool converged = true;
  std::set<std::string> backlogged;
  for (int factor = 1; factor <= sites; ++factor) {
    if (progress && !progress(static_cast<double>(factor - 1) / sites))
      return absl::CancelledError("the study was cancelled");
    const v1::ReplicationPoint& point = *study.add_points() =
        SolveAtFactor(replication, factor, converged);
    bool holds =
        point.has_response_seconds() && point.response_seconds() <= target.value_or(HUGE_VAL);
    for (const v1::StationLoad& station : point.stations()) {
      holds &= !station.backlog_grows();
      if (!station.backlog_grows() || !backlogged.insert(station.name()).second) continue;
      v1::Backlog& backlog = *study.add_backlogs();
      backlog.set_station(station.name());
      backlog.set_from_factor(factor);
    }
    if (holds) study.set_largest_factor(factor);
  }
  study.set_converged(converged);
  return study;
}

}  // namespace stripewise::scaling
