#include "advisor/array/write_cache.h"

namespace stripewise::array {

double AbsorbedShare(const Cache& cache, const Workload& workload) {
  // With no span the writes go all over the array, which dwarfs its cache.
  if (!cache.write_back || workload.span <= 0 || workload.read_fraction == 1) return 0;
  if (workload.span <= cache.write_back_bytes) return 1;
  // A stream comes back to an address only after the rest of its span has pushed that one out.
  return workload.sequential ? 0 : cache.write_back_bytes / workload.span;
}

double CopyTime(const ArrayModel& array, const Workload& workload) {
  const Controller& controller = array.controller;
  const bool costs_nothing =
      controller.service.write + controller.time_per_byte + controller.link_time_per_byte.write ==
      0;
  return costs_nothing && AbsorbedShare(array.cache, workload) == 1
             ? workload.request_bytes / kCopyBytesPerSecond
             : 0;
}

}  // namespace stripewise::array
