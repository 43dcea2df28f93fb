// What a snapshot does not mention stays until it is stale. A collector asks smartctl and the like
// far less often than it samples.

#ifndef STRIPEWISE_SERVER_HISTORY_UNMENTIONED_H_
#define STRIPEWISE_SERVER_HISTORY_UNMENTIONED_H_

#include "server/history/stored.h"

namespace stripewise::server::history {

// Long enough for a report that comes once a day to be missed once.
inline constexpr double kStaleAfterSeconds = 2.5 * 86'400;

// Each puts the newer description in the entry. `now` is when it arrived.
void Redescribe(const Device& newer, double now, Entry& entry);
void Redescribe(const v1::Array& newer, double now, Entry& entry);

}  // namespace stripewise::server::history

#endif  // STRIPEWISE_SERVER_HISTORY_UNMENTIONED_H_
