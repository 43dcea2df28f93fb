// FleetService's methods, for every transport.

#ifndef STRIPEWISE_SERVER_FLEET_ROUTES_H_
#define STRIPEWISE_SERVER_FLEET_ROUTES_H_

#include <vector>

#include "server/calls/routes.h"
#include "server/fleet/fleet.h"

namespace stripewise::server::fleet {

inline constexpr calls::Method kWatchMethod = {"WatchAdvice", calls::Lane::kWatch};

// All but that one. PushSnapshots takes one snapshot. They must not outlive the fleet.
std::vector<calls::Route> FleetRoutes(Fleet& fleet);

}  // namespace stripewise::server::fleet

#endif  // STRIPEWISE_SERVER_FLEET_ROUTES_H_
