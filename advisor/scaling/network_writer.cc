#include "advisor/scaling/network_writer.h"

#include "snapshot/validation.h"

namespace stripewise::scaling {
namespace {

void Write(const queueing::Network& network, const std::vector<queueing::Visit>& visits,
           google::protobuf::RepeatedPtrField<v1::Visit>& written) {
  for (const queueing::Visit& visit : visits) {
    const queueing::Station& station = network.stations[visit.station];
    v1::Visit& message = *written.Add();
    message.set_station(station.name);
    message.set_visit_ratio(visit.ratio);
    message.set_service_seconds(visit.service);
    if (visit.cv != 1) message.set_service_cv(visit.cv);
    if (station.width > 1) message.set_fork_count(visit.forks[0].count);
  }
}

}  // namespace

v1::Network ToMessage(const queueing::Network& network) {
  v1::Network written;
  written.set_format_version(snapshot::kFormatVersion);
  for (const queueing::Station& station : network.stations) {
    v1::Station& message = *written.add_stations();
    message.set_name(station.name);
    message.set_kind(station.width > 1 ? v1::Station::FORK_JOIN : v1::Station::QUEUE);
    if (station.width > 1) message.set_width(station.width);
    if (station.servers > 1) message.set_servers(station.servers);
    message.mutable_rate_multipliers()->Add(station.rate_multipliers.begin(),
                                            station.rate_multipliers.end());
  }
  for (const queueing::JobClass& job_class : network.classes) {
    v1::JobClass& message = *written.add_classes();
    message.set_name(job_class.name);
    if (job_class.closed()) {
      message.set_population(job_class.population);
    } else {
      message.set_arrivals_per_second(job_class.arrival_rate);
    }
    message.set_think_seconds(job_class.think);
    Write(network, job_class.visits, *message.mutable_visits());
    Write(network, job_class.background, *message.mutable_background_visits());
  }
  return written;
}

}  // namespace stripewise::scaling
