// Keeps the figures of zpool iostat from counting a pool's I/O a second time.

#ifndef STRIPEWISE_SNAPSHOT_POOL_TOTALS_H_
#define STRIPEWISE_SNAPSHOT_POOL_TOTALS_H_

#include "stripewise/v1/snapshot.pb.h"

namespace stripewise::snapshot {

// Removes each pool's sums once its drives are known, sharing them out if the drives have no
// samples of their own.
void JoinPoolTotals(v1::Snapshot& snapshot);

}  // namespace stripewise::snapshot

#endif  // STRIPEWISE_SNAPSHOT_POOL_TOTALS_H_
