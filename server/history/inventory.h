// Keeps a host's description current, whatever the order in which its snapshots arrive.

#ifndef STRIPEWISE_SERVER_HISTORY_INVENTORY_H_
#define STRIPEWISE_SERVER_HISTORY_INVENTORY_H_

#include <string>

#include "server/history/stored.h"

namespace stripewise::server::history {

// Takes in all but the samples, which have end times. A snapshot without any is as of `now`. True
// if an array is new, or an array or controller is in another state.
bool Update(const Snapshot& snapshot, double now, Inventory& inventory);

// Without samples.
Snapshot Described(const std::string& host, const Inventory& inventory);

// With an empty sample for each device that has had some, which is enough to find its arrays.
Snapshot Outlined(const std::string& host, const Inventory& inventory);

}  // namespace stripewise::server::history

#endif  // STRIPEWISE_SERVER_HISTORY_INVENTORY_H_
