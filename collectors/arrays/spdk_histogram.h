// The reply to SPDK's bdev_get_histogram.

#ifndef STRIPEWISE_COLLECTORS_ARRAYS_SPDK_HISTOGRAM_H_
#define STRIPEWISE_COLLECTORS_ARRAYS_SPDK_HISTOGRAM_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "collectors/arrays/replies.h"

namespace stripewise::collectors {

struct SpdkHistogram {
  std::vector<double> upper_seconds;
  std::vector<uint64_t> counts;
};

// Leaves out one whose bars do not fit its settings.
std::optional<SpdkHistogram> ReadSpdkHistogram(const Record& result);

}  // namespace stripewise::collectors

#endif  // STRIPEWISE_COLLECTORS_ARRAYS_SPDK_HISTOGRAM_H_
