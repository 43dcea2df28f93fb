// Keeps a host's description current, whatever the order in which its snapshots arrive.

#ifndef STRIPEWISE_SERVER_HISTORY_INVENTORY_H_
#define STRIPEWISE_SERVER_HISTORY_INVENTORY_H_

#include <string>

#include "server/history/stored.h"

namespace stripewise::server::history {

// Takes in all but the samples, which have end times. The snapshot describes the host as of `time`,
// and arrived at `now`.
void Update(const Snapshot& snapshot, double time, double now, Inventory& inventory);

// Makes every description older than `time`.
void Outdate(double time, Inventory& inventory);

// Without samples.
Snapshot Described(const std::string& host, const Inventory& inventory);

// With an empty sample for each device that has had some, which is enough to find its arrays.
Snapshot Outlined(const std::string& host, const Inventory& inventory);

}  // namespace stripewise::server::history

#endif  // STRIPEWISE_SERVER_HISTORY_INVENTORY_H_
