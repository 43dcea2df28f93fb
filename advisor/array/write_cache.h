// The writes that a write-back cache keeps from the drives.

#ifndef STRIPEWISE_ADVISOR_ARRAY_WRITE_CACHE_H_
#define STRIPEWISE_ADVISOR_ARRAY_WRITE_CACHE_H_

#include "advisor/array/array_model.h"

namespace stripewise::array {

// About what one core copies in memory: half of the 19.2 GB/s of a DDR4-2400 channel, since each
// byte is both read and written.
inline constexpr double kCopyBytesPerSecond = 1e10;

// The share of a workload's writes that replace data which is still in the cache, and so need
// neither room nor a drive. The cache keeps what was written until it needs the room.
double AbsorbedShare(const Cache& cache, const Workload& workload);

// Zero, unless the cache absorbs all of the workload's writes and they cost nothing on their way
// there. They would then have no limit at all, so they take a core the time to copy them.
double CopyTime(const ArrayModel& array, const Workload& workload);

}  // namespace stripewise::array

#endif  // STRIPEWISE_ADVISOR_ARRAY_WRITE_CACHE_H_
