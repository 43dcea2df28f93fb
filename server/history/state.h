// The state of a host's arrays, drives and controllers, as opposed to their description.

#ifndef STRIPEWISE_SERVER_HISTORY_STATE_H_
#define STRIPEWISE_SERVER_HISTORY_STATE_H_

#include "server/history/stored.h"

namespace stripewise::server::history {

struct StateChange {
  bool any = false;
  // Something has failed that was sound, or is new and has failed.
  bool for_the_worse = false;
};

// What the snapshot would change if it were the latest.
StateChange CompareState(const Snapshot& snapshot, const Inventory& inventory);

// Whether it tells a drive's health, and not only what the drive is.
bool TellsHealth(const v1::Identity& identity);

// Whether it tells an array's layout and state, and not only some settings.
bool TellsState(const v1::Array& array);

}  // namespace stripewise::server::history

#endif  // STRIPEWISE_SERVER_HISTORY_STATE_H_
